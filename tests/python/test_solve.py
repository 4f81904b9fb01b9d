import csv
import os
import pickle
import signal
import subprocess
import sys
import threading
import warnings

import numpy as np
import pytest
import xarray as xr

import fslm
from checks import assert_close
from fslm._bridge.host import free_memory

MODELS = ["resolvent", "eddy_resolvent", "slm", "fslm", "local"]
WAVE = {"lambda_x_plus": 1000, "lambda_z_plus": 100, "c_plus": 10}


@pytest.mark.filterwarnings("ignore::fslm.FslmWarning")
@pytest.mark.parametrize("noise_modes", [20, "all"])
@pytest.mark.parametrize("threads", [1, 3])
def test_solve_equals_the_program_bit_for_bit(run, project, noise_modes, threads):
    settings = [f"model.noise_modes={noise_modes}", f"model.run={MODELS}", "output.pressure=true"]
    stored = fslm.open(run("quickstart.toml", *(f"--set={setting}" for setting in settings)))
    data = fslm.solve(
        fslm.Flow.read(project / "configs/data/re180_profile.csv"),
        **{name: stored[name].values for name in ("alpha", "beta", "c_plus")},
        spod=project / "configs/data/re180_spod.h5",
        noise_modes=noise_modes,
        run=MODELS,
        pressure=True,
        threads=threads,
    )
    assert np.isfinite(data.local_eigenvalue).all()
    xr.testing.assert_equal(data, stored)


def test_spectra_equal_the_programs_bit_for_bit(run, flow):
    stored = fslm.open(run("flow.re_tau = 180\nspectra.y_plus = [15, 345]", command="spectra"))
    xr.testing.assert_equal(fslm.spectra(flow, y_plus=[15, 345]), stored)
    assert np.allclose(stored.variance[0], stored.variance[1] * [1, 1, 1, -1])


def test_the_default_has_every_noise_mode(project):
    flow = fslm.Flow.read(project / "configs/data/re180_profile.csv")
    with open(project / "tests/data/more_waves.csv") as file:
        rows = [row for row in csv.DictReader(line for line in file if line[0] != "#")]
    rows = [row for row in rows if row["profile"] == "dns_180" and row["parity"] == "odd"]
    waves = [{key: float(row[key]) for key in ("alpha", "beta", "omega")} for row in rows]
    data = fslm.solve(flow, waves=waves)
    for model, tolerance in (("fslm", 5e-4), ("slm", 1e-2)):
        expected = [float(row[f"{model}_all_1"]) for row in rows]
        assert_close(data[f"{model}_eigenvalue"].sel(value=1), expected, rtol=tolerance)
        assert (data[f"{model}_truncation_error"] == 0).all()


def test_mistakes_of_a_notebook_get_their_remedy(flow):
    data, at = fslm.solve(flow, **WAVE), flow.profiles()
    rms = {name: at[name] ** 0.5 for name in ("uu", "vv", "ww")}
    for mistake, words in [
        (lambda: fslm.solve(re_tau=550, **WAVE), r"fslm.Flow.built_in\(550\)"),
        (lambda: fslm.spectra(flow, re_tau=550, y_plus=15), r"fslm.Flow.built_in\(550\)"),
        (lambda: fslm.solve(flow, **WAVE, spod=data), "a result of fslm.spod"),
        (lambda: fslm.plot.sections(data, mode=0), "count from 1"),
        (lambda: fslm.field(data, mode=0), "count from 1"),
        (
            lambda: fslm.Flow.from_arrays(180, at.distance, at.mean_velocity, **rms, uv=at.uv),
            "square them",
        ),
    ]:
        with pytest.raises(ValueError, match=words):
            mistake()
    with pytest.warns(fslm.FslmWarning, match="outer units"):
        fslm.solve(flow, **WAVE | {"c_plus": 2 / 3})


