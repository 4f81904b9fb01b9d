import h5py
import numpy as np
from fslm_plot import maps
from fslm_plot.cli import main
from fslm_plot.result import Result, Shape


def drawn(result, *arguments):
    assert main([str(result), *map(str, arguments)]) == 0
    return {path.name for path in result.with_name(f"{result.stem}_figures").iterdir()}


def test_a_grid_with_spod_gets_every_figure(run):
    names = ["wave_drift", "wave_sections", "wave_energy", "profiles", "convergence"]
    names += ["map_gain", "map_eigenvalue", "map_collinearity", "map_gamma"]
    assert drawn(run("quickstart.toml"), "--format", "pdf") == {f"{name}.pdf" for name in names}


def test_iterates_of_a_named_wave(run):
    capped = run("paper_waves_1000.toml", "--set", "model.max_iterations=1", name="one.h5")
    found = drawn(
        run("paper_waves_1000.toml"), "--wave", "W3", "--only", "iterates", "--iterates", capped
    )
    assert found == {"W3_iterates.png"}


def test_iterates_of_other_physics_are_refused(run, capsys):
    other = run("paper_waves_1000.toml", "--set", "model.tau_scale=0", name="other.h5")
    arguments = [run("paper_waves_1000.toml"), "--only", "iterates", "--iterates", other]
    assert main(list(map(str, arguments))) == 2
    assert "in model.tau_scale;" in capsys.readouterr().err


def test_only_the_runs_spod_file_is_drawn(run, tmp_path, capsys):
    result = run("quickstart.toml")
    source, moved = Result(result).spod_path, tmp_path / "moved.h5"

    def draw(**attributes):
        moved.write_bytes(source.read_bytes())
        with h5py.File(moved, "r+") as file:
            file["beta"][...] *= attributes.pop("stretch", 1)
            file.attrs.update(attributes)
        status = main([str(result), "--only", "energy", "--spod", str(moved)])
        return status, capsys.readouterr().err

    assert draw(parity=np.bytes_("odd")) == (0, "")
    assert "Re_tau = 550" in draw(re_tau=550)[1]
    assert "even parity" in draw(parity="even")[1]
    assert "has no beta" in draw(stretch=1.05)[1]


def test_a_coarse_drawing_is_flagged(run, capsys):
    drawn(run("quickstart.toml", "--set", "output.ny=9"), "--only", "energy")
    assert "too coarse" in capsys.readouterr().out


def test_an_infinite_wavelength_finds_a_zero_wavenumber(run):
    result = Result(
        run("quickstart.toml", "--set", "grid.alpha=[1,0]", "--set", "spod.eigenvalue=1")
    )
    assert result.wavenumbers(result.nearest(np.inf, 102, 0)) == (0, 11, 0)


def test_an_unfinished_file_draws_what_it_has(run):
    assert drawn(run("quickstart.toml", "--time-limit", "0s", status=75)) == {"profiles.png"}


def test_flagged_waves_are_masked_and_gamma_is_centred(run):
    path = run("quickstart.toml")
    with h5py.File(path, "r+") as file:
        file["status"][0, 0, 1] = 3
    figure = maps.draw(maps.Plane(Result(path)), "gamma", [1])
    mesh = figure.axes[0].collections[0]
    assert np.argwhere(mesh.get_array().mask).tolist() == [[5, 2]]
    assert mesh.norm.vmin == -mesh.norm.vmax


def test_alignment_undoes_a_phase(run):
    result = Result(run("quickstart.toml"))
    wave = result.nearest(1124, 102, 11.24)
    assert result.wavenumbers(wave) == (1, 11, 11.41)
    shape = result.spod_shape(wave)
    turned = Shape("", shape.distance, shape.velocity * np.exp(2j))
    assert np.allclose(turned.aligned_with(shape).velocity, shape.velocity)


def test_labels_stay_text_and_bad_files_are_refused(run, tmp_path, capsys):
    result = run("quickstart.toml")
    assert drawn(result, "--only", "energy", "--label", r"../$\oops$") == {"_oops__energy.png"}
    assert main([str(tmp_path / "missing.h5")]) == 2
    assert main([str(result), "--wave", "W9"]) == 2
    assert "missing.h5" in capsys.readouterr().err
