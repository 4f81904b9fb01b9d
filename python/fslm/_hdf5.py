"""HDF5 files through h5py, whose wheel brings its own library."""

from contextlib import suppress
from typing import Any

import h5py
import numpy as np

from ._values import FilePath


def first_entry(attribute: Any) -> Any:
    """An attribute as other programs store it: perhaps in an array, and text perhaps as bytes."""
    entry = np.ravel(attribute)[0]
    entry = entry.item() if isinstance(entry, np.generic) else entry
    return entry.decode(errors="replace") if isinstance(entry, bytes) else entry


def open_file(path: FilePath) -> Any:
    # Locking fails on Lustre and NFS, and must be as it is wherever this process has the file open.
    for locking in (None, False):
        with suppress(OSError):
            return h5py.File(path, "r", locking=locking)
    raise ValueError(f"{path}: is truncated, damaged or not an HDF5 file; replace it")


class Source:
    """What the core asks of a file."""

    def __init__(self, path: FilePath) -> None:
        self.file = open_file(path)

    def attribute(self, name: str) -> Any:
        return first_entry(self.file.attrs[name])

    def shape(self, name: str) -> tuple[int, ...]:
        return tuple(self.file[name].shape)

    def read(self, name: str, ranges: list[tuple[int, int]], kind: str) -> bytes:
        values = self.file[name][tuple(slice(*ends) for ends in ranges)]
        return bytes(np.asarray(values).astype(kind, casting="same_kind").tobytes())
