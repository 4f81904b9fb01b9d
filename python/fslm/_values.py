"""Arguments as plain values, and the memory that is free."""

import os
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Real = NDArray[np.float64]
Complex = NDArray[np.complex128]
FilePath = str | os.PathLike[str]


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


@cache
def memory_limits(root: Path) -> list[int]:
    """Those of this process's control groups and their parents, of version 2 or of version 1."""
    files = []
    for line in (root / "proc/self/cgroup").read_text().splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers or "memory" in controllers.split(","):
            name = "memory.limit_in_bytes" if controllers else "memory.max"
            mount, own = root / "sys/fs/cgroup" / controllers, Path(group.lstrip("/"))
            files += [mount / folder / name for folder in (own, *own.parents)]
    texts = [file.read_text().strip() for file in files if file.exists()]
    return [int(text) for text in texts if text.isdecimal()]


def free_memory(root: Path = Path("/")) -> int:
    """In bytes, within any limit of the job or the container."""
    bounds = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    with suppress(OSError, IndexError):
        available = (root / "proc/meminfo").read_text().split("MemAvailable:")[1]
        bounds.append(1024 * int(available.split()[0]))
    with suppress(OSError, ValueError):
        bounds += memory_limits(root)
    return min(bounds)


def whole(name: str, value: int) -> int:
    if not isinstance(value, int | np.integer) or value < 1:
        raise ValueError(f"{name} is {value}; it must be a whole number, from 1")
    return int(value)
