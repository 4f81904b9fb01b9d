"""Arguments as plain values, and the memory that is free."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core

Real = NDArray[np.float64]
Complex = NDArray[np.complex128]
FilePath = str | os.PathLike[str]


def expanded(path: FilePath) -> str:
    """With the home folder in the place of a leading `~`, as a shell would have put it."""
    return os.path.expanduser(path) if isinstance(path, str | os.PathLike) else path


def plain(value: Any) -> Any:
    """Only numbers, words, lists and dictionaries. An entry that is `None` is left out."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple | range | set):
        return [plain(item) for item in value]
    return np.asarray(value).tolist() if hasattr(value, "__array__") else value


def numbers(name: str, values: ArrayLike) -> Real:
    """One or more real numbers, in one dimension."""
    array = np.atleast_1d(np.asarray(values))
    if (
        array.ndim != 1
        or array.dtype.kind not in "iuf"
        or not array.size
        or not np.isfinite(array).all()
    ):
        raise ValueError(f"{name} must be one or more finite real numbers, in one dimension")
    return array.astype(float)


def free_memory(root: Path = Path("/")) -> int:
    """In bytes, within any limit of the job or the container."""
    free = _core.free_memory(root)
    return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") if free is None else free


def whole(name: str, value: int) -> int:
    if not isinstance(value, int | np.integer) or value < 1:
        raise ValueError(f"{name} is {value}; it must be a whole number, from 1")
    return int(value)
