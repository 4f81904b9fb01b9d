"""An operator on one mesh, and the dense algebra on it. SciPy is imported only when it is used."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .. import _core
from .._bridge.values import Complex, Real

# Past this condition number, the eigenvectors are too near to each other to expand in.
WORST_CONDITION = 1e8
# The collinearity at which two meshes have the same mode.
SAME_MODE = 0.999
GAUSS = np.polynomial.legendre.leggauss(10)


def mirrored(geometry: tuple[str, float | None], breaks: list[float]) -> tuple[Real, Real]:
    """The y and the weights of a quadrature on a mesh, across the whole flow."""
    starts, halves = np.array(breaks[:-1])[:, None], np.diff(breaks)[:, None] / 2
    distance = (starts + halves * (1 + GAUSS[0])).ravel()
    depth, width, weights = _core.domain(geometry, distance.tolist())
    share = (halves * GAUSS[1]).ravel() * weights * depth / width
    if width > depth:
        distance, share = np.r_[distance, width - distance[::-1]], np.r_[share, share[::-1]]
    return distance + _core.wall(geometry, 0, False), share


class Discrete:
    """One parity. With z = root q, the equation is dz/dt + reduced z = 0 without a force."""

    def __init__(self, core: _core.Operator, parity: int, breaks: list[float], wall: float) -> None:
        self.core, self.parity, self.breaks = core, parity, breaks
        # The y of two points in each element, which are enough to tell modes apart.
        self.points = wall + np.interp(
            np.arange(0.25, len(breaks) - 1, 0.5), range(len(breaks)), breaks
        )

    @cached_property
    def matrices(self) -> list[Complex]:
        """The inertia, the matrix and the energy."""
        flat = [np.frombuffer(one, complex) for one in self.core.matrices(self.parity, self.breaks)]
        return [one.reshape(-1, round(one.size**0.5)) for one in flat]

    @cached_property
    def reduction(self) -> tuple[Complex, Complex, Complex]:
        """The inverse of `root`, `reduced`, and what takes z to where the energy is a 2-norm."""
        from scipy.linalg import cholesky, solve_triangular

        inertia, matrix, energy = self.matrices
        inverse = solve_triangular(cholesky(inertia), np.eye(len(inertia)))
        return inverse, inverse.conj().T @ matrix @ inverse, cholesky(energy) @ inverse

    @cached_property
    def spectrum(self) -> tuple[Complex, Complex]:
        """The rates of decay, and each one's z. Inverting gives the slowest the most digits."""
        from scipy.linalg import eig

        reduced = self.reduction[1]
        shift = abs(np.diag(reduced)).min()
        inverses, vectors = eig(np.linalg.inv(reduced + shift * np.eye(len(reduced))))
        return 1 / inverses - shift, vectors

    def velocities(self, y: Real) -> Complex:
        """As (unknown, y, component)."""
        found = self.core.velocities(self.parity, self.breaks, np.asarray(y, float).tobytes())
        return np.frombuffer(found, complex).reshape(-1, len(y), 3)

    def velocity(self, q: Complex, y: Real) -> Complex:
        pieces = np.array_split(y, 1 + len(y) // 1000)
        return np.concatenate([np.tensordot(q, self.velocities(own), 1) for own in pieces]).T

    def load(self, y: Real, weighted: Complex) -> Complex:
        pieces = np.array_split(np.arange(len(y)), 1 + len(y) // 1000)
        terms = (np.tensordot(self.velocities(y[i]), weighted[:, i].T.conj(), 2) for i in pieces)
        return np.asarray(np.sum(list(terms), 0)).conj()

    def response(self, load: Complex, omega: float) -> Complex:
        inverse, reduced, _ = self.reduction
        shifted = reduced - 1j * omega * np.eye(len(reduced))
        return np.asarray(inverse @ np.linalg.solve(shifted, inverse.conj().T @ load))


@dataclass
class Shaped:
    """A number, and the z that goes with it."""

    value: complex
    on: Discrete
    z: Complex

    def sampled(self, y: Real, like: "Shaped | None" = None) -> Complex:
        """With the factor that gives itself, or another, unit energy and the usual phase."""
        (inverse, _, energy), standard = self.on.reduction, like or self
        first = self.on.velocity(inverse @ standard.z, y)
        own = self.on.velocity(inverse @ self.z, y) if like else first
        # Of two mirror images, the lower counts.
        sizes = abs(first.T).ravel()
        largest = first.T.ravel()[np.argmax(sizes > (1 - 1e-9) * sizes.max())]
        return np.asarray(own * abs(largest) / largest / np.linalg.norm(energy @ standard.z))


def eigenvalues(parities: list[Discrete]) -> list[Shaped]:
    """Each omega, the least stable first."""
    found = [
        Shaped(-1j * rate, on, z)
        for on in parities
        for rate, z in zip(on.spectrum[0], on.spectrum[1].T, strict=True)
    ]
    return sorted(found, key=lambda one: -one.value.imag)


def mismatches(coarse: list[Shaped], fine: list[Shaped]) -> Real:
    """Each fine eigenvalue's relative gap to a coarse one, or infinity if their modes differ.

    Spurious eigenvalues crowd, so two meshes may share one by chance, but not its mode.
    """
    found = np.full(len(fine), np.inf)
    for on in {one.on for one in fine}:
        old = [one for one in coarse if one.on.parity == on.parity]
        places = [i for i, one in enumerate(fine) if one.on is on]
        values, y = np.array([one.value for one in old]), on.points
        shapes = [
            np.array([one.z for one in own])
            @ own[0].on.reduction[0].T
            @ own[0].on.velocities(y).reshape(-1, 3 * len(y))
            for own in (old, [fine[i] for i in places])
        ]
        for i, shape in zip(places, shapes[1], strict=True):
            gaps = abs(values - fine[i].value)
            # The modes of a double eigenvalue are arbitrary within their plane.
            plane = np.linalg.qr(shapes[0][np.argsort(gaps)[:2]].T)[0]
            if np.linalg.norm(shape.conj() @ plane) > SAME_MODE * np.linalg.norm(shape):
                found[i] = gaps.min() / abs(fine[i].value)
    return found


def growth(parities: list[Discrete], times: Real) -> list[tuple[Shaped, Shaped]]:
    """At each time, the best start with its growth, and what it becomes."""
    from scipy.linalg import expm

    each = []
    for on in parities:
        reduced, (rates, vectors), found = on.reduction[1], on.spectrum, []
        parts = np.linalg.inv(vectors) if np.linalg.cond(vectors) < WORST_CONDITION else None
        for time in times:
            with np.errstate(over="ignore", invalid="ignore"):
                if parts is None:
                    step = expm(-time * reduced)
                else:
                    step = vectors * np.exp(-time * rates) @ parts
            if not abs(step).max() < 1e100:
                raise ValueError(f"the operator is unstable, and time {time:g} is far too long")
            _, gains, starts = np.linalg.svd(step)
            z = starts[0].conj()
            found.append((Shaped(gains[0] ** 2, on, z), Shaped(time, on, step @ z)))
        each.append(found)
    return [max(pairs, key=lambda pair: abs(pair[0].value)) for pairs in zip(*each, strict=True)]


def covariance(parities: list[Discrete]) -> list[Shaped]:
    """Its eigenvalues in descending order, or none if the operator is unstable."""
    from scipy.linalg import solve_continuous_lyapunov

    found: list[Shaped] = []
    for on in parities:
        if on.spectrum[0].real.min() <= 0:
            return []
        _, reduced, energy = on.reduction
        state = solve_continuous_lyapunov(reduced, energy.conj().T @ energy)
        values, modes = np.linalg.eigh(energy @ state @ energy.conj().T)
        found += map(Shaped, values, [on] * len(values), np.linalg.solve(energy, modes).T)
    return sorted(found, key=lambda one: -one.value.real)
