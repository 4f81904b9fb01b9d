"""Reading HDF5 files, even while a job is still writing them.

The reading goes through h5py, whose wheel brings its own HDF5 library. So the core needs none, and
asks a `Source` for whatever it wants of a file.
"""

import io
import os
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._bridge.values import FilePath

# A box is a part of an array, given as a slice along each dimension.
Box = tuple[slice, ...]
# Reading a few bytes costs as much as reading this many.
SHORTEST_READ = 512


class View(io.RawIOBase):
    """An open file, with a position of its own that threads and forks do not share."""

    mode = "rb"

    def __init__(self, file: io.FileIO) -> None:
        self.file = file
        self.position = 0

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        if whence == os.SEEK_END:
            origin = os.fstat(self.file.fileno()).st_size
        elif whence == os.SEEK_CUR:
            origin = self.position
        else:
            origin = 0
        self.position = origin + offset
        return self.position

    def readinto(self, buffer: Any) -> int:
        start = self.position
        unfilled = memoryview(buffer).cast("B")
        while unfilled:
            count = os.preadv(self.file.fileno(), [unfilled], self.position)
            if not count:
                break
            unfilled = unfilled[count:]
            self.position += count
        return self.position - start


def as_it_is_now(file: io.FileIO) -> Any:
    """Open an `h5py.File` that takes no lock and shares no cache.

    Given a name, HDF5 would answer from what it has kept of an earlier opening in this process.
    """
    try:
        return h5py.File(View(file), "r")
    except OSError:
        raise ValueError(f"{file.name}: is truncated or damaged; replace it") from None


def reaches_other_files(file: Any) -> bool:
    """Say whether it has a link or a virtual dataset. HDF5 needs a file's name to follow those."""
    links = [file.get(name, getlink=True) for name in file]
    if any(not isinstance(link, h5py.HardLink) for link in links):
        return True
    return any(isinstance(item, h5py.Dataset) and item.is_virtual for item in file.values())


def by_name(path: FilePath) -> Any:
    """Open an `h5py.File` that can follow links to other files."""
    try:
        return h5py.File(path, "r", locking=False)
    except OSError:
        # This process has it open already, and HDF5 wants the same locking for both.
        return h5py.File(path, "r")


def first_entry(attribute: Any) -> Any:
    """Give an attribute's plain value. Other programs may store it in an array, or as bytes."""
    entry = np.ravel(attribute)[0]
    if isinstance(entry, np.generic):
        entry = entry.item()
    if isinstance(entry, bytes):
        entry = entry.decode(errors="replace")
    return entry


def element_type(dataset: Any) -> np.dtype[Any]:
    """Give the type that `read_box` returns. A compound is a complex number, or is refused."""
    stored: np.dtype[Any] = dataset.dtype
    members = stored.names
    if not members:
        return stored
    # The core raises an error unless the members are a real and an imaginary part.
    _core.complex_parts(f"`{dataset.name.lstrip('/')}`", members)
    member_types = [stored[name] for name in members]
    return np.result_type(np.complex64, *member_types)


def axes_worth_slicing(dataset: Any) -> int:
    """Count the leading axes that HDF5 should slice. The others make rows too short to gain."""
    count: int = dataset.ndim
    row_bytes = dataset.dtype.itemsize
    while count > 1:
        row_bytes *= dataset.shape[count - 1]
        if row_bytes > SHORTEST_READ:
            break
        count -= 1
    return count


def read_box(dataset: Any, box: Box) -> NDArray[Any]:
    """Read a part of a dataset. Short rows are read whole, and cut afterwards."""
    outer = axes_worth_slicing(dataset)
    values = np.asarray(dataset[box[:outer]])
    if box[outer:]:
        inner_box = (slice(None),) * outer + box[outer:]
        values = values[inner_box].copy()
    members = values.dtype.names
    if not members:
        return values
    real_place, imaginary_place = _core.complex_parts("", members)
    real = values[members[real_place]]
    imaginary = values[members[imaginary_place]]
    return np.asarray(real + 1j * imaginary, element_type(dataset))


class Source:
    """A file as the core reads it. The core calls these methods by name."""

    def __init__(self, path: FilePath) -> None:
        self.raw = io.FileIO(path)
        self.file = as_it_is_now(self.raw)
        if reaches_other_files(self.file):
            self.file.close()
            self.file = by_name(path)

    def __del__(self) -> None:
        # Either may be missing, if the opening failed.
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
        if np.dtype(kind).kind == "c" and element_type(self.file[name]).kind != "c":
            # The core words the refusal of real numbers where it needs complex ones.
            _core.complex_parts(f"`{name}`", [])
        box = tuple(slice(start, stop) for start, stop in ranges)
        values = read_box(self.file[name], box)
        return bytes(values.astype(kind, casting="same_kind").tobytes())
