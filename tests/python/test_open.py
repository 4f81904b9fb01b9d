import tracemalloc

import h5py
import numpy as np
import pytest
from scipy.interpolate import BSpline

import fslm

HIGH = """flow.re_tau = 1e5
[grid]
lambda_x_plus = { from = 200, to = 2e6, points = 12, spacing = "log" }
lambda_z_plus = { from = 50, to = 3e5, points = 12, spacing = "log" }
c_plus = [10, 22, 28]
"""


def test_splines_are_small_and_give_the_sampled_shapes(run):
    sampled, spline = run(HIGH), run(HIGH, "--set", "output.shapes=spline", name="spline.h5")
    assert sampled.stat().st_size > 25 * spline.stat().st_size
    expected, found = fslm.open(sampled), fslm.open(spline)
    for name in ("resolvent_mode", "eddy_resolvent_mode", "slm_mode", "fslm_mode"):
        error = abs(found[name] - expected[name]) ** 2 * expected.weight
        assert np.sqrt(error.sum(["component", "y"], skipna=False)).values.max() < 1e-4


def test_the_manual_reads_splines_with_scipy_alone(run, project, tmp_path, monkeypatch):
    path = run("quickstart.toml", "--set", "output.shapes=spline")
    blocks = (project / "docs/result-file.md").read_text().split("```python\n")
    code, names = next(block for block in blocks if BSpline.__name__ in block), {}
    monkeypatch.chdir(tmp_path)
    exec(code.split("```")[0], names)
    expected = fslm.open(path, y=names["distance"] - 1).fslm_mode[names["index"]]
    assert abs(np.array([names[name] for name in "uvw"]) - expected.values).max() < 1e-5


def test_samples_are_interpolated_to_any_y(run):
    y = np.random.default_rng(1).uniform(-1, 1, 30)
    options = ["--set=output.pressure=true", "--set=output.forcing=true", "--set=model.parity=both"]
    sampled = fslm.open(run("paper_waves_180.toml", *options), y=y)
    spline = fslm.open(
        run("paper_waves_180.toml", *options, "--set=output.shapes=spline", name="s"), y=y
    )
    for name in ("fslm_mode", "fslm_pressure", "resolvent_forcing"):
        assert abs(sampled[name] - spline[name]).values.max() < 1e-3 * abs(spline[name]).max()
    with pytest.raises(ValueError, match="inside the flow"):
        fslm.resample(spline, [1.5])


def test_nothing_is_read_until_it_is_used(run, monkeypatch):
    path, read, original = run("quickstart.toml"), [], h5py.Dataset.__getitem__

    def spy(dataset, key):
        read.append((dataset.name, np.size(values := original(dataset, key))))
        return values

    monkeypatch.setattr(h5py.Dataset, "__getitem__", spy)
    data = fslm.open(path)
    mode = data.fslm_mode.sel(alpha=1, beta=11, c_plus=11.41, component="u").values
    assert [entry for entry in read if "_mode" in entry[0]] == [("/fslm_mode", mode.size)]


def test_every_released_file_opens_whole(project):
    paths = sorted(project.glob("tests/data/format_*/*.h5"))
    assert len(paths) >= 7
    for path in paths:
        with fslm.open(path) as data, h5py.File(path) as file:
            assert {name for name in file if not name.startswith("_")} <= set(data.load().variables)
            if "unfinished" in path.name:
                values = data.get("spectrum", data.get("fslm_mode"))
                is_nan = values.isnull().all(
                    [dim for dim in values.dims if dim not in data.status.dims]
                )
                assert (is_nan == (data.status == 0)).all() and is_nan.any() and not is_nan.all()


def test_other_files_are_refused(run, tmp_path):
    (tmp_path / "text.h5").write_text("y U\n")
    h5py.File(tmp_path / "empty.h5", "w").close()
    with h5py.File(run("paper_waves_180.toml"), "r+") as file:
        file.attrs["format_version"] = 4
    for name, words in [
        ("text", "not an HDF5"),
        ("empty", "not a result"),
        ("result", "version 4"),
    ]:
        with pytest.raises(ValueError, match=f"{name}.h5.*{words}"):
            fslm.open(tmp_path / f"{name}.h5")


def test_a_file_of_1e9_waves_is_read_only_where_it_is_used(run):
    axes = [
        f"{name} = {{ from = 5, to = 15, points = 1000 }}" for name in ("alpha", "beta", "c_plus")
    ]
    config = (
        "flow.re_tau = 180\nmodel.run = 'resolvent'\noutput = { modes = 0, values = 1 }\n[grid]\n"
    )
    path = run(config + "\n".join(axes), "--time-limit", "0s", status=75)
    with h5py.File(path, "r+") as file:
        file["resolvent_gain"][999, 5, :2] = 3
        file["status"][999, 5, 0] = 1
    tracemalloc.start()
    try:
        data = fslm.open(path).isel(alpha=999, beta=5, c_plus=[0, 1]).load()
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
        path.unlink()
    assert peak < 100e6
    assert data.status.values.tolist() == [1, 0]
    np.testing.assert_equal(data.resolvent_gain.values[:, 0], [3, np.nan])
