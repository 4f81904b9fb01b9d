"""A model's operator on one mesh, for one parity.

The core gives the matrices of the equation for the unknowns q:

    inertia dq/dt + matrix q = load

With inertia = root* root and z = root q, the equation without a force is

    dz/dt + reduced z = 0,    where reduced = inverse(root)* matrix inverse(root).

SciPy is imported only when it is used, since that is slow.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .. import _core
from .._bridge.geometry import Geometry
from .._bridge.values import Complex, Real

# Each element is integrated by Gauss's rule of ten points. These are for the interval -1 to 1.
GAUSS_POINTS, GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(10)
# The velocities of all the unknowns are sampled at about this many points at once, to save memory.
POINTS_AT_ONCE = 1000
# Entries of a shape that are within this share of the largest count as equally large.
EQUALLY_LARGE = 1e-9


class Quadrature(NamedTuple):
    y: Real
    weights: Real


def quadrature(geometry: Geometry, breaks: list[float]) -> Quadrature:
    """Make a quadrature across the whole flow, from the ends of a mesh's elements."""
    starts = np.array(breaks[:-1])[:, None]
    half_lengths = np.diff(breaks)[:, None] / 2
    distance = (starts + half_lengths * (1 + GAUSS_POINTS)).ravel()
    domain = geometry.domain(distance.tolist())
    weights = (half_lengths * GAUSS_WEIGHTS).ravel() * domain.weights * domain.depth / domain.width
    if domain.width > domain.depth:
        # The mesh covers half of the flow, and its mirror image covers the rest.
        distance = np.r_[distance, domain.width - distance[::-1]]
        weights = np.r_[weights, weights[::-1]]
    return Quadrature(distance + geometry.lower_wall(), weights)


class Matrices(NamedTuple):
    inertia: Complex
    matrix: Complex
    # The energy of the velocity is q* energy q.
    energy: Complex


class Reduction(NamedTuple):
    # This takes z back to q.
    inverse_root: Complex
    reduced: Complex
    # This takes z to a vector whose squared length is the energy.
    energy_root: Complex


class Spectrum(NamedTuple):
    # Each mode goes as exp(-rate t).
    rates: Complex
    # Each column is a mode's z.
    vectors: Complex


class Discrete:
    """The operator of one parity on one mesh. Its matrices are made when they are first used."""

    def __init__(self, core: _core.Operator, parity: int, breaks: list[float], wall: float) -> None:
        self.core = core
        self.parity = parity
        self.breaks = breaks
        # These are the y of two points in each element, which are enough to tell modes apart.
        quarters = np.arange(0.25, len(breaks) - 1, 0.5)
        self.points = wall + np.interp(quarters, range(len(breaks)), breaks)

    @cached_property
    def matrices(self) -> Matrices:
        squares = []
        for buffer in self.core.matrices(self.parity, self.breaks):
            entries = np.frombuffer(buffer, complex)
            squares.append(entries.reshape(-1, round(entries.size**0.5)))
        return Matrices(*squares)

    @cached_property
    def reduction(self) -> Reduction:
        from scipy.linalg import cholesky, solve_triangular

        inertia, matrix, energy = self.matrices
        inverse_root = solve_triangular(cholesky(inertia), np.eye(len(inertia)))
        return Reduction(
            inverse_root=inverse_root,
            reduced=inverse_root.conj().T @ matrix @ inverse_root,
            energy_root=cholesky(energy) @ inverse_root,
        )

    @cached_property
    def spectrum(self) -> Spectrum:
        """The matrix is shifted and inverted first, which gives the slowest modes most digits."""
        from scipy.linalg import eig

        reduced = self.reduction.reduced
        shift = abs(np.diag(reduced)).min()
        shifted = reduced + shift * np.eye(len(reduced))
        inverse_rates, vectors = eig(np.linalg.inv(shifted))
        return Spectrum(1 / inverse_rates - shift, vectors)

    def velocities(self, y: Real) -> Complex:
        """Give the velocity of each unknown, as (unknown, y, component)."""
        found = self.core.velocities(self.parity, self.breaks, np.asarray(y, float).tobytes())
        return np.frombuffer(found, complex).reshape(-1, len(y), 3)

    def velocity(self, q: Complex, y: Real) -> Complex:
        """Give the velocity of the vector q, as (component, y)."""
        pieces = np.array_split(y, 1 + len(y) // POINTS_AT_ONCE)
        parts = [np.tensordot(q, self.velocities(piece), 1) for piece in pieces]
        return np.concatenate(parts).T

    def load(self, y: Real, weighted_force: Complex) -> Complex:
        """Project a force on each unknown. It comes multiplied by the weights of a quadrature."""
        terms = []
        for piece in np.array_split(np.arange(len(y)), 1 + len(y) // POINTS_AT_ONCE):
            force = weighted_force[:, piece].T
            terms.append(np.tensordot(self.velocities(y[piece]), force.conj(), 2))
        return np.asarray(np.sum(terms, 0)).conj()

    def response(self, load: Complex, omega: float) -> Complex:
        """Give the q that a load drives at a frequency."""
        inverse_root = self.reduction.inverse_root
        reduced = self.reduction.reduced
        shifted = reduced - 1j * omega * np.eye(len(reduced))
        z = np.linalg.solve(shifted, inverse_root.conj().T @ load)
        return np.asarray(inverse_root @ z)


@dataclass
class Mode:
    """A shape z on a mesh, and the number that goes with it, such as its eigenvalue."""

    value: complex
    mesh: Discrete
    z: Complex

    def sampled(self, y: Real, like: "Mode | None" = None) -> Complex:
        """Give the velocity with unit energy, and real and positive at its largest entry.

        With `like`, it is instead scaled by the factor that would do this to that other mode.
        """
        reduction = self.mesh.reduction
        standard = like or self
        standard_velocity = self.mesh.velocity(reduction.inverse_root @ standard.z, y)
        if like:
            velocity = self.mesh.velocity(reduction.inverse_root @ self.z, y)
        else:
            velocity = standard_velocity
        # The entries are in the order of y, so that of two mirror images the lower counts.
        entries = standard_velocity.T.ravel()
        sizes = abs(entries)
        largest = entries[np.argmax(sizes > (1 - EQUALLY_LARGE) * sizes.max())]
        norm = np.linalg.norm(reduction.energy_root @ standard.z)
        return np.asarray(velocity * abs(largest) / largest / norm)
