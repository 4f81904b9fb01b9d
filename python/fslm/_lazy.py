"""Variables that are read or computed only when they are used.

A pickled dataset names `Lazy` in this module and holds its attributes, so they must stay as they
are.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import DTypeLike, NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from ._files.hdf5 import Box

# A reader takes a slice along each dimension, and gives those values. It must be fit to be pickled.
Read = Callable[[Box], NDArray[Any]]


def as_slice(index: int | slice) -> slice:
    if isinstance(index, slice):
        return index
    # The slice of the index -1 must run to the end, and not to 0.
    return slice(index, index + 1 or None)


class Lazy(BackendArray):
    """An array that asks its reader for just the part that is indexed."""

    def __init__(self, shape: Sequence[int], dtype: DTypeLike, read: Read) -> None:
        self.shape = tuple(shape)
        self.dtype = np.dtype(dtype)
        self.read = read

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        return indexing.explicit_indexing_adapter(
            key, self.shape, indexing.IndexingSupport.BASIC, self.basic
        )

    def basic(self, key: tuple[Any, ...]) -> NDArray[Any]:
        """Index by slices and single numbers. A single number removes its dimension."""
        box = tuple(as_slice(index) for index in key)
        values = np.asarray(self.read(box), self.dtype)
        kept = tuple(slice(None) if isinstance(index, slice) else 0 for index in key)
        return np.asarray(values[kept])


def lazy(
    sizes: Mapping[Hashable, int], dtype: DTypeLike, read: Read, attrs: Mapping[Any, Any]
) -> xr.Variable:
    """Make a variable as a backend of xarray returns it, with no cache."""
    array: Any = indexing.LazilyIndexedArray(Lazy(list(sizes.values()), dtype, read))
    return xr.Variable(list(sizes), array, attrs)


def cached(variable: xr.Variable) -> xr.Variable:
    """Add the cache that xarray gives a backend's variables, so that an edit lasts."""
    array: Any = indexing.MemoryCachedArray(indexing.CopyOnWriteArray(variable._data))
    return xr.Variable(variable.dims, array, variable.attrs)


def unread(variable: xr.Variable) -> Read | None:
    """Give a variable's reader, or None if it has been loaded, and so may have been edited."""
    array = variable._data
    while hasattr(array, "array"):
        array = array.array
    return array.read if isinstance(array, Lazy) else None
