import tracemalloc
from xml.etree import ElementTree

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLRectilinearGridReader

import fslm
from benchmarks.dense import chebyshev
from checks import assert_close
from fslm._commands.field import main


@pytest.fixture(scope="module")
def waves(flow):
    keys = {"run": "resolvent", "pressure": True, "precision": "double", "ny": 129}
    return fslm.solve(flow, alpha=[1, 2], beta=[3, 6], c_plus=12, accuracy=1e-6, **keys)


def slope(values, name):
    """Along a periodic axis."""
    axis, step = values.get_axis_num(name), float(values[name][1])
    k = 2j * np.pi * np.fft.fftfreq(values.sizes[name], step)
    spectrum = np.fft.fft(values.values, axis=axis)
    return np.fft.ifft(np.moveaxis(np.moveaxis(spectrum, axis, -1) * k, -1, axis), axis=axis).real


@pytest.mark.parametrize("mirror", [False, True])
def test_a_sum_is_divergence_free_and_has_its_modes_energy(waves, mirror):
    weights = np.random.default_rng(1).normal(size=(2, 2, 2)) @ [1, 1j]
    field = fslm.field(waves, "resolvent", weights=weights, mirror=mirror, time=0.3)
    _, d, quadrature = chebyshev(129)
    along_y = np.einsum("ij,xjz->xiz", d, field.v)
    assert (
        abs(slope(field.u, "x") + along_y + slope(field.w, "z")).max() < 1e-4 * abs(along_y).max()
    )
    energy = (field.u**2 + field.v**2 + field.w**2).mean(["x", "z"]).values @ quadrature
    assert np.isclose(energy, (abs(weights) ** 2).sum(), rtol=1e-6)
    assert np.allclose(field.u[..., 1:], field.u[..., :0:-1]) == mirror


@pytest.mark.parametrize("points_in_a_block", [1, 700, 10**6])
def test_a_field_is_the_plain_sum_of_its_waves(flow, monkeypatch, points_in_a_block):
    monkeypatch.setattr("fslm._fields.sums.POINTS_IN_A_BLOCK", points_in_a_block)
    keys = {"run": "resolvent", "pressure": True, "precision": "double", "ny": 33, "modes": 2}
    data = fslm.solve(flow, alpha=[1, 2, 3], beta=[0, -2, 2, 4], c_plus=[9, 14], **keys)
    random = np.random.default_rng(2)
    weights = data.resolvent_mode.isel(component=0, y=0, drop=True)
    weights = weights.copy(data=random.normal(size=(*weights.shape, 2)) @ [1, 1j])
    weights[1] = 0
    field = fslm.field(data, "resolvent", weights=weights, x=7, z=5, time=[0, 0.1])
    phase = data.alpha * field.x + data.beta * field.z - data.omega * field.time
    shapes = {name: data.resolvent_mode.sel(component=name) for name in "uvw"}
    for name, shape in (shapes | {"p": data.resolvent_pressure}).items():
        plain = np.sqrt(2) * (weights * shape * np.exp(1j * phase)).real.sum(weights.dims)
        assert_close(field[name].values, plain.transpose(*field[name].dims).values, atol=1e-11)


def test_a_field_travels_at_its_phase_speed(waves):
    field = fslm.field(waves, "resolvent", x=32, time=[0, 2 * np.pi / 32 / 12])
    assert_close(field.p[1], np.roll(field.p[0], 1, axis=0), atol=1e-10)