def test_a_notebook_without_widgets_gets_no_warning():
    pretence = (
        "import sys, types; shell = types.SimpleNamespace(config={'IPKernelApp': {}}); "
        "sys.modules['IPython'] = types.SimpleNamespace(get_ipython=lambda: shell); "
        "sys.modules['ipywidgets'] = None; sys.modules['ipykernel.zmqshell'] = shell; "
    )
    plain, ours = (
        subprocess.run([sys.executable, "-c", f"{pretence}import {module}"], capture_output=True)
        for module in ("tqdm.auto", "fslm")
    )
    assert ours.returncode == 0 and ours.stderr == b"", ours.stderr
    if b"Warning" not in plain.stderr:
        pytest.skip("this tqdm has no such warning")


@pytest.mark.parametrize(
    "line, file",
    [
        ("0::/slurm/job_7/step_0", "slurm/job_7/memory.max"),
        ("4:memory:/slurm/job_7/step_0", "memory/slurm/job_7/memory.limit_in_bytes"),
        ("4:memory:/docker/hidden", "memory/memory.limit_in_bytes"),
    ],
)
def test_a_limit_on_memory_counts_in_either_kind_of_control_group(tmp_path, line, file):
    for name, text in (
        ("proc/self/cgroup", f"5:cpu:/other\n{line}"),
        (f"sys/fs/cgroup/{file}", "12345"),
    ):
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text(text + "\n")
    assert free_memory(tmp_path) == 12345


def test_labels(flow):
    one = fslm.solve(flow, **WAVE)
    assert one.fslm_mode.sel(component="u", mode=1).dims == ("y",)
    waves = [{"name": "W1", **WAVE}, {"name": "λ $2", "alpha": 0, "beta": 2, "omega": 0}]
    listed = fslm.solve(flow, waves=waves)
    assert listed.sel(wave="λ $2").lambda_x_plus == np.inf
    assert np.allclose([listed.sel(wave="W1")[name] for name in WAVE], list(WAVE.values()))
    assert (listed.fslm_eigenvalue.sel(wave="W1") == one.fslm_eigenvalue).all()


@pytest.mark.parametrize(
    "keys, words",
    [
        ({"lamda_x_plus": 1}, "lambda_x_plus"),
        ({"alpha": 1}, "alpha"),
        ({"c_plus": np.nan}, "c_plus"),
        ({"c_plus": []}, "c_plus"),
        ({"c_plus": 1j}, "no number"),
        ({"run": "dns"}, "model.run"),
        ({"noise_modes": -1}, "noise_modes"),
        ({"accuracy": 0}, "accuracy"),
        ({"threads": 0}, "threads"),
        ({"spod": "missing.h5"}, "missing.h5"),
        ({key: np.arange(1.0, 900) for key in WAVE}, "free"),
    ],
)
def test_bad_input_is_a_value_error(flow, keys, words):
    with pytest.raises(ValueError, match=words):
        fslm.solve(flow, **WAVE | keys)


