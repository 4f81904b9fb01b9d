"""Each example finds what it says. scripts/manual.sh runs these, and shows their figures."""

import runpy

import matplotlib
import numpy as np
import pytest

import manual

pytestmark = pytest.mark.filterwarnings("ignore:the profile at:fslm.FslmWarning")


@pytest.fixture
def names(request, monkeypatch):
    """The variables of the example after which the test is named."""
    name = request.node.name.removeprefix("test_")
    manual.GALLERY.mkdir(parents=True, exist_ok=True)
    monkeypatch.chdir(manual.GALLERY)
    figure = manual.GALLERY / f"{name}.png"
    figure.unlink(missing_ok=True)
    with matplotlib.rc_context():
        found = runpy.run_path(manual.PROJECT / f"examples/{name}.py")
    assert figure.exists()
    return found


def test_transient_growth(names):
    assert np.allclose(names["peaks"][5000], [90, 20_000], rtol=0.25)


def test_low_rank_map(names):
    share = names["share"].values
    assert names["streak"] > 0.8 and 0 < share.min() < 0.1 and share.max() < 1


def test_streak_spacings(names):
    curve = names["premultiplied"]
    assert np.isfinite(curve).all()
    # The peaks are flat, so the published spacings are held to the peaks' heights.
    for wavelength, side in ((3.5, slice(None)), (80 / 10_000, slice(300, None))):
        peak = curve.sel(beta=side)
        at_published = curve.interp(beta=2 * np.pi / wavelength)
        assert at_published > 0.99 * peak.max() > 1.2 * peak[[0, -1]].max()


def test_pipe_large_scales(names):
    gains = names["data"].resolvent_gain
    assert gains[0] > 5 * gains[1]


def test_couette_rolls(names):
    assert 5.5 < 2 * np.pi / names["strongest"].beta < 7


def test_from_snapshots(names):
    assert names["data"].fslm_collinearity > 0.9


def test_layer_coherence(names):
    data = names["data"]
    assert (data.variance_status == 1).all()
    heights = data.y_plus.values[(data.y_plus > 80) & (data.y_plus < 600)]
    coherence = data.streamwise_coherence.sel(component="u", y_plus=heights).values
    logarithms = np.log(2 * np.pi * data.re_tau.item() / data.alpha.values)
    wavelengths = []
    for row in coherence:
        last = np.flatnonzero(row > 0.1)[-1]
        wavelengths.append(
            np.exp(np.interp(0.1, row[[last + 1, last]], logarithms[[last + 1, last]]))
        )
    ratios = wavelengths / heights
    assert len(heights) >= 4 and (np.diff(wavelengths) > 0).all()
    assert 10 < ratios.min() and ratios.max() < 30


def test_across_reynolds_numbers(names):
    def least_overlap(model):
        """Of the profiles of u at the higher Reynolds numbers with that at the lowest."""
        u = abs(names["campaign"][f"{model}_mode"].sel(mode=1, component="u"))
        u = u / np.sqrt((u**2).integrate("y_plus"))
        return (u * u.isel(re_tau=0, drop=True)).integrate("y_plus").min().item()

    assert names["campaign"].re_tau.values.tolist() == [1e3, 1e4, 1e5, 1e6]
    assert least_overlap("eddy_resolvent") > 0.999 > 0.99 > least_overlap("fslm")


def test_no_example_is_left_out():
    examples = manual.PROJECT.glob("examples/*.py")
    assert [path.name for path in examples if f"test_{path.stem}" not in globals()] == []
