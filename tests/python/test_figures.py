import subprocess
import sys

import h5py
import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

import fslm
from checks import assert_close
from fslm._commands.plot import main
from fslm.plot._shapes import Shape, spod_shapes
from fslm.plot._text import figures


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


def test_only_the_runs_spod_file_is_drawn(run, project, tmp_path, capsys):
    result = run("quickstart.toml")
    source, moved = project / "configs/data/re180_spod.h5", tmp_path / "moved.h5"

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
    assert "has no mode at" in draw(stretch=1.05)[1]


def test_a_coarse_drawing_is_flagged(run, capsys):
    drawn(run("quickstart.toml", "--set", "output.ny=9"), "--only", "energy")
    assert "too coarse" in capsys.readouterr().out


def test_an_infinite_wavelength_finds_a_zero_wavenumber(run):
    path = run("quickstart.toml", "--set", "grid.alpha=[1,0]", "--set", "spod.eigenvalue=1")
    wave = fslm.nearest(fslm.open(path), np.inf, 102, 0)
    assert (wave.alpha, wave.beta, wave.omega) == (0, 11, 0)


def test_an_unfinished_file_draws_what_it_has(run):
    assert drawn(run("quickstart.toml", "--time-limit", "0s", status=75)) == {"profiles.png"}


def test_flagged_waves_are_masked_and_gamma_is_centred(run):
    path = run("quickstart.toml")
    with h5py.File(path, "r+") as file:
        file["fslm_status"][0, 0, 1] = 3
    data = fslm.open(path)
    assert not fslm.plot.maps(data, speeds=[11.41]).axes[0].collections[0].get_array().mask.any()
    figure = fslm.plot.maps(data, "gamma", speeds=[11.41])
    mesh = figure.axes[0].collections[0]
    assert np.argwhere(mesh.get_array().mask).tolist() == [[5, 2]]
    assert mesh.norm.vmin == -mesh.norm.vmax


def test_alignment_undoes_a_phase(run):
    (shape,) = spod_shapes(fslm.nearest(fslm.open(run("quickstart.toml")), 1124, 102, 11.24), None)
    turned = Shape("", "", shape.distance, shape.velocity * np.exp(2j))
    assert np.allclose(turned.aligned_with(shape).velocity, shape.velocity)


def test_labels_stay_text_and_bad_files_are_refused(run, tmp_path, capsys):
    result = run("quickstart.toml")
    assert drawn(result, "--only", "energy", "--label", r"../$\oops$") == {"_oops__energy.png"}
    assert main([str(tmp_path / "missing.h5")]) == 2
    assert main([str(result), "--wave", "W9"]) == 2
    assert "missing.h5" in capsys.readouterr().err


def test_a_request_that_cannot_be_met_is_said(run, capsys):
    result = run("quickstart.toml")
    drawn(result, "--only", "energy", "maps", "--near", 6.3, 0.5, 11, "--speeds", 30)
    out = capsys.readouterr().out
    assert "no wave is near" in out and "c_plus = 30 was not swept" in out
    for kind, remedy in (("forcing", "output.forcing"), ("low_rank", "output.totals")):
        assert main([str(result), "--only", kind]) == 2
        assert remedy in capsys.readouterr().err


def test_a_sweep_at_alpha_zero_gets_curves_forcing_and_higher_modes(run):
    grid = "grid = { alpha = 0, beta = [1, 2, 4], omega = 0 }\nmodel.run = ['resolvent']"
    result = run(f"flow.re_tau = 180\n{grid}\noutput = {{ modes = 2, forcing = true }}")
    assert {"curves.png", "wave_forcing_mode_2.png"} <= drawn(result, "--mode", 2)
    data = fslm.open(result)
    (line,) = fslm.plot.curve(data, premultiplied=True).axes[0].lines
    assert_close(line.get_ydata(), (data.beta * data.resolvent_gain[0, :, 0, 0]) ** 2)


def test_sections_are_to_scale_with_the_critical_layer_and_no_title_on_request(flow):
    data = fslm.solve(flow, lambda_x_plus=1000, lambda_z_plus=100, y_c_plus=20)
    figure = fslm.plot.sections(data, title=False)
    assert figure.get_suptitle() == "" and figure.axes[0].get_aspect() == 1
    assert figure.axes[0].lines[0].get_ydata()[0] == pytest.approx(20, rel=0.01)


