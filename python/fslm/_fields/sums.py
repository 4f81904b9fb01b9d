"""Adding many waves to a field at once.

A wave is a product of three factors, one for each of x, y and z. So the waves that share a beta
are summed on the x-y plane by one product of matrices, and those planes are spread along z by
another.
"""

from collections.abc import Iterator
from math import prod
from typing import Any, NamedTuple

import numpy as np

from .._bridge.values import Real

# The shapes of about this many points are read at a time, and as many factors along x are made.
POINTS_IN_A_BLOCK = 2**19


class Waves(NamedTuple):
    alpha: Real
    beta: Real
    omega: Real
    # Each wave's shape times its weight, as (quantity, wave, y).
    profiles: Any


def blocks(shape: tuple[int, ...], points_of_a_wave: int) -> Iterator[tuple[slice, ...]]:
    """Divide an array of waves into parts that are small enough to hold in memory."""
    most = max(1, POINTS_IN_A_BLOCK // points_of_a_wave)
    steps = [max(1, most // prod(shape[axis + 1 :])) for axis in range(len(shape))]
    counts = [-(-size // step) for size, step in zip(shape, steps, strict=True)]
    for index in np.ndindex(*counts):
        yield tuple(slice(i * step, (i + 1) * step) for i, step in zip(index, steps, strict=True))


def along_z(quantity: str, beta: Real, z: Real, mirror: bool) -> Any:
    """Give the factor of each beta, as (beta, z)."""
    factors = np.exp(1j * np.outer(beta, z))
    if mirror:
        # With its mirror image, u, v and p go as cos(beta z), and w as i sin(beta z).
        paired = 1j * factors.imag if quantity == "w" else factors.real
        factors = np.where(beta[:, None] == 0, factors, np.sqrt(2) * paired)
    return factors


def add_waves(values: dict[str, Real], grid: dict[str, Real], waves: Waves, mirror: bool) -> None:
    """Add to the values of u, v, w and any p, which are each as (time, x, y, z)."""
    order = np.argsort(waves.beta, kind="stable")
    betas, starts = np.unique(waves.beta[order], return_index=True)
    groups = np.split(order, starts[1:])
    # So many complex planes take no more memory than one quantity's volume.
    batch = max(1, len(grid["z"]) // 2)
    for step, time in enumerate(grid["time"]):
        along_x = np.exp(1j * (np.outer(grid["x"], waves.alpha) - waves.omega * time))
        for quantity, profiles in zip(values, waves.profiles, strict=True):
            volume = values[quantity][step].reshape(-1, len(grid["z"]))
            for first in range(0, len(betas), batch):
                part = slice(first, first + batch)
                planes = np.empty((len(volume), len(betas[part])), complex)
                for plane, group in zip(planes.T, groups[part], strict=True):
                    plane[:] = (along_x[:, group] @ profiles[group]).ravel()
                # As real matrices, the two have the real part of their product as their product.
                factors = np.sqrt(2) * along_z(quantity, betas[part], grid["z"], mirror)
                conjugates = np.ascontiguousarray(factors.T.conj())
                volume += planes.view(float) @ conjugates.view(float).T
