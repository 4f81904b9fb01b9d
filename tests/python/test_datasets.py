"""Datasets behave as xarray's own do, and keep their Reynolds number."""

import pickle
import shutil

import h5py
import numpy as np
import pytest
import xarray as xr

import fslm
from checks import assert_close

GRID = {"lambda_x_plus": [800, 2000], "lambda_z_plus": [100, 300], "c_plus": [10, 13]}
WAVE = {name: values[0] for name, values in GRID.items()}
SPLINES = ("quickstart.toml", "--set", "output.shapes=spline")


@pytest.fixture(params=["solved", "opened"])
def splines(request, run, flow):
    solved = request.param == "solved"
    return fslm.solve(flow, **GRID, shapes="spline") if solved else fslm.open(run(*SPLINES))


def test_a_second_opening_shows_the_new_contents(run, tmp_path):
    path = run("quickstart.toml", "--time-limit", "0s", status=75)
    before = fslm.open(path)
    with h5py.File(path, locking=False) as held:
        assert not held["status"][()].any()
        run("quickstart.toml", "--resume")
        after = fslm.open(path)
        assert (after.status == 1).all() and after.resolvent_gain.notnull().all()
    # The first dataset goes on showing one moment, whichever variable is read when.
    assert not before.status.any() and before.resolvent_gain.isnull().all()

    shutil.copyfile(run("paper_waves_1000.toml", name="other.h5"), path)
    assert fslm.open(path).re_tau == 1000
    with pytest.raises(ValueError, match="has been replaced"):
        after.fslm_eigenvalue.load()


def test_a_dataset_outlives_the_overwriting_of_its_file(run):
    expected = fslm.open(path := run("quickstart.toml")).load()
    kept = fslm.open(path)
    run("quickstart.toml", "--overwrite", "--set", "model.tau_scale=2")
    assert kept.equals(expected) and not fslm.open(path).equals(expected)


def test_an_edit_in_place_lasts(splines):
    for name in ("fslm_eigenvalue", "fslm_mode"):
        expected = 2 * splines[name].values
        splines[name].values[...] *= 2
        assert_close(splines[name].values, expected)


@pytest.mark.filterwarnings("ignore:the field has no p")
def test_an_edited_spline_mode_is_resampled_as_edited(splines):
    y = [-0.97, -0.5, 0.1]
    plain, field = fslm.resample(splines, y).fslm_mode, fslm.field(splines, y=y, x=3, z=3)
    in_place = splines.copy(deep=True)
    in_place.fslm_mode.values[...] *= 2
    for doubled in (splines.assign(fslm_mode=2 * splines.fslm_mode), in_place):
        assert_close(fslm.resample(doubled, y).fslm_mode, 2 * plain, rtol=1e-5, atol=1e-6)
        assert_close(fslm.field(doubled, y=y, x=3, z=3).u, 2 * field.u, atol=1e-4)
    tilted = fslm.resample(splines.assign(fslm_mode=splines.fslm_mode * splines.y), y)
    assert_close(tilted.fslm_mode, plain * plain.y, atol=1e-3)
    swapped = fslm.resample(splines.assign(fslm_mode=splines.slm_mode), y)
    assert_close(swapped.fslm_mode, swapped.slm_mode, atol=1e-3)

    halved = {"fslm_mode_spline": splines.fslm_mode_spline / 2}
    with pytest.raises(ValueError, match="disagree"):
        fslm.resample(splines.load().assign(halved), y).load()
    own = fslm.resample(splines.drop_vars("fslm_mode").assign(halved), y)
    assert_close(own.fslm_mode, plain / 2, rtol=1e-5, atol=1e-6)


def test_lazy_datasets_pickle(splines, run):
    sampled = fslm.open(run("paper_waves_180.toml", name="sampled.h5"), y_plus=[5, 15])
    for data in (splines, fslm.resample(splines, [-0.9, 0.3]), sampled):
        copy = pickle.loads(pickle.dumps(data))
        assert copy.identical(data) and copy.fslm_mode.notnull().all()


def test_what_xarray_saved_opens_again(splines, flow, run, project, tmp_path):
    one = (
        fslm.nearest(splines, 800, 100, 10)
        if "lambda_x_plus" in splines.dims
        else splines.isel(alpha=0, beta=3, c_plus=1)
    )
    spod, listed = (
        fslm.open(project / "configs/data/re180_spod.h5"),
        fslm.open(run("paper_waves_1000.toml", name="list.h5")),
    )
    for data in (splines, one, listed, listed.sel(wave="W3"), fslm.spectra(flow, y_plus=15), spod):
        data.to_netcdf(tmp_path / "saved.nc", engine="h5netcdf")
        xr.testing.assert_equal(fslm.open(tmp_path / "saved.nc"), data)
    one.drop_vars(["re_tau", "y_plus", "wall_distance"]).to_netcdf(
        tmp_path / "old.nc", engine="h5netcdf"
    )
    assert (
        fslm.plot.sections(fslm.open(tmp_path / "old.nc"))
        .get_suptitle()
        .startswith(r"$Re_\tau = 18")
    )


