"""Pipes, Couette flow and boundary layers."""

import csv
import os

import h5py
import numpy as np
import pytest
import scipy.linalg as sl
import vtk
import xarray as xr
from vtk.util.numpy_support import vtk_to_numpy

import fslm
from checks import assert_close
from dense_walls import Dense
from fslm._results.description import configuration

pytestmark = pytest.mark.filterwarnings("ignore::fslm.FslmWarning")
OTHERS = ["pipe", "couette", "boundary_layer"]
MODELS = ["resolvent", "eddy_resolvent", "slm", "fslm", "local"]
FILES = {
    "pipe_550": ("pipe", "pipe/550_*"),
    "couette_220": ("couette", "couette/*0220*"),
    "layer_2540": ("boundary_layer", "layer/*2540*"),
}


def built_in(geometry, re_tau=360):
    return fslm.Flow.built_in(re_tau, geometry=geometry)


def values(data, model):
    return data[f"{model}_gain" if "resolvent" in model else f"{model}_eigenvalue"].values


def rows(project, name, profile):
    with open(project / "tests/data" / name) as file:
        return [(i, row) for i, row in enumerate(csv.DictReader(file)) if row["profile"] == profile]


@pytest.mark.numerical
@pytest.mark.parametrize("name", FILES)
def test_reference_waves_and_variances(project, published, name):
    geometry, pattern = FILES[name]
    flow = fslm.Flow.read(*published.glob(pattern), geometry=geometry)
    assert len(waves := rows(project, "wall_waves.csv", name)) >= 3
    for i, row in waves:
        data = fslm.solve(
            flow, run=MODELS, **{k: float(row[k]) for k in ("alpha", "beta", "omega")}
        )
        with h5py.File(project / "tests/data/wall_waves.h5") as file:
            d, expected = file["wall_distance"][i], {m: file[f"{m}_mode"][i] for m in MODELS}
        root = np.sqrt(abs(np.gradient(d)) * (1 - d * (geometry == "pipe")))
        assert data.status == 1
        for model in MODELS:
            allowed = 1e-2 if model == "slm" else 1e-3
            assert_close(values(data, model)[0], float(row[f"{model}_1"]), rtol=allowed)
            found = fslm.resample(data, wall_distance=d)[f"{model}_mode"].values[0]
            a, b = (root * mode / sl.norm(root * mode) for mode in (found, expected[model]))
            assert abs(np.vdot(a, b)) > 0.999
    ((_, row),) = rows(project, "local_variances.csv", name)
    found = fslm.spectra(flow, y_plus=float(row["y_plus"]))
    assert found.variance_status == 1
    assert_close(found.variance, [float(row[s]) for s in found.stress.values], rtol=1.5e-2)


@pytest.mark.parametrize(
    ("geometry", "pattern"),
    [("pipe", "pipe/*"), ("couette", "couette/*mean*"), ("boundary_layer", "layer/*")],
)
def test_published_profiles_are_read_without_doubt_and_fit(published, recwarn, geometry, pattern):
    assert len(paths := list(published.glob(pattern))) >= 3
    for path in paths:
        files = {path, path.with_name(path.name.replace("mean", "vel_fluc"))}
        with pytest.raises(ValueError, match=f'geometry = "{geometry}"'):
            fslm.Flow.read(*files)
        flow = fslm.Flow.read(*files, geometry=geometry)
        given = flow.profiles()
        misfit = abs(built_in(geometry, flow.re_tau).profiles(given.distance) - given).max()
        assert misfit.mean_velocity < 0.5
        assert all(misfit[s] < 0.1 * abs(given[s]).max() for s in ("uu", "vv", "ww", "uv"))
    assert not recwarn.list


