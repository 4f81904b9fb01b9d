"""SPOD from Python, and saving and joining datasets."""

import subprocess
import sys
import warnings

import h5py
import numpy as np
import pytest
import scipy.io
import xarray as xr

import fslm
from checks import assert_close
from fslm._commands.plot import main

pytestmark = pytest.mark.filterwarnings("ignore::fslm.FslmWarning")


@pytest.fixture(scope="module")
def series(project):
    with h5py.File(project / "tests/data/series.h5") as file:
        dims = ("time", "alpha", "beta", "component", "y")
        axes = {name: file[name][()] for name in dims if name != "component"}
        return xr.Dataset({"velocity": (dims, file["velocity"][()])}, axes, dict(file.attrs))


@pytest.fixture(scope="module")
def modes(series):
    return fslm.spod(series, n_fft=64, overlap=48, modes=2)


def snapshots(folder, u_tau):
    """As a user would open them, in friction velocities."""
    paths = sorted(folder.glob("*.nc"), key=lambda path: float(path.stem[1:]))
    data = xr.concat([xr.load_dataset(path, engine="h5netcdf") for path in paths], "time")
    data = data.rename(X="x", Y="y", Z="z", Velocity_X="u", Velocity_Y="v", Velocity_Z="w")
    data["u"] += xr.DataArray(np.loadtxt(folder / "Ubase.asc", comments="%"), dims="y")
    return (data / u_tau).assign_coords(time=0.5 * u_tau * np.arange(len(paths)))


def test_a_series_gives_the_programs_bits(run, project, series, modes, tmp_path):
    fslm.save(series.transpose("y", ...), tmp_path / "series.h5")
    config = "input.series = 'series.h5'\nspod = { n_fft = 64, overlap = 48 }\noutput.modes = 2"
    stored = fslm.open(run(config, command="spod", name="spod.h5"))
    xr.testing.assert_equal(modes, stored)
    keys = {"n_fft": 64, "overlap": 48, "modes": 2, "memory_mb": 55}
    xr.testing.assert_equal(fslm.spod(project / "tests/data/series.h5", **keys), stored)


def test_snapshots_give_the_programs_spod_and_profile(run, project, tmp_path):
    folder = project / "tests/data/snapshots"
    config = f"input = {{ snapshots = '{folder}/u*.nc', base_flow = '{folder}/Ubase.asc', "
    config += "nu = 3.5714e-4 }\nspod = { n_fft = 4, overlap = 2 }\noutput.profile = 'profile.csv'"
    stored = fslm.open(run(config, command="spod", name="spod.h5"))
    data, re_tau = snapshots(folder, stored.attrs["u_tau"]), stored.attrs["re_tau"]
    turned = data.isel(y=slice(None, None, -1)).transpose("x", "y", "time", "z")
    fslm.save(data.assign_attrs(re_tau=re_tau), tmp_path / "series.h5")
    for record, keys in [
        (data, {"re_tau": re_tau}),
        (turned.assign_coords(y=turned.y + 1, re_tau=re_tau), {}),
        (tmp_path / "series.h5", {}),
    ]:
        found = fslm.spod(record, n_fft=4, overlap=2, **keys)
        assert_close(found.omega, stored.omega, rtol=1e-10)
        assert_close(found.beta, stored.beta, rtol=1e-10)
        assert_close(found.eigenvalue[..., 0], stored.eigenvalue[..., 0], rtol=1e-9)
    ours = fslm.Flow.from_snapshots(turned, re_tau=re_tau).profiles()
    theirs = fslm.Flow.read(tmp_path / "profile.csv").profiles(ours.distance)
    assert_close(ours.to_dataarray(), theirs.to_dataarray(), atol=1e-8)


def test_bad_records_are_refused(project, series):
    data = snapshots(project / "tests/data/snapshots", 0.0645).assign_attrs(re_tau=180)
    closed = xr.concat([data, data.isel(x=[0]).assign_coords(x=[2 * np.pi])], "x")
    for record, words in [
        (data.drop_attrs(), "re_tau"),
        (data.rename(u="U"), "rename"),
        (data.isel(x=[0, 1, 3]), "even steps"),
        (data.isel(time=[0, 1, 2, 4, 5]), "sample"),
        (data.isel(y=slice(30)), "whole channel"),
        (data.where(data.time < data.time[5]), "not finite at sample 5"),
        (closed, "repeats its first"),
        (series.real, "complex"),
    ]:
        with pytest.raises(ValueError, match=words):
            fslm.spod(record, n_fft=4)


