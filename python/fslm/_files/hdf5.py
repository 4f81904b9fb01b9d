"""HDF5 files through h5py, whose wheel brings its own library."""

import io
import os
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._bridge.values import FilePath

Box = tuple[slice, ...]
# Reading a few bytes costs as much as reading this many.
SHORTEST_READ = 512


class View(io.RawIOBase):
    """An open file, with a position of its own that threads and forks do not share."""

    mode = "rb"

    def __init__(self, file: io.FileIO) -> None:
        self.file, self.position = file, 0

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        end = os.fstat(self.file.fileno()).st_size if whence == os.SEEK_END else 0
        self.position = offset + (self.position if whence == os.SEEK_CUR else end)
        return self.position

    def readinto(self, buffer: Any) -> int:
        rest, start = memoryview(buffer).cast("B"), self.position
        while rest and (count := os.preadv(self.file.fileno(), [rest], self.position)):
            rest, self.position = rest[count:], self.position + count
        return self.position - start


def as_it_is_now(file: io.FileIO) -> Any:
    """An `h5py.File`, which takes no lock and shares no cache.

    Given a name, HDF5 would answer from what it has kept of an earlier opening in this process.
    """
    try:
        return h5py.File(View(file), "r")
    except OSError:
        raise ValueError(f"{file.name}: is truncated or damaged; replace it") from None


def reaches_other_files(file: Any) -> bool:
    """Whether it has an external link or a virtual dataset, which only a name lets HDF5 follow."""
    links = {name: file.get(name, getlink=True) for name in file}
    return any(not isinstance(link, h5py.HardLink) for link in links.values()) or any(
        isinstance(item, h5py.Dataset) and item.is_virtual for item in file.values()
    )


def by_name(path: FilePath) -> Any:
    try:
        return h5py.File(path, "r", locking=False)
    except OSError:
        # This process has it open already, and HDF5 wants the same locking for both.
        return h5py.File(path, "r")


def first_entry(attribute: Any) -> Any:
    """An attribute as other programs store it: perhaps in an array, and text perhaps as bytes."""
    entry = np.ravel(attribute)[0]
    entry = entry.item() if isinstance(entry, np.generic) else entry
    return entry.decode(errors="replace") if isinstance(entry, bytes) else entry


def element(dataset: Any) -> np.dtype[Any]:
    """The type that `read_box` gives. A compound is a complex number, or is refused."""
    stored: np.dtype[Any] = dataset.dtype
    if not (members := stored.names):
        return stored
    _core.complex_parts(f"`{dataset.name.lstrip('/')}`", members)
    return np.result_type(np.complex64, *(stored[name] for name in members))


def read_box(dataset: Any, box: Box) -> NDArray[Any]:
    """Short rows are read whole, and cut afterwards."""
    outer, size = dataset.ndim, dataset.dtype.itemsize
    while outer > 1 and (size := size * dataset.shape[outer - 1]) <= SHORTEST_READ:
        outer -= 1
    values = np.asarray(dataset[box[:outer]])
    if box[outer:]:
        values = values[(slice(None),) * outer + box[outer:]].copy()
    if not (members := values.dtype.names):
        return values
    real, imaginary = (values[members[i]] for i in _core.complex_parts("", members))
    return np.asarray(real + 1j * imaginary, element(dataset))


class Source:
    """What the core asks of a file."""

    def __init__(self, path: FilePath) -> None:
        self.raw = io.FileIO(path)
        self.file = as_it_is_now(self.raw)
        if reaches_other_files(self.file):
            self.file.close()
            self.file = by_name(path)

    def __del__(self) -> None:
        for opened in ("file", "raw"):
            if hasattr(self, opened):
                getattr(self, opened).close()

    def attribute(self, name: str) -> Any:
        return first_entry(self.file.attrs[name])

    def shape(self, name: str) -> tuple[int, ...]:
        return tuple(self.file[name].shape)

    def chunk(self, name: str) -> tuple[int, ...] | None:
        chunk: tuple[int, ...] | None = self.file[name].chunks
        return chunk

    def read(self, name: str, ranges: list[tuple[int, int]], kind: str) -> bytes:
        if np.dtype(kind).kind == "c" and element(self.file[name]).kind != "c":
            _core.complex_parts(f"`{name}`", [])
        values = read_box(self.file[name], tuple(slice(*ends) for ends in ranges))
        return bytes(values.astype(kind, casting="same_kind").tobytes())