@pytest.mark.numerical
@pytest.mark.parametrize(
    "wave", [(1.0, 1.0, 16.0), (-2.0, 4.0, -25.0), (0, 3.0, 0.5), (2.0, 0, 30)]
)
@pytest.mark.parametrize("geometry", OTHERS)
def test_a_dense_solver_agrees(geometry, wave):
    flow, place = built_in(geometry, 180), dict(zip(("alpha", "beta", "omega"), wave, strict=True))
    keys = {"run": MODELS[:2], "eddy_viscosity": "stress", "accuracy": 1e-7, "precision": "double"}
    data = fslm.solve(flow, **place, **keys, pressure=True, forcing=True, shapes="spline")
    dense = Dense(flow, *wave, n=72 if geometry == "pipe" else 128)
    data, n = fslm.resample(data, wall_distance=dense.d).sel(mode=1), dense.n
    for model in MODELS[:2]:
        transfer = dense.transfer(is_eddy=model != "resolvent")
        gains = sl.svdvals(dense.root[:, None] * transfer[: 3 * n])
        assert_close(values(data, model)[:3], gains[:3], rtol=2e-4)
        force = dense.root * data[f"{model}_forcing"].values.ravel()
        response = (transfer @ force / gains[0]).reshape(4, n)
        assert abs(data[f"{model}_mode"].values - response[:3]).max() < 2e-3 * abs(response).max()
    response = (dense.transfer() @ (dense.root * data.resolvent_forcing.values.ravel())).reshape(
        4, n
    )
    response /= values(data, "resolvent")[0]
    assert abs(data.resolvent_pressure.values - response[3]).max() < 5e-3 * abs(response[3]).max()
    shear = [dense.slope[dense.signs[i]][0] @ response[i] / 180 for i in (0, 2)]
    assert abs(data.resolvent_wall_shear.values - shear).max() < 2e-3 * np.abs(shear).max()


@pytest.mark.numerical
@pytest.mark.parametrize("wave", [(1.0, 8.0, 11.0), (-2.0, 4.0, -26.0)])
@pytest.mark.parametrize("geometry", OTHERS)
def test_a_dense_solver_agrees_on_slm_and_fslm(geometry, wave):
    flow = built_in(geometry, 180)
    place = dict(zip(("alpha", "beta", "omega"), wave, strict=True))
    data = fslm.solve(flow, **place, run=["slm", "fslm"], accuracy=1e-6, shapes="spline")
    dense = Dense(flow, *wave, n=48 if geometry == "pipe" else 90)
    data = fslm.resample(data, wall_distance=dense.d).sel(mode=1)
    assert data.status == 1
    for model, csd in dense.stochastic().items():
        expected, modes = sl.eigh(csd)
        assert_close(values(data, model)[0], expected[-1], rtol=1e-2 if model == "slm" else 5e-4)
        mode = dense.root * data[f"{model}_mode"].values.ravel()
        assert abs(np.vdot(mode, modes[:, -1])) > 0.9999 * sl.norm(mode)


@pytest.mark.numerical
@pytest.mark.parametrize("geometry", OTHERS[:2])
def test_a_total_is_the_dense_one(geometry):
    flow = built_in(geometry, 180)
    data = fslm.solve(flow, alpha=2, beta=9, omega=25, run="resolvent", totals=True)
    dense = Dense(flow, 2, 9, 25, n=128)
    total = sl.norm(dense.root[:, None] * dense.transfer()[: 3 * dense.n]) ** 2
    assert_close(data.resolvent_total, total, rtol=1e-2)


def test_the_laminar_couette_gain_of_trefethen_and_others():
    # Half of the difference in speed is Re_tau, so their Reynolds number is its square.
    flow = fslm.Flow.laminar(1000**0.5, geometry="couette")
    data = fslm.solve(flow, alpha=0, beta=1.18, omega=0, run="resolvent")
    assert_close(data.resolvent_gain[0] * flow.re_tau, (1000 / 8.12) ** 2, rtol=1e-3)