def test_spectra_get_every_figure_with_measurements(run, tmp_path):
    result = run(
        "flow.re_tau = 180\nspectra.y_plus = [15, 50]\nspectra.reference_y_plus = 15",
        command="spectra",
    )
    (tmp_path / "hot_wire.csv").write_text("# y+ = 15\nkx,uu\n1,2\n3,0.5\n10,0.01\n")
    names = [
        "spectra",
        "spectrum_lines",
        "spectrum_plane",
        "convection_velocity",
        "variances",
        "coherence",
    ]
    assert drawn(result, "--measured", tmp_path / "hot_wire.csv") == {f"{n}.png" for n in names}
    measured = [fslm.read_spectrum(tmp_path / "hot_wire.csv")]
    circles = fslm.plot.spectrum_lines(fslm.open(result), measured=measured).axes[0].lines[-1]
    assert_close(circles.get_ydata(), [2, 1.5, 0.1])


def test_pyplot_shows_a_figure_and_keeps_none_that_failed():
    script = """
import matplotlib.pyplot as plt, fslm
data = fslm.solve(fslm.Flow.built_in(180), alpha=1, beta=11, c_plus=11)
figure = fslm.plot.sections(data)
try:
    fslm.plot.energy(data.drop_vars("lambda_x_plus"))
except KeyError:
    assert [plt.figure(number) for number in plt.get_fignums()] == [figure]
    print("shown")
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "shown\n", done.stderr


@pytest.mark.filterwarnings("ignore::fslm.FslmWarning")
def test_each_figure_draws_one_panel_on_given_axes_in_the_users_style(flow, project):
    keys = {"lambda_x_plus": [500, 1000], "lambda_z_plus": [100, 200], "c_plus": [10, 12]}
    grid = fslm.solve(flow, **keys, totals=True)
    wave = grid.isel(lambda_x_plus=0, lambda_z_plus=0, c_plus=0)
    spectra = fslm.spectra(flow, y_plus=[10, 30, 90], reference_y_plus=10)
    data = dict.fromkeys(["maps", "low_rank", "curve"], grid) | {"iterates": [wave]}
    data |= dict.fromkeys(["sections", "energy", "drift", "profiles", "convergence"], wave)
    data["spod_eigenvalues"] = fslm.open(project / "configs/data/re180_spod.h5")
    rows = flow.profiles(np.geomspace(0.05, 1, 20))
    data["fit"] = fslm.Flow.from_arrays(180, rows.distance, rows.mean_velocity, fit=True)
    with matplotlib.rc_context({"font.size": 17, "font.family": "monospace"}):
        for name in set(fslm.plot.__all__) - {"STYLE"}:
            figure, draw = Figure(), getattr(fslm.plot, name)
            other, axes = figure.subplots(1, 2)
            assert draw(data.get(name, spectra), ax=axes) is figure
            assert axes.has_data() and not other.has_data() and not figure.get_suptitle()
            own = draw(data.get(name, spectra))
            label = own.axes[0].yaxis.label
            assert (label.get_fontsize(), label.get_fontfamily()) == (17, ["monospace"])
            assert own.get_figwidth() <= 7
    with pytest.raises(ValueError, match="one panel"):
        fslm.plot.maps(grid, ax=axes, speeds=[10, 12])


def test_maps_wrap_and_can_be_premultiplied(flow):
    keys = {"alpha": [1, 2], "beta": [3, 6], "c_plus": np.arange(4, 18), "run": "eddy_resolvent"}
    data = fslm.solve(flow, **keys, modes=0)
    figure = fslm.plot.maps(data, premultiplied=True)
    assert figure.get_figwidth() <= 7 and sum(bool(axes.get_title()) for axes in figure.axes) == 14
    expected = (data.alpha * data.beta * data.eddy_resolvent_gain**2)[::-1, ::-1, 0, 0].T
    assert_close(figure.axes[0].collections[0].get_array(), expected)


def test_numbers_are_written_without_an_exponent_sign():
    written = [figures(x) for x in (1000, 5186, 29.67, 1e6, 2.5e5, 1e-5, np.inf)]
    assert written == [
        "10^{3}",
        "5186",
        "29.7",
        "10^{6}",
        r"2.5 \times 10^{5}",
        "10^{-5}",
        r"\infty",
    ]