def test_spod_modes_from_matlab(project, flow, tmp_path):
    clean, matlab = (
        project / f"tests/data/misreads/{name}.h5" for name in ("spod", "spod_real_imag")
    )
    xr.testing.assert_equal(fslm.open(matlab), fslm.open(clean))
    expected, found = (
        fslm.solve(flow, from_spod=True, spod=path).fslm_collinearity for path in (clean, matlab)
    )
    assert_close(found, expected, rtol=0)
    shutil.copyfile(clean, polar := tmp_path / "polar.h5")
    with h5py.File(polar, "r+") as file:
        file["mode"] = file.pop("mode")[()].astype(complex).view([("r", float), ("phase", float)])
    for use in (fslm.open, lambda path: fslm.solve(flow, from_spod=True, spod=path)):
        with pytest.raises(ValueError, match="polar.h5.*members r, phase"):
            use(polar)


def test_points_may_be_given_by_their_distance_from_the_wall(splines):
    re_tau = float(splines.re_tau)
    assert_close([splines.wall_distance, splines.y_plus / re_tau], [1 + splines.y] * 2)
    expected = fslm.resample(splines, -1 + np.array([5, 15]) / re_tau)
    for axis, points in (("y_plus", [5, 15]), ("wall_distance", [5 / re_tau, 15 / re_tau])):
        found = fslm.resample(splines, **{axis: points})
        assert found.fslm_mode.dims[-1] == axis and found[axis].values.tolist() == points
        assert_close(found.fslm_mode, expected.fslm_mode)
        assert_close(found.y_plus, [5, 15])
    with pytest.raises(ValueError, match="y_plus from 500"):
        fslm.resample(splines, y_plus=500)


def lines(figure):
    return [line.get_xydata() for axes in figure.axes for line in axes.lines]


@pytest.mark.parametrize("shapes", ["sampled", "spline"])
def test_re_tau_travels_with_joined_results(shapes):
    flows = [fslm.Flow.built_in(re_tau) for re_tau in (1000, 5000)]
    parts = [fslm.solve(flow, **WAVE, shapes=shapes) for flow in flows]
    joined = xr.concat(parts, "re_tau", join="outer", coords="different", compat="equals")
    for draw in (fslm.plot.sections, fslm.plot.energy, fslm.plot.profiles, fslm.plot.drift):
        found, expected = draw(joined.sel(re_tau=5000)), draw(parts[1])
        assert found.get_suptitle() == expected.get_suptitle() and "5000" in found.get_suptitle()
        for one, other in zip(lines(found), lines(expected), strict=True):
            assert_close(one, other, rtol=1e-4, atol=1e-9)
    (curve,) = fslm.plot.curve(joined, along="re_tau").axes[0].lines
    assert_close(curve.get_xydata(), [[part.re_tau, part.resolvent_gain[0]] for part in parts])
    near_wall = fslm.resample(joined, y_plus=[5, 15]).fslm_mode
    assert_close(near_wall[1], fslm.resample(parts[1], y_plus=[5, 15]).fslm_mode, atol=1e-6)
    with pytest.raises(ValueError, match="2 Reynolds numbers"):
        fslm.plot.profiles(joined)
    assert "5000" in fslm.plot.profiles(joined.sel(re_tau=5000, drop=True)).get_suptitle()
    resampled = [fslm.resample(part, y_plus=[5, 10, 15, 20]) for part in parts]
    joined = xr.concat(resampled, "re_tau", coords="different", compat="equals", join="outer")
    assert_close(fslm.resample(joined, y_plus=[5, 15]).fslm_mode, near_wall, atol=1e-5)


def test_a_mask_along_y_leaves_the_waves_as_they_were(flow):
    wave = fslm.solve(flow, **WAVE, shapes="spline")
    found = fslm.resample(wave.where(wave.y_plus > 1), y_plus=[15])
    assert found.status.shape == () and found.fslm_eigenvalue.dims == ("value",)


def test_joined_spectra(flow):
    parts = [fslm.spectra(one, y_plus=[15, 50]) for one in (flow, fslm.Flow.built_in(300))]
    joined = xr.concat(parts, "re_tau", join="outer", coords="different", compat="equals")
    found, expected = (fslm.plot.spectrum_lines(one) for one in (joined.isel(re_tau=0), parts[0]))
    for one, other in zip(lines(found), lines(expected), strict=True):
        assert_close(one, other)


@pytest.mark.filterwarnings("ignore::fslm.FslmWarning")
def test_masked_results_are_drawn_with_gaps(splines, flow):
    splines["status"] = splines.status.copy(data=splines.status.values.copy())
    splines.status[0, 0, 0] = 3
    masked = splines.where(splines.status == 1)
    assert fslm.plot.maps(masked).axes[0].collections[0].get_array().mask.sum() == 1
    for draw in (fslm.plot.curve, fslm.plot.profiles, fslm.plot.drift, fslm.plot.convergence):
        assert lines(draw(masked))
    last = dict.fromkeys(splines.status.dims, -1)
    assert fslm.field(masked.isel(last), y=[0.5]).equals(fslm.field(splines.isel(last), y=[0.5]))
    assert fslm.plot.sections(masked.isel(last)).axes
    spectra = fslm.spectra(flow, y_plus=[15, 50])
    for draw in (
        fslm.plot.spectra,
        fslm.plot.spectrum_lines,
        fslm.plot.spectrum_plane,
        fslm.plot.variances,
    ):
        assert draw(spectra.where((spectra.status == 1) & (spectra.alpha < 100))).axes