def test_vtk_reads_a_series_back(waves, tmp_path):
    field = fslm.field(waves, "resolvent", x=5, y=[-1, -0.9, 0.2], z=4, time=[0, 0.25])
    path = fslm.write_vtk(field, tmp_path / "a & <b>")
    steps = list(ElementTree.parse(path).iter("DataSet"))
    assert [float(step.get("timestep")) for step in steps] == [0, 0.25]
    reader = vtkXMLRectilinearGridReader()
    reader.SetFileName(str(tmp_path / steps[1].get("file")))
    reader.Update()
    grid, last = reader.GetOutput(), field.isel(time=1).transpose("z", "y", "x")
    assert vtk_to_numpy(grid.GetYCoordinates()).tolist() == [-1, -0.9, 0.2]
    velocity, pressure = (vtk_to_numpy(grid.GetPointData().GetArray(n)) for n in ("velocity", "p"))
    assert (velocity.T == [last[name].values.ravel() for name in "uvw"]).all()
    assert (pressure == last.p.values.ravel()).all()
    with pytest.raises(ValueError, match="already exists"):
        fslm.write_vtk(field, path)


def test_a_grid_too_large_is_refused_with_its_size(waves):
    with pytest.raises(ValueError, match=r"100000 x 129 x 100000 points .* needs [\d,.]+ GB"):
        fslm.field(waves, "resolvent", x=100_000, z=100_000)


def test_the_command(run, tmp_path, capsys):
    result = run("paper_waves_1000.toml", "--set", "output.shapes=spline")
    arguments = [str(result), str(tmp_path / "w"), "--wave", "W1", "W3", "--ny", "33"]
    assert main([*arguments, "--weights", "1"]) == 2
    assert main([*arguments, "--weights", "1", "2j", "--mirror"]) == 0
    assert (tmp_path / "w.vtr").exists() and "has no p" in capsys.readouterr().out


def test_waves_get_their_common_period_or_a_warning(flow):
    keys = {"beta": 4, "c_plus": 10, "run": "resolvent", "pressure": True}
    data = fslm.solve(flow, alpha=[1, 1.5], **keys)
    field = fslm.field(data, "resolvent", weights=data.resolvent_gain.sel(value=1))
    energy = (field.u**2 + field.v**2 + field.w**2).mean(["x", "z"]) @ data.weight
    assert np.isclose(energy, (data.resolvent_gain.sel(value=1) ** 2).sum(), rtol=1e-5)
    with pytest.warns(fslm.FslmWarning, match="no period in x"):
        fslm.field(fslm.solve(flow, alpha=[1, np.e], **keys), "resolvent")


def test_a_selection_gives_the_same_or_is_refused(flow):
    keys = {"run": "resolvent", "shapes": "spline", "parity": "both", "modes": 2, "pressure": True}
    data = fslm.solve(flow, alpha=1, beta=6, c_plus=10, **keys)
    for mode in (1, 2):
        whole, part = (
            fslm.field(one, "resolvent", mode=mode, y=[0.9]) for one in (data, data.sel(value=1))
        )
        assert whole.equals(part)
    for part, words in [
        (data.sel(component=["u", "w"]), "component"),
        (data.sel(mode=2), "mode 2 was selected"),
        (data.sel(y=slice(-1, 0)), "covers only"),
    ]:
        with pytest.raises(ValueError, match=words):
            fslm.field(part, "resolvent", y=[0.9])


def test_any_name_stays_text_and_memory_stays_small(waves, tmp_path):
    field = fslm.field(waves, "resolvent", x=48, z=64).isel(y=slice(None, None, -1))
    names = ["u&v", '<a> "b"', "ω's"]
    field = field.assign({name: field.u * i for i, name in enumerate(names)} | {"mean": field.y})
    tracemalloc.start()
    path = fslm.write_vtk(field, tmp_path / "field")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.2 * field.nbytes
    reader = vtkXMLRectilinearGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    for name in [*names, "mean"]:
        expected = field[name].broadcast_like(field.u).sortby("y").transpose("z", "y", "x")
        found = vtk_to_numpy(reader.GetOutput().GetPointData().GetArray(name))
        assert (found == expected.values.ravel()).all()
    with pytest.raises(ValueError, match="no real number"):
        fslm.write_vtk(field.assign(c=1j * field.u), tmp_path / "other")
