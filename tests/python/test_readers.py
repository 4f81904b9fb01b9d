"""The usual tools read a result file, with its axes, units and provenance."""

import hashlib
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray as xr


@pytest.mark.parametrize(
    "engine", [{"engine": "h5netcdf"}, {"engine": "netcdf4", "auto_complex": True}]
)
def test_xarray_names_the_axes(run, engine):
    with xr.open_dataset(run("quickstart.toml"), **engine) as data:
        assert data.fslm_mode.dims == ("alpha", "beta", "c_plus", "mode", "component", "y")
        assert data.omega.dims == ("alpha", "c_plus")
        assert np.allclose(data.omega, data.alpha * data.c_plus)
        assert np.allclose(
            (abs(data.fslm_mode) ** 2 * data.weight).sum(["component", "y"]), 1, atol=1e-5
        )
        assert all({"units", "long_name"} <= v.attrs.keys() for v in data.variables.values())
    with xr.open_dataset(run("paper_waves_1000.toml", name="list.h5"), **engine) as data:
        assert data.fslm_convergence.dims == ("wave", "iteration")
        assert list(data["name"].values.astype(str)) == ["W1", "W2", "W3", "W4"]


def test_h5py_and_h5dump_show_the_provenance(run):
    path = run("quickstart.toml")
    with h5py.File(path) as file:
        assert file["fslm_mode"].dtype == np.complex64
        assert file.attrs["format_version"] == 1
        lines = file.attrs["input_checksums"].splitlines()
    assert len(lines) == 2
    for checksum, name in (line.split("  ", 1) for line in lines):
        assert hashlib.sha256(Path(name).read_bytes()).hexdigest() == checksum
    dump = subprocess.run(["h5dump", "-A", path], capture_output=True, text=True, check=True).stdout
    assert all(
        words in dump for words in ("DIMENSION_LIST", "mpi_version", "noise_modes = ", "rustc")
    )