def test_ten_times_the_samples_take_no_more_memory():
    script = """
import resource, sys, numpy as np, xarray as xr, fslm
one = np.random.default_rng(1).normal(size=(2, 2, 3, 65)).astype(complex)
samples, y = int(sys.argv[1]), -np.cos(np.linspace(0, np.pi, 65))
velocity = ("time alpha beta component y".split(), np.broadcast_to(one, (samples, *one.shape)))
axes = {"time": np.arange(samples), "alpha": [1, 2], "beta": [1, 2], "y": y}
before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
fslm.spod(xr.Dataset({"velocity": velocity}, axes), re_tau=180, n_fft=16, overlap=0, memory_mb=70)
print((resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1000)
"""
    short, long = (
        float(subprocess.run([sys.executable, "-c", script, n], capture_output=True).stdout)
        for n in ("2000", "20000")
    )
    assert long < min(short + 3, 70)


def test_solve_and_the_figures_take_spod_as_it_is(project, modes, tmp_path):
    flow, wave = (
        fslm.Flow.read(project / "configs/data/re180_profile.csv"),
        modes.sel(omega=12, method="nearest"),
    )
    data = fslm.solve(flow, from_spod=True, spod=wave.sel(beta=11, method="nearest"))
    assert data.fslm_collinearity.item() > 0.9
    assert fslm.plot.sections(data).axes[0].get_title() == "SPOD"
    band = fslm.plot.spod_eigenvalues(modes).axes[0].collections[0].get_paths()[0].vertices
    assert_close(band[:, 1].max(), (modes.eigenvalue * modes.confidence).max())
    assert main([str(fslm.save(modes, tmp_path / "spod.h5"))]) == 0
    names = {path.stem for path in (tmp_path / "spod_figures").iterdir()}
    assert names == {"eigenvalues", "sections", "energy"}
    info = subprocess.run(
        [project / "target/release/fslm", "info", tmp_path / "spod.h5"], capture_output=True
    )
    assert b"odd parity" in info.stdout and b"2 modes" in info.stdout


@pytest.mark.parametrize("kind", ["wave", "grid", "splines", "list", "spectra", "spod", "growth"])
def test_saved_datasets_reopen_equal_and_load_in_scipy(flow, modes, tmp_path, kind):
    wave = {"alpha": 1, "beta": 11, "c_plus": 11}
    data = {
        "wave": lambda: fslm.solve(flow, **wave),
        "grid": lambda: fslm.solve(flow, **wave | {"beta": [4, 11]}, parity="both"),
        "splines": lambda: fslm.solve(flow, **wave | {"beta": [4, 11]}, shapes="spline"),
        "list": lambda: fslm.solve(flow, waves=[wave | {"name": "é $x$"}, wave]),
        "spectra": lambda: fslm.spectra(flow, y_plus=[15, 50], reference_y_plus=15),
        "spod": lambda: modes,
        "growth": lambda: fslm.operator(flow, alpha=0, beta=2).growth([1, 2]),
    }[kind]()
    xr.testing.assert_equal(fslm.open(fslm.save(data, tmp_path / "data.nc")), data)
    loaded = scipy.io.loadmat(fslm.save(data, tmp_path / "data.mat"), simplify_cells=True)
    for name, variable in data.variables.items():
        np.testing.assert_equal(np.ravel(loaded[name]).tolist(), variable.values.ravel().tolist())
        assert tuple(np.ravel(loaded["dims"][name])) == variable.dims
    for name, words in (("data.nc", "already exists"), ("data.txt", "no known format")):
        with pytest.raises(ValueError, match=words):
            fslm.save(data, tmp_path / name)
    assert max(len(one.attrs.get("long_name", "")) for one in data.variables.values()) <= 31


