"""Records for SPOD that are broken, or that are stored in unusual ways."""

import subprocess
import warnings

import h5py
import numpy as np
import pytest
import xarray as xr

import fslm

KEYS = {"n_fft": 8, "overlap": 4}
NETCDF_FILL = 9.969209968386869e36


@pytest.fixture
def program(project, tmp_path):
    """`fslm spod` of a series, into spod.h5. It returns the exit status and the log."""

    def program(series, *settings, ranks=1):
        (tmp_path / "spod.toml").write_text(f"input.series = '{series}'\nspod.n_fft = 8")
        words = [project / "target/release/fslm", "spod", tmp_path / "spod.toml", "--overwrite"]
        launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
        flags = [f"--set={setting}" for setting in ("spod.overlap=4", *settings)]
        done = subprocess.run([*launcher, *words, *flags], capture_output=True, text=True)
        return done.returncode, done.stderr

    return program


@pytest.fixture
def snapshots(project):
    return xr.load_dataset(project / "configs/data/re180_snapshots.nc", engine="h5netcdf")


def test_unwritten_samples_are_refused_by_number(project, program):
    path = project / "tests/data/readers/unwritten_samples.h5"
    with pytest.raises(ValueError, match="sample 8 is all zeros"):
        fslm.spod(path, **KEYS)
    for ranks in (1, 3):
        status, log = program(path, ranks=ranks)
        assert status == 2 and "sample 8 is all zeros" in log


def test_swapped_components_draw_a_warning(project, program, snapshots):
    path = project / "tests/data/readers/swapped_components.h5"
    with pytest.warns(fslm.FslmWarning, match="not free of divergence.* v and w"):
        fslm.spod(path, **KEYS)
    assert "not free of divergence" in program(path, ranks=2)[1]
    for make in (lambda data: fslm.spod(data, **KEYS), fslm.Flow.from_snapshots):
        for data, is_swapped in ((snapshots, False), (snapshots.rename(v="w", w="v"), True)):
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                try:
                    make(data)
                except ValueError:
                    assert is_swapped
            assert any("divergence" in str(one.message) for one in caught) == is_swapped


@pytest.mark.parametrize("geometry", ["channel", "pipe", "couette", "boundary_layer"])
def test_a_models_own_mode_is_free_of_divergence_in_each_flow(geometry):
    flow = fslm.Flow.built_in(300, geometry=geometry)
    wave = fslm.solve(flow, alpha=2, beta=5, c_plus=10, run="eddy_resolvent", ny=129)
    mode, time = wave.eddy_resolvent_mode.isel(mode=0).values, 0.01 * np.arange(16)
    velocity = (np.exp(-20j * time)[:, None, None] * mode)[:, None, None]
    axes = {"time": time, "alpha": [2], "beta": [5], "y": wave.y.values}
    dims, attrs = ("time", "alpha", "beta", "component", "y"), {"re_tau": 300, "geometry": geometry}
    series = xr.Dataset({"velocity": (dims, velocity)}, axes, attrs)
    with warnings.catch_warnings(action="error"):
        fslm.spod(series, **KEYS)
    with pytest.warns(fslm.FslmWarning, match="divergence"):
        fslm.spod(
            series * xr.DataArray([1, -1, 1], dims="component"),
            re_tau=300,
            geometry=geometry,
            **KEYS,
        )


@pytest.mark.filterwarnings("ignore::fslm.FslmWarning")
@pytest.mark.parametrize("value", [0, -999, NETCDF_FILL, np.nan])
@pytest.mark.parametrize("names, y", [("uvw", slice(None)), ("w", slice(None)), ("u", 20)])
def test_a_snapshot_that_was_not_written_is_refused_alike(snapshots, value, names, y):
    for name in names:
        snapshots[name][{"time": 29, "y": y}] = value
    for make in (lambda data: fslm.spod(data, **KEYS), fslm.Flow.from_snapshots):
        with pytest.raises(ValueError, match=r"sample 29\b"):
            make(snapshots)


