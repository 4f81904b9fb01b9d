"""What people do in a notebook, beside what the manual shows."""

import warnings

import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.quiver import QuiverKey

import fslm

WAVE = {"lambda_x_plus": 1000, "lambda_z_plus": 100, "c_plus": 10}
GRID = {"lambda_x_plus": [300, 1000, 3000], "lambda_z_plus": [50, 100, 300], "c_plus": [10, 14]}


def test_the_home_folder_may_be_a_tilde(project, flow, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "data").symlink_to(project / "configs/data")
    wave = fslm.solve(flow, **WAVE)
    assert fslm.save(wave, "~/x.h5") == tmp_path / "x.h5"
    assert fslm.open("~/x.h5").fslm_eigenvalue.equals(wave.fslm_eigenvalue)
    own = fslm.Flow.read("~/data/re180_profile.csv")
    assert fslm.solve(own, alpha=1, beta=11, c_plus=10, spod="~/data/re180_spod.h5").gamma.notnull()


@pytest.mark.parametrize("geometry", ["channel", "pipe", "couette", "boundary_layer"])
def test_the_profiles_reach_across_the_whole_flow(geometry):
    flow = fslm.Flow.built_in(300, geometry=geometry)
    result = fslm.solve(flow, **WAVE, run="eddy_resolvent")
    profiles = flow.profiles(result.wall_distance)
    for name in ("mean_velocity", "uu", "vv", "ww", "uv"):
        np.testing.assert_allclose(profiles[name], result[name], atol=1e-7, err_msg=name)
    with pytest.raises(ValueError, match="distance must be"):
        flow.profiles(result.wall_distance + 0.1)


def test_a_mask_on_the_gains_gives_the_map(flow):
    data = fslm.solve(flow, **GRID, run="resolvent")
    limit = data.resolvent_gain.sel(value=1).median().item()
    figure = fslm.plot.maps(data.where(data.resolvent_gain > limit))
    shown = [axes.collections[0].get_array().compressed() for axes in figure.axes[:2]]
    assert sorted(np.concatenate(shown)) == sorted(np.ravel(data.resolvent_gain.sel(value=1)))[9:]
    with pytest.raises(ValueError, match=r"\.sel\(mode="):
        fslm.plot.maps(data.where(abs(data.resolvent_mode).max(["component", "y"]) > 1))


def test_only_the_same_wave_is_joined(tmp_path):
    def saved(re_tau, **wave):
        data = fslm.solve(fslm.Flow.built_in(re_tau), **wave, run="resolvent")
        return fslm.save(data, tmp_path / f"{re_tau}.h5")

    first = saved(200, **WAVE)
    assert fslm.open([first, saved(400, **WAVE)]).sizes["re_tau"] == 2
    outer = {"alpha": 0.4 * np.pi, "beta": 4 * np.pi, "c_plus": 10}
    assert fslm.open([first, saved(500, **outer)]).sizes["re_tau"] == 2
    with pytest.raises(ValueError, match=r"not the same wave.*lambda_z_plus"):
        fslm.open([first, saved(600, **WAVE | {"lambda_z_plus": 200})])


@pytest.mark.parametrize("y_plus", [15, [15, 50]])
def test_joined_spectra_keep_their_coordinates(y_plus, tmp_path):
    each = [fslm.spectra(fslm.Flow.built_in(re_tau), y_plus=y_plus) for re_tau in (200, 400)]
    joined = fslm.open([fslm.save(one, tmp_path / f"{i}.h5") for i, one in enumerate(each)])
    assert joined.re_tau.values.tolist() == [200, 400]
    assert set(joined.coords) == set(each[0].coords)
    for one in each:
        xr.testing.assert_equal(joined.variance.sel(re_tau=one.re_tau), one.variance)
    fslm.plot.spectrum_lines(joined.sel(re_tau=400))


def test_a_panel_may_lose_its_colour_bar_and_keep_its_key(flow):
    def parts(draw, data, **keys):
        axes = Figure().subplots()
        figure = draw(data, ax=axes, **keys)
        return len(figure.axes) - 1, sum(isinstance(one, QuiverKey) for one in axes.artists)

    wave = fslm.solve(flow, **WAVE)
    assert parts(fslm.plot.sections, wave) == (1, 0)
    assert parts(fslm.plot.sections, wave, colorbar=False, key=True) == (0, 1)
    grid = fslm.solve(flow, **GRID, run="resolvent", totals=True)
    spectra = fslm.spectra(flow, y_plus=[10, 30, 90], reference_y_plus=15)
    for data, names in (
        (grid, ["maps", "low_rank"]),
        (spectra, ["spectra", "spectrum_plane", "convection_velocity", "coherence"]),
    ):
        for draw in (getattr(fslm.plot, name) for name in names):
            assert (parts(draw, data)[0], parts(draw, data, colorbar=False)[0]) == (1, 0)


def test_a_stored_shape_that_is_not_resolved_draws_a_warning(flow):
    keys = {**GRID, "run": "resolvent", "modes": 5, "pressure": True}
    with pytest.warns(fslm.FslmWarning, match="a stored shape is not resolved"):
        fslm.solve(flow, **keys, accuracy=1e-2)
    with warnings.catch_warnings(action="error"):
        fslm.solve(flow, **keys, accuracy=2e-6)


def test_a_model_that_further_steps_would_change_grossly_is_flagged():
    wave = {"lambda_x_plus": 1e7, "beta": 0, "c_plus": -1000, "accuracy": 1e-6}
    with pytest.warns(fslm.FslmWarning) as caught:
        data = fslm.solve(fslm.Flow.built_in(150), **wave)
    assert data.slm_iteration_error > 1 and data.slm_status == 2 and data.resolvent_status == 1
    assert any("further steps would change it" in str(one.message) for one in caught)