@pytest.fixture
def interruptible():
    """A shell makes its background jobs ignore SIGINT."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.timeout(60, method="thread")
def test_other_threads_run_and_ctrl_c_stops_the_work(flow, interruptible):
    # The timer can fire only if the GIL is released, and the grid would outlast the test run.
    timer = threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT))
    axes = {key: np.linspace(value, 2 * value, 70) for key, value in WAVE.items()}
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        fslm.solve(flow, **axes, modes=0, accuracy=1e-9, noise_modes=60)
    assert fslm.solve(flow, **WAVE).status == 1


def test_twenty_noise_modes_draw_a_warning_where_they_are_too_few():
    with pytest.warns(fslm.FslmWarning, match='noise_modes = "all"'):
        few = fslm.solve(fslm.Flow.built_in(1000), **WAVE, noise_modes=20)
    every = fslm.solve(fslm.Flow.built_in(1000), **WAVE)
    assert 0.01 < few.fslm_truncation_error < every.fslm_eigenvalue[0] / few.fslm_eigenvalue[0] - 1


def test_each_model_has_its_own_status(flow):
    with pytest.warns(fslm.FslmWarning, match="raise model.max_iterations"):
        data = fslm.solve(flow, **WAVE, max_iterations=1)
    assert [data.status, data.fslm_status, data.resolvent_status] == [2, 2, 1]


def test_a_box_takes_the_spod_eigenvalue_from_the_local_model(flow):
    keys = {"run": ["fslm", "local"], **WAVE}
    unit, boxed = fslm.solve(flow, **keys), fslm.solve(flow, **keys, spod={"box": [np.pi, 2]})
    assert np.isclose(
        boxed.spod_eigenvalue, 2 * np.pi * unit.local_eigenvalue[0], rtol=1e-4, atol=0
    )
    assert_close(boxed.fslm_eigenvalue, unit.fslm_eigenvalue * boxed.spod_eigenvalue)


def test_each_parity_is_compared_with_its_own_spod(run, project, flow):
    series = f"input.series = '{project}/tests/data/series.h5'\nspod.n_fft = 256\n"
    files = {
        parity: run(f"{series}spod.parity = '{parity}'", command="spod", name=f"{parity}.h5")
        for parity in ("odd", "even")
    }
    keys = {"alpha": 1, "beta": 11, "omega": 11.41}
    both = fslm.solve(flow, **keys, parity="both", spod=list(files.values()))
    for parity, file in files.items():
        own = fslm.solve(flow, **keys, parity=parity, spod=file)
        assert both.fslm_collinearity.sel(spod_parity=parity) == own.fslm_collinearity > 0.8
        assert own.fslm_eigenvalue[0].item() in both.fslm_eigenvalue
    titles = [axes.get_title() for axes in fslm.plot.sections(both).axes]
    assert {"SPOD, odd", "SPOD, even"} <= set(titles)


def test_flows_from_arrays_and_pickles(flow):
    at = flow.profiles(1 - np.cos(np.linspace(0, np.pi / 2, 120)))
    stresses = {name: at[name] for name in ("uu", "vv", "ww", "uv")}
    own = fslm.Flow.from_arrays(180, at.distance, at.mean_velocity, **stresses)
    found, expected = (fslm.solve(one, **WAVE) for one in (pickle.loads(pickle.dumps(own)), flow))
    assert_close(found.fslm_eigenvalue[0], expected.fslm_eigenvalue[0], rtol=2e-4)

    inviscid = own.with_eddy_viscosity(at.distance, 0 * at.distance)
    gain = fslm.solve(inviscid, **WAVE, run="eddy_resolvent").eddy_resolvent_gain[0]
    assert_close(gain, expected.resolvent_gain[0], rtol=2e-4)
    with pytest.raises(ValueError, match="negative"):
        own.with_eddy_viscosity(at.distance, -at.distance)
    with pytest.raises(ValueError, match="fslm"):
        fslm.solve(fslm.Flow.from_arrays(180, at.distance, at.mean_velocity), **WAVE, run="fslm")


@pytest.mark.numerical
@pytest.mark.parametrize("geometry", ["channel", "pipe", "couette", "boundary_layer"])
def test_a_reference_height_gives_the_spectra_of_each_height_and_a_fading_coherence(geometry):
    with warnings.catch_warnings(action="ignore", category=fslm.FslmWarning):
        flow = fslm.Flow.built_in(20000, geometry=geometry)
        axes = {"alpha": np.geomspace(1, 1000, 13), "beta": [1, 10, 60], "y_plus": [20, 2000]}
        alone = fslm.spectra(flow, **axes, accuracy=1e-3).spectrum[..., :3].values
        data = fslm.spectra(flow, **axes, reference_y_plus=20)
    assert_close(data.spectrum[..., :3].values, alone, rtol=0.01)
    assert_close(data.reference_spectrum.values, alone[[0, 0]], rtol=0.01)
    correlation = abs(data.cross_spectrum.values) / np.sqrt(alone * alone[0])
    assert_close(correlation[0], np.ones_like(alone[0]), rtol=0.01)
    # The correlation falls exponentially, so the last two that are solved foretell the next.
    largest = correlation[1].max(axis=(1, 2))
    first_left_out = np.flatnonzero(largest == 0)[0]
    earlier, last = largest[first_left_out - 2 : first_left_out]
    assert largest[0] > 0.05 and last * (last / earlier) ** (10**0.25) < 5e-4