def test_dates_are_named(project):
    with xr.open_dataset(project / "tests/data/readers/decoded_time.nc", engine="scipy") as data:
        with pytest.raises(ValueError, match=r"dates or durations.*decode_times=False"):
            fslm.spod(data, **KEYS)


@pytest.fixture
def stored(project, tmp_path):
    """Writes a series at three alphas, whose `velocity` a function stores."""

    def stored(name, store):
        with h5py.File(project / "tests/data/series.h5") as source:
            velocity = source["velocity"][:100] * np.array([1, 2j, 3], "c8")[:, None, None, None]
            with h5py.File(tmp_path / name, "w") as file:
                file.attrs.update(source.attrs)
                file.update(time=source["time"][:100], alpha=[1, 1.1, 1.2])
                file.update(beta=source["beta"][()], y=source["y"][()])
                store(file, velocity)
        return tmp_path / name

    return stored


def plainly(file, velocity):
    file["velocity"] = velocity


def test_a_series_in_other_files_is_followed(stored, tmp_path):
    expected = fslm.spod(stored("plain.h5", plainly), **KEYS)

    def linked(file, _):
        file["velocity"] = h5py.ExternalLink("plain.h5", "velocity")

    def virtual(file, velocity):
        layout = h5py.VirtualLayout(velocity.shape, velocity.dtype)
        for name, times in (("first.h5", slice(40)), ("second.h5", slice(40, None))):
            with h5py.File(tmp_path / name, "w") as part:
                part["velocity"] = velocity[times]
            layout[times] = h5py.VirtualSource(name, "velocity", velocity[times].shape)
        file.create_virtual_dataset("velocity", layout)

    for store in (linked, virtual):
        xr.testing.assert_equal(fslm.spod(stored("joined.h5", store), **KEYS), expected)
    (tmp_path / "second.h5").unlink()
    with pytest.raises(ValueError, match="sample 40 is all zeros"):
        fslm.spod(tmp_path / "joined.h5", **KEYS)


@pytest.mark.parametrize("chunks", [True, (1, 3, 2, 3, 65), (37, 2, 1, 2, 9), (100, 1, 2, 1, 65)])
@pytest.mark.parametrize("keys", [{}, {"memory_mb": 51, "alpha": [1.1, 1.2]}])
def test_chunks_change_no_bit(stored, program, chunks, keys, tmp_path):
    def in_chunks(file, velocity):
        file.create_dataset("velocity", data=velocity, chunks=chunks, compression="gzip")

    expected = fslm.spod(stored("plain.h5", plainly), **KEYS, **keys)
    path = stored("chunks.h5", in_chunks)
    xr.testing.assert_equal(fslm.spod(path, **KEYS, **keys), expected)
    assert program(path, *(f"spod.{key}={value}" for key, value in keys.items()), ranks=2)[0] == 0
    xr.testing.assert_equal(fslm.open(tmp_path / "spod.h5"), expected)


def test_a_spod_file_whose_arrays_are_in_another_is_followed(project, tmp_path):
    original = project / "configs/data/re180_spod.h5"
    with h5py.File(original) as source, h5py.File(tmp_path / "spod.h5", "w") as file:
        file.attrs.update(source.attrs)
        file.update({name: source[name][()] for name in ("alpha", "beta", "omega", "y")})
        file["eigenvalue"] = h5py.ExternalLink(original, "eigenvalue")
        layout = h5py.VirtualLayout(source["mode"].shape, source["mode"].dtype)
        layout[...] = h5py.VirtualSource(source["mode"])
        file.create_virtual_dataset("mode", layout)
    found, expected = fslm.open(tmp_path / "spod.h5"), fslm.open(original)
    for name in ("eigenvalue", "mode"):
        np.testing.assert_array_equal(found[name], expected[name])