def test_files_of_several_reynolds_numbers_open_as_one(run):
    grid = "grid = { lambda_x_plus = [500, 1000], lambda_z_plus = [80, 100, 200], c_plus = 10 }"
    config = f"{grid}\noutput.shapes = 'spline'\nflow.re_tau = "
    paths = [run(config + str(re_tau), name=f"{re_tau}.h5") for re_tau in (5000, 180)]
    campaign = fslm.open(paths, y_plus=[5, 15, 1000])
    assert campaign.re_tau.values.tolist() == [180, 5000]
    alone = fslm.open(paths[0], y_plus=[5, 15, 1000])
    assert_close(campaign.fslm_mode.sel(re_tau=5000), alone.fslm_mode)
    assert campaign.fslm_mode.sel(re_tau=180).isnull().all("y_plus").sum() == 0
    assert campaign.fslm_mode.sel(re_tau=180, y_plus=1000).isnull().all()
    image = fslm.plot.maps(campaign, model="resolvent").axes[1].collections[0].get_array()
    assert_close(image, alone.resolvent_gain[..., 0, 0].T)
    assert len(fslm.plot.curve(fslm.open(paths), along="re_tau").axes[0].lines) == 6
    with pytest.raises(ValueError, match="keep one"):
        fslm.open([paths[0], paths[0]])


def test_components_go_by_their_labels(flow, series, modes, tmp_path):
    swapped = series.isel(component=[0, 2, 1])
    for labels in ("uwv", "UWV", "xzy"):
        labelled = swapped.assign_coords(component=list(labels))
        for record in (labelled, fslm.save(labelled, tmp_path / "series.nc", overwrite=True)):
            assert_close(fslm.spod(record, n_fft=64, overlap=48).eigenvalue, modes.eigenvalue)
    with pytest.raises(ValueError, match="so labelled"):
        fslm.spod(swapped.assign_coords(component=["axial", "radial", "swirl"]))
    wave = modes.sel(omega=12, method="nearest")
    usual, turned = (
        fslm.solve(flow, from_spod=True, spod=wave.sel(component=list(order))).gamma
        for order in ("uvw", "uwv")
    )
    assert_close(turned, usual)


def test_snapshots_in_other_conventions(project, tmp_path):
    data = snapshots(project / "tests/data/snapshots", 0.0645).assign_attrs(re_tau=180)
    usual = fslm.spod(data, n_fft=4).eigenvalue
    backwards = data.isel(time=slice(None, None, -1), z=slice(None, None, -1))
    assert_close(fslm.spod(backwards, n_fft=4).eigenvalue, usual)
    for record, words in [
        (data.assign(v=-data.v), "point away"),
        (data.assign(u=data.u + 18 * (1 + data.y)), "geometry"),
    ]:
        with pytest.warns(fslm.FslmWarning) as caught:
            fslm.spod(record, n_fft=4)
        assert any(words in str(one.message) for one in caught)
    closed = xr.concat([data, (data + 1e-9).isel(x=[0]).assign_coords(x=[2 * np.pi])], "x")
    for record, words in [
        (closed, "repeats its first"),
        (data.assign_coords(y=(data.y + 1) / 2), "geometry"),
    ]:
        with pytest.raises(ValueError, match=words):
            fslm.save(record, tmp_path / "series.h5")
    with warnings.catch_warnings(action="ignore", category=fslm.FslmWarning):
        few, uneven = (
            fslm.Flow.from_snapshots(data.isel(time=t)) for t in ([0, 1, 5], [0, 1, 5] * 2)
        )
    assert_close(few.profiles().uu, uneven.profiles().uu, atol=1e-9)


def test_pipes_join_in_wall_units_and_other_settings_are_remarked_on(tmp_path):
    def saved(re_tau, **keys):
        flow = fslm.Flow.built_in(re_tau, geometry="pipe")
        data = fslm.solve(flow, lambda_x_plus=1000, lambda_z_plus=[100, 200], c_plus=10, **keys)
        return fslm.save(data.assign_attrs(checked=True, remark=None), tmp_path / f"{re_tau}.nc")

    campaign = fslm.open(paths := [saved(400), saved(1000)])
    assert campaign.status.shape == (2, 2) and (campaign.status == 1).all()
    assert campaign.beta.values.tolist() == [[25, 13], [63, 31]]
    assert fslm.plot.sections(campaign.isel(re_tau=0, lambda_z_plus=0)).axes
    assert (
        main([str(fslm.save(fslm.open(paths[0]).isel(lambda_z_plus=0), tmp_path / "one.nc"))]) == 0
    )
    with pytest.warns(fslm.FslmWarning, match="model.tau_scale"):
        fslm.open([*paths, saved(700, tau_scale=2)])
