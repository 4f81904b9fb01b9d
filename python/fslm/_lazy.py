"""Variables that are read or computed only when they are used."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import DTypeLike, NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

Box = tuple[slice, ...]


class Lazy(BackendArray):
    def __init__(
        self, shape: Sequence[int], dtype: DTypeLike, read: Callable[[Box], NDArray[Any]]
    ) -> None:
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
    sizes: Mapping[Hashable, int],
    dtype: DTypeLike,
    read: Callable[[Box], NDArray[Any]],
    attrs: Mapping[Any, Any],
) -> xr.Variable:
    """`read` takes a slice along each dimension."""
    array: Any = indexing.LazilyIndexedArray(Lazy(list(sizes.values()), dtype, read))
    return xr.Variable(list(sizes), indexing.CopyOnWriteArray(array), attrs)
