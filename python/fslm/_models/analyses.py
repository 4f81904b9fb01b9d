"""The eigenvalues, transient growth and covariance of an operator on one mesh.

Each function takes the operator as a `Discrete` for each parity, and merges the parities' results.
"""

from typing import NamedTuple

import numpy as np

from .._bridge.values import Complex, Real
from .discrete import Discrete, Mode

# Past this condition number, the eigenvectors are too near to each other to expand in.
WORST_CONDITION = 1e8
# Two meshes have the same mode if its collinearity between them is above this.
SAME_MODE = 0.999
# A disturbance that grows by more than this would soon overflow.
MOST_AMPLIFICATION = 1e100


def eigenvalues(parities: list[Discrete]) -> list[Mode]:
    """Give each mode with its frequency omega, the least stable first."""
    modes = []
    for mesh in parities:
        for rate, z in zip(mesh.spectrum.rates, mesh.spectrum.vectors.T, strict=True):
            modes.append(Mode(-1j * rate, mesh, z))
    return sorted(modes, key=lambda mode: -mode.value.imag)


def samples(modes: list[Mode], y: Real) -> Complex:
    """Sample modes of one mesh. Each gets a row, which has its three components at every y."""
    mesh = modes[0].mesh
    z = np.array([mode.z for mode in modes])
    q = z @ mesh.reduction.inverse_root.T
    return np.asarray(q @ mesh.velocities(y).reshape(-1, 3 * len(y)))


def mismatches(coarse: list[Mode], fine: list[Mode]) -> Real:
    """Give each fine eigenvalue's relative gap to a coarse one, or infinity if their modes differ.

    Spurious eigenvalues crowd, so two meshes may share one by chance, but not its mode.
    """
    found = np.full(len(fine), np.inf)
    for mesh in {mode.mesh for mode in fine}:
        coarse_modes = [mode for mode in coarse if mode.mesh.parity == mesh.parity]
        coarse_values = np.array([mode.value for mode in coarse_modes])
        coarse_shapes = samples(coarse_modes, mesh.points)
        places = [i for i, mode in enumerate(fine) if mode.mesh is mesh]
        fine_shapes = samples([fine[i] for i in places], mesh.points)
        for i, shape in zip(places, fine_shapes, strict=True):
            gaps = abs(coarse_values - fine[i].value)
            # The modes of a double eigenvalue are arbitrary within their plane. So the shape is
            # compared with the plane of the two nearest coarse modes.
            two_nearest = np.argsort(gaps)[:2]
            plane, _ = np.linalg.qr(coarse_shapes[two_nearest].T)
            if np.linalg.norm(shape.conj() @ plane) > SAME_MODE * np.linalg.norm(shape):
                found[i] = gaps.min() / abs(fine[i].value)
    return found


class Optimal(NamedTuple):
    """The disturbance that has grown most at some time."""

    # The value of this mode is the ratio of the final energy to the initial.
    initial: Mode
    # The value of this mode is the time.
    final: Mode

    @property
    def growth(self) -> float:
        return abs(self.initial.value)


def optimals(mesh: Discrete, times: Real) -> list[Optimal]:
    """Find one parity's optimal at each time, as the leading singular vector of its propagator."""
    from scipy.linalg import expm

    rates, vectors = mesh.spectrum
    can_expand = np.linalg.cond(vectors) < WORST_CONDITION
    inverse_vectors = np.linalg.inv(vectors) if can_expand else None
    found = []
    for time in times:
        with np.errstate(over="ignore", invalid="ignore"):
            if inverse_vectors is None:
                propagator = expm(-time * mesh.reduction.reduced)
            else:
                propagator = vectors * np.exp(-time * rates) @ inverse_vectors
        if not abs(propagator).max() < MOST_AMPLIFICATION:
            raise ValueError(f"the operator is unstable, and time {time:g} is far too long")
        _, gains, starts = np.linalg.svd(propagator)
        z = starts[0].conj()
        initial = Mode(gains[0] ** 2, mesh, z)
        final = Mode(time, mesh, propagator @ z)
        found.append(Optimal(initial, final))
    return found


def growth(parities: list[Discrete], times: Real) -> list[Optimal]:
    """Give at each time the optimal of whichever parity has grown more."""
    by_parity = [optimals(mesh, times) for mesh in parities]
    by_time = zip(*by_parity, strict=True)
    return [max(rivals, key=lambda optimal: optimal.growth) for rivals in by_time]


def covariance(parities: list[Discrete]) -> list[Mode]:
    """Give the covariance's modes under white noise, the most energetic first.

    An unstable operator has no covariance, and gives none.
    """
    from scipy.linalg import solve_continuous_lyapunov

    modes = []
    for mesh in parities:
        if mesh.spectrum.rates.real.min() <= 0:
            return []
        energy_root = mesh.reduction.energy_root
        noise = energy_root.conj().T @ energy_root
        covariance_of_z = solve_continuous_lyapunov(mesh.reduction.reduced, noise)
        values, vectors = np.linalg.eigh(energy_root @ covariance_of_z @ energy_root.conj().T)
        shapes = np.linalg.solve(energy_root, vectors).T
        for value, z in zip(values, shapes, strict=True):
            modes.append(Mode(value, mesh, z))
    return sorted(modes, key=lambda mode: -mode.value.real)
