"""Benchmarks of `fslm spod`."""

import re
import warnings
from pathlib import Path

import h5py
import numpy as np

from fslm import spod

from .dense import Array, chebyshev
from .runner import PROJECT, Run, Stopwatch, fslm

N_FFT, OVERLAP = 256, 192


def numpy_spod(series: Path, output: Path) -> Array:
    """Odd SPOD by the method of snapshots, on half the channel: three values and one mode."""
    with h5py.File(series) as file:
        velocity, time, beta = file["velocity"][()], file["time"][()], file["beta"][()]
    half = (velocity.shape[-1] + 1) // 2
    weights = 2 * chebyshev(velocity.shape[-1])[2][:half]
    weights[-1] /= 2
    root = np.sqrt(weights)
    odd = (velocity + np.array([[-1], [1], [-1]]) * velocity[..., ::-1])[..., :half] * (root / 2)
    window = 2 * np.sin(np.pi * np.arange(N_FFT) / N_FFT) ** 2
    starts = range(0, len(time) - N_FFT + 1, N_FFT - OVERLAP)
    scale = (time[1] - time[0]) / (2 * np.pi * (window**2).sum() * 2 * len(starts))
    values, modes = [], []
    for a in range(odd.shape[1]):
        for b in np.flatnonzero(beta > 0):
            mirror = odd[:, a, np.argmin(abs(beta + beta[b]))] * np.array([[1], [1], [-1]])
            sides = [side.reshape(len(time), -1) for side in (odd[:, a, b], mirror)]
            blocks = np.stack([side[s : s + N_FFT] for side in sides for s in starts], axis=1)
            q = np.fft.fftshift(
                np.fft.ifft(blocks * window[:, None, None], axis=0, norm="forward"), 0
            )
            value, vector = np.linalg.eigh(q.conj() @ q.transpose(0, 2, 1))
            values.append(value[:, :-4:-1] * scale)
            mode = (vector[:, None, :, -1] @ q)[:, 0] / np.sqrt(value[:, -1:])
            modes.append(mode.reshape(N_FFT, 3, half) / root)
    with h5py.File(output, "w") as file:
        file["eigenvalue"], file["mode"] = values, np.array(modes, dtype=np.complex64)
    return np.array(values)


def product(scratch: Path, keys: str) -> tuple[float, Run]:
    """The median of the times that fslm logs, which leave out the start of MPI."""
    (scratch / "spod.toml").write_text(keys)
    runs = [fslm("spod", scratch / "spod.toml", "--overwrite") for _ in range(3)]
    return float(
        np.median([float(re.findall(r"finished in (\S+) s", run.log)[0]) for run in runs])
    ), runs[0]


def repeated(scratch: Path, series: Path, copies: int) -> Path:
    """The series at more streamwise wavenumbers, where loading MPI-IO no longer counts."""
    path = scratch / f"{series.stem}_times_{copies}.h5"
    with h5py.File(series) as source, h5py.File(path, "w") as file:
        file.attrs.update(source.attrs)
        for name in ("time", "beta", "y"):
            file[name] = source[name][()]
        file["alpha"] = 1.0 + np.arange(copies * len(source["alpha"]))
        file["velocity"] = np.tile(source["velocity"][()], (1, copies, 1, 1, 1))
    return path


def against_numpy(scratch: Path, series: Path) -> None:
    seconds, _ = product(
        scratch,
        f"input.series = '{series.resolve()}'\nspod = {{ n_fft = {N_FFT}, overlap = {OVERLAP} }}",
    )
    times = []
    for _ in range(3):
        watch = Stopwatch()
        with watch:
            expected = numpy_spod(series, scratch / "numpy.h5")
        times.append(watch.seconds)
    with h5py.File(scratch / "spod.h5") as file:
        difference = abs(file["eigenvalue"][()].reshape(expected.shape) / expected - 1).max()
    baseline = float(np.median(times))
    print(
        f"SPOD of {series.name}: fslm {seconds:.3f} s, NumPy {baseline:.3f} s, "
        f"ratio {baseline / seconds:.1f}; the eigenvalues differ by {difference:.0e}"
    )


def long_records(scratch: Path) -> None:
    """Records made of links to the test snapshots, both too long for the memory limit."""
    originals, times = sorted((PROJECT / "tests/data/snapshots").glob("u*.nc")), []
    for count in (1000, 10_000):
        folder, rng = scratch / str(count), np.random.default_rng(1)
        folder.mkdir()
        for i in range(count):
            (folder / f"u{i}.000.nc").symlink_to(originals[rng.integers(len(originals))])
        base_flow = originals[0].with_name("Ubase.asc")
        keys = f"[input]\nsnapshots = '{count}/u*.nc'\nbase_flow = '{base_flow}'\nnu = 3.5714e-4\n"
        seconds, run = product(scratch, keys + "[spod]\nn_fft = 64\noverlap = 48\nmemory_mb = 80")
        times.append(seconds)
        print(
            f"{count} snapshots under a limit of 80 MB: {seconds:.2f} s, peak {run.peak_mb:.0f} MB"
        )
    print(f"Ten times the snapshots take {times[1] / times[0]:.1f} times as long")


def in_chunks(scratch: Path, series: Path) -> None:
    """A compressed series in h5py's own chunks, against reading it once and analysing a copy."""
    path = scratch / "chunks.h5"
    with h5py.File(series) as source, h5py.File(path, "w") as file:
        file.attrs.update(source.attrs)
        file.update({name: source[name][()] for name in ("time", "alpha", "beta", "y")})
        chunks = file.create_dataset("velocity", data=source["velocity"], compression="gzip").chunks
    reading = Stopwatch()
    with reading, h5py.File(path) as file:
        file["velocity"][()]
    for memory in (1000, 60):
        keys = f"spod = {{ n_fft = {N_FFT}, overlap = {OVERLAP}, memory_mb = {memory} }}"
        plain, _ = product(scratch, f"input.series = '{series.resolve()}'\n{keys}")
        seconds, run = product(scratch, f"input.series = '{path}'\n{keys}")
        in_python = {}
        for own in (series, path):
            watch = Stopwatch()
            with watch, warnings.catch_warnings(action="ignore"):
                spod(own, n_fft=N_FFT, overlap=OVERLAP, memory_mb=memory, progress=False)
            in_python[own] = watch.seconds
        print(
            f"In chunks of {chunks} under {memory} MB: {seconds:.2f} s and {run.peak_mb:.0f} MB, "
            f"{seconds / (reading.seconds + plain):.2f} times as long as reading and analysing; "
            f"in Python {in_python[path] / (reading.seconds + in_python[series]):.2f} times"
        )