@pytest.mark.numerical
@pytest.mark.timeout(3000)
@pytest.mark.parametrize("geometry", OTHERS)
def test_random_waves_are_within_twice_their_allowed_error(geometry):
    """FSLM_RANDOM_WAVES sets how many; the full study takes 500."""
    random = np.random.default_rng(5)
    errors = []
    poor = []
    flags = []

    def between(low, high):
        return low * (high / low) ** random.random()

    for _ in range(int(os.environ.get("FSLM_RANDOM_WAVES", 60)) // 10):
        flow = built_in(geometry, re_tau := between(180, 1e6))
        top = flow.profiles(1).mean_velocity.item() * (1 + (geometry == "couette"))
        waves = [
            {"lambda_x_plus": between(30, 30 * re_tau), "c_plus": 1.1 * top * random.random()}
            | {"beta": round(between(0.2, re_tau / 5), 0 if geometry == "pipe" else 3)}
            for _ in range(10)
        ]
        keys = {"waves": waves, "run": MODELS, "modes": 0, "ny": 3, "progress": False}
        usual = fslm.solve(flow, **keys)
        iterated = fslm.solve(flow, **keys, tolerance=1e-7, max_iterations=100)
        finest = fslm.solve(flow, **keys, tolerance=1e-8, max_iterations=100, accuracy=1e-6)
        for model in MODELS:
            error = abs(values(iterated, model) / values(finest, model) - 1)[:, 0]
            allowed = 1e-2 if model == "slm" else 1e-4
            is_ok = (iterated[f"{model}_status"] == 1) & (finest[f"{model}_status"] != 2)
            # A reference that is itself in doubt tells only of an error that is beyond its own.
            doubt = finest[f"{model}_error_estimate"].values
            is_poor = doubt > 0.1 * allowed
            errors += list((error / (allowed + doubt * is_poor))[is_ok])
            poor += list(is_poor[is_ok])
        first, second = values(finest, "fslm")[:, :2].T
        flags += list(usual.status.values[second < 0.95 * first] != 1)
    print(f"{geometry}: worst {np.max(errors):.2f}, flagged {np.sum(flags)} of {len(flags)}")
    assert np.max(errors) <= 2 and np.mean(flags) <= 0.05 and len(errors) > 4 * len(flags) > 0
    assert np.mean(poor) <= 0.04


@pytest.mark.parametrize("geometry", OTHERS)
def test_shapes_have_unit_energy_and_splines_are_the_same_shapes(geometry):
    keys = {"alpha": 1, "beta": [1, 2, 9], "c_plus": 12, "run": MODELS, "pressure": True}
    sampled, spline = (
        fslm.solve(built_in(geometry), **keys, shapes=s) for s in ("sampled", "spline")
    )
    for model in MODELS:
        energy = (abs(sampled[f"{model}_mode"]) ** 2 * sampled.weight).sum(["y", "component"])
        assert_close(energy, np.ones((3, 1)), rtol=1e-5)
        for name in (f"{model}_mode", f"{model}_pressure"):
            assert abs(spline[name] - sampled[name]).max() < 1e-3 * abs(sampled[name]).max()


@pytest.mark.numerical
@pytest.mark.parametrize("geometry", OTHERS)
def test_sixty_noise_modes_and_totals_agree_with_all(geometry):
    keys = {"alpha": 1, "beta": 8, "c_plus": 11, "totals": True, "tolerance": 1e-5}
    every, sixty = (fslm.solve(built_in(geometry, 180), **keys, noise_modes=n) for n in ("all", 60))
    assert every.status == sixty.status == 1
    assert_close(sixty.fslm_eigenvalue[0], every.fslm_eigenvalue[0], rtol=2e-2)
    assert_close(sixty.eddy_resolvent_total, every.eddy_resolvent_total, rtol=1e-2)


def test_a_pipe_takes_whole_orders():
    flow, keys = built_in("pipe"), {"alpha": 1, "c_plus": 12, "run": "resolvent"}
    data = fslm.solve(flow, **keys, beta={"from": 0, "to": 3, "points": 20})
    assert data.beta.values.tolist() == [0, 1, 2, 3]
    data = fslm.solve(flow, **keys, lambda_z_plus=100)
    assert data.beta == 23 and data.lambda_z_plus == pytest.approx(2 * np.pi * 360 / 23)
    with pytest.raises(ValueError, match="azimuthal order"):
        fslm.solve(flow, **keys, beta=1.5)


@pytest.mark.parametrize(
    ("geometry", "keys", "words"),
    [
        ("pipe", {"parity": "odd"}, "model.parity has no meaning in a pipe"),
        ("couette", {"cess_a": 20}, "cess_a has no meaning in Couette"),
        ("boundary_layer", {"local": {"form": 1}}, "channels only"),
        ("pipe", {"spod": {"box": [10, 3]}}, "circumference"),
        ("pipe", {"spod": "configs/data/re180_spod.h5"}, "SPOD of a channel"),
    ],
)
def test_keys_of_another_geometry_are_refused(project, monkeypatch, geometry, keys, words):
    monkeypatch.chdir(project)
    with pytest.raises(ValueError, match=words):
        fslm.solve(built_in(geometry, 180), alpha=1, beta=2, c_plus=10, **keys)
    with pytest.raises(ValueError, match="height has no meaning"):
        fslm.Flow.built_in(180, geometry="pipe", height=2)


@pytest.mark.filterwarnings("default::fslm.FslmWarning")
def test_arbitrary_modes_and_those_above_a_layer_are_remarked_on():
    keys = {"run": "eddy_resolvent", "values": 1, "modes": 0}
    with pytest.warns(fslm.FslmWarning, match="no mode dominates"):
        fslm.solve(built_in("couette"), alpha=0, beta=20, omega=0, **keys)
    flow = built_in("boundary_layer")
    fastest = flow.profiles(1.5).mean_velocity.item()
    with pytest.warns(fslm.FslmWarning, match="above delta_99"):
        data = fslm.solve(flow, alpha=5, beta=5, c_plus=[12, fastest], **keys)
    assert (data.eddy_resolvent_free_stream_share > 0.5).values.tolist() == [False, True]


def test_a_table_gives_one_flow_however_it_is_laid_out():
    def read(geometry, y, table):
        stresses = {name: table[name].values for name in ("uu", "vv", "ww", "uv")}
        flow = fslm.Flow.from_arrays(360, y, table.mean_velocity, geometry=geometry, **stresses)
        return flow.profiles(np.linspace(0, 1, 50)).to_dataarray()[:5]

    d = 1 - np.cos(np.linspace(0, np.pi, 201))
    whole, pipe = built_in("couette").profiles(d), built_in("pipe").profiles(d[:100])
    centred = whole.assign(mean_velocity=whole.mean_velocity - whole.mean_velocity[100].item())
    expected = read("couette", d[:101], whole.isel(distance=slice(101)))
    for y, part in (
        (d, slice(None)),
        (d - 1, slice(None)),
        (d - 1, slice(101)),
        (d - 1, slice(100, None)),
    ):
        assert_close(read("couette", y[part], centred.isel(distance=part)), expected, atol=2e-3)
    radial = pipe.assign(uv=-pipe.uv).isel(distance=slice(None, None, -1))
    assert_close(
        read("pipe", 1 - radial.distance.values, radial), read("pipe", d[:100], pipe), atol=1e-6
    )
    layer = built_in("boundary_layer").profiles(0.75 * d)
    with pytest.raises(ValueError, match="delta_99"):
        read("boundary_layer", 2 * d, layer)
    with pytest.raises(ValueError, match="shear vanishes"):
        read("couette", d[:100], pipe)


@pytest.mark.numerical
def test_spectra_hold_on_a_pipes_axis_and_at_both_walls_of_couette_flow():
    # Just off the axis, the high orders hold next to nothing, and are flagged as unresolved.
    with pytest.warns(fslm.FslmWarning):
        axis = fslm.spectra(built_in("pipe"), y=[0.9999, 1], reference_y_plus=360)
    assert (axis.status[1] == 1).all() and (axis.status.sel(beta=[0, 1]) == 1).all()
    assert (axis.variance_status == 1).all()
    assert_close(axis.variance[1, :3], axis.variance[0, [0, 1, 1]], rtol=2e-2)
    assert_close(axis.streamwise_coherence[1], 1, rtol=1e-9)
    walls = fslm.spectra(built_in("couette"), y_plus=[15, 705])
    assert_close(walls.variance[1], walls.variance[0], rtol=1e-2)


@pytest.mark.numerical
def test_the_default_axes_cover_the_edge_of_a_boundary_layer():
    assert (fslm.spectra(built_in("boundary_layer"), y=[0.8, 1]).variance_status == 1).all()


@pytest.mark.parametrize("geometry", OTHERS)
def test_spod_of_a_series_finds_the_mode_that_made_it(run, tmp_path, geometry):
    flow, time, omega = built_in(geometry), 0.05 * np.arange(128), 2 * np.pi / 0.4
    data = fslm.solve(flow, alpha=1, beta=2, omega=omega, run="eddy_resolvent", ny=65)
    velocity = np.multiply.outer(np.exp(-1j * omega * time), data.eddy_resolvent_mode.values[0])
    with h5py.File(tmp_path / "series.h5", "w") as file:
        file.update(time=time, alpha=[1.0], beta=[2.0], y=data.y.values)
        file["velocity"] = 3 * velocity[:, None, None]
        file.attrs.update(re_tau=360, geometry=geometry)
    path = run("input.series = 'series.h5'\nspod.n_fft = 32", command="spod", name="spod.h5")
    with fslm.open(path) as spod:
        assert_close(spod.eigenvalue.sum() * 2 * np.pi / 1.6, 9, rtol=1e-3)
        assert_close(spod.wall_distance, data.wall_distance, atol=1e-12)
    compared = fslm.solve(flow, alpha=1, beta=2, omega=omega, spod=path)
    assert compared.eddy_resolvent_collinearity > 0.9999 > compared.resolvent_collinearity
    assert fslm.plot.sections(compared).axes[0].get_title() == "SPOD"


def test_a_pipes_field_is_a_cylinder_without_divergence(tmp_path):
    data = fslm.solve(built_in("pipe", 180), alpha=1, beta=2, c_plus=16, run="eddy_resolvent")
    field = fslm.field(data, "eddy_resolvent", x=48, z=128)
    reader, gradient = vtk.vtkXMLStructuredGridReader(), vtk.vtkGradientFilter()
    reader.SetFileName(fslm.write_vtk(field, tmp_path / "pipe"))
    gradient.SetInputConnection(reader.GetOutputPort())
    gradient.SetInputScalars(0, "velocity")
    gradient.Update()
    x, *across = vtk_to_numpy(gradient.GetOutput().GetPoints().GetData()).T
    radius = np.hypot(*across)
    assert radius.max() == pytest.approx(1) and radius.min() == 0
    slopes = vtk_to_numpy(gradient.GetOutput().GetPointData().GetArray("Gradients"))
    diagonal = slopes[(radius > 0.1) & (x > 0) & (x < x.max()) & (across[1] > 0), ::4]
    assert abs(diagonal.sum(1)).max() < 0.02 * abs(diagonal).max()


@pytest.mark.parametrize("name", OTHERS)
def test_the_program_gives_the_same_bits(run, name):
    stored = fslm.open(run(f"{name}.toml"))
    config = configuration(stored)
    flow = built_in(name, config["flow"]["re_tau"])
    found = fslm.solve(flow, **config["grid"], run=config["model"]["run"])
    xr.testing.assert_equal(
        found, stored.squeeze([d for d in stored.status.dims if d not in found.dims])
    )
    assert stored.attrs["format_version"] == 3
