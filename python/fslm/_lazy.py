"""Variables that are read or computed only when they are used."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import DTypeLike, NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from ._files.hdf5 import Box

# It takes a slice along each dimension, and must be fit to be pickled.
Read = Callable[[Box], NDArray[Any]]


class Lazy(BackendArray):
    def __init__(self, shape: Sequence[int], dtype: DTypeLike, read: Read) -> None:
        self.shape, self.dtype, self.read = tuple(shape), np.dtype(dtype), read

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        return indexing.explicit_indexing_adapter(
            key, self.shape, indexing.IndexingSupport.BASIC, self.basic
        )

    def basic(self, key: tuple[Any, ...]) -> NDArray[Any]:
        box = tuple(
            item if isinstance(item, slice) else slice(item, item + 1 or None) for item in key
        )
        values = np.asarray(self.read(box), self.dtype)
        return np.asarray(
            values[tuple(slice(None) if isinstance(item, slice) else 0 for item in key)]
        )


def lazy(
    sizes: Mapping[Hashable, int], dtype: DTypeLike, read: Read, attrs: Mapping[Any, Any]
) -> xr.Variable:
    """A variable as a backend returns it, with no cache."""
    array: Any = indexing.LazilyIndexedArray(Lazy(list(sizes.values()), dtype, read))
    return xr.Variable(list(sizes), array, attrs)


def cached(variable: xr.Variable) -> xr.Variable:
    """With the cache that xarray gives a backend's variables, so that an edit lasts."""
    array: Any = indexing.MemoryCachedArray(indexing.CopyOnWriteArray(variable._data))
    return xr.Variable(variable.dims, array, variable.attrs)


def unread(variable: xr.Variable) -> Read | None:
    """What a variable will be read by, unless it has been loaded, and so may have been edited."""
    array = variable._data
    while hasattr(array, "array"):
        array = array.array
    return array.read if isinstance(array, Lazy) else None
