"""Checking the caller's arguments, and making them plain values that the core can take."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Real = NDArray[np.float64]
Complex = NDArray[np.complex128]
FilePath = str | os.PathLike[str]


def expanded(path: FilePath) -> str:
    """Put the home folder in the place of a leading `~`, as a shell would have."""
    return os.path.expanduser(path) if isinstance(path, str | os.PathLike) else path


def plain(value: Any) -> Any:
    """Convert to numbers, words, lists and dictionaries. An entry that is `None` is left out."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple | range | set):
        return [plain(item) for item in value]
    if hasattr(value, "__array__"):
        return np.asarray(value).tolist()
    return value


def numbers(name: str, values: ArrayLike) -> Real:
    """Check that an argument is one or more real numbers, and give them in one dimension."""
    array = np.atleast_1d(np.asarray(values))
    if (
        array.ndim != 1
        or array.dtype.kind not in "iuf"
        or not array.size
        or not np.isfinite(array).all()
    ):
        raise ValueError(f"{name} must be one or more finite real numbers, in one dimension")
    return array.astype(float)


def whole(name: str, value: int) -> int:
    """Check that an argument is a whole number of at least 1."""
    if not isinstance(value, int | np.integer) or value < 1:
        raise ValueError(f"{name} is {value}; it must be a whole number, from 1")
    return int(value)
