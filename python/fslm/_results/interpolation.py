"""Interpolating sampled profiles in y, which is the last axis of their values."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._bridge.values import Real

# Points count as Chebyshev's within this share of their span, which allows for single precision.
CHEBYSHEV_TOLERANCE = 5e-7
# The new points are taken in pieces, so that the matrix of weights has about this many entries.
MOST_WEIGHTS = 4_000_000


def is_chebyshev(y: Real) -> bool:
    """Say whether ascending points are the Chebyshev points of their span."""
    span = np.ptp(y)
    angles = np.linspace(0, np.pi / 2, len(y))
    exact = y[0] + span * np.sin(angles) ** 2
    return len(y) > 3 and bool(abs(y - exact).max() <= CHEBYSHEV_TOLERANCE * span)


def by_polynomial(known: Real, values: NDArray[Any], y: Real) -> NDArray[Any]:
    """Evaluate the polynomial through ascending Chebyshev points, by the barycentric formula."""
    weights = (-1.0) ** np.arange(len(known))
    weights[[0, -1]] /= 2
    parts = []
    for piece in np.array_split(y, 1 + len(y) * len(known) // MOST_WEIGHTS):
        gaps = piece - known[:, None]
        coincides = gaps == 0
        terms = weights[:, None] / np.where(coincides, 1, gaps)
        # A new point that is one of the known points takes that point's value alone.
        terms = np.where(coincides.any(0), coincides, terms)
        parts.append(values @ (terms / terms.sum(0)))
    return np.concatenate(parts, axis=-1)


def interpolate(known: Real, values: NDArray[Any], y: Real) -> NDArray[Any]:
    """Interpolate by the polynomial through Chebyshev points, or linearly through any others."""
    order = np.argsort(known)
    known = known[order]
    values = values[..., order]
    if is_chebyshev(known):
        return by_polynomial(known, values, y)
    return np.asarray(np.apply_along_axis(lambda row: np.interp(y, known, row), -1, values))


def smoothly(known: Real, values: NDArray[Any], y: Real) -> NDArray[Any]:
    """Interpolate through ascending points by a polynomial or a cubic spline. It is 0 outside."""
    from scipy.interpolate import CubicSpline

    clipped = np.clip(y, known[0], known[-1])
    is_inside = clipped == y
    if is_chebyshev(known):
        found = interpolate(known, values, clipped)
    else:
        found = CubicSpline(known, values, axis=-1)(clipped)
    return np.asarray(found * is_inside)
