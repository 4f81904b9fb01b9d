"""The speed baseline: the paper's method as printed, by Chebyshev collocation and dense SVDs."""

from functools import partial
from typing import Any

import numpy as np
import scipy.linalg as sl
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline

Array = NDArray[Any]


def chebyshev(n: int) -> tuple[Array, Array, Array]:
    """Ascending Gauss-Lobatto points, their derivative matrix and Clenshaw-Curtis weights."""
    j = np.arange(n)
    y = np.sin(np.pi * (2 * j - (n - 1)) / (2 * (n - 1)))
    c = np.where((j == 0) | (j == n - 1), 2.0, 1.0) * (-1.0) ** j
    d = np.outer(c, 1 / c) / (y[:, None] - y[None, :] + np.eye(n))
    d -= np.diag(d.sum(1))
    moments = np.array([0.0 if k % 2 else 2 / (1 - k * k) for k in range(n)])
    return y, d, np.linalg.solve(np.polynomial.chebyshev.chebvander(y, n - 1).T, moments)


class Channel:
    """What all waves of odd parity share on one grid. It is set up outside the timing."""

    def __init__(self, table: Array, n: int) -> None:
        """`table` is the output of `fslm profile`."""
        self.n, self.re_tau = n, table[-1, 1]
        self.y, self.d, weights = chebyshev(n)
        self.d2, self.root_w = self.d @ self.d, np.sqrt(np.tile(weights, 3))
        points = np.r_[table[:, 0] - 1, 1 - table[-2::-1, 0]]
        self.mean, self.uu, self.vv, self.ww, self.uv = (
            CubicSpline(points, np.r_[column, sign * column[-2::-1]])
            for column, sign in zip(table.T[2:], (1, 1, 1, 1, -1), strict=True)
        )
        fine = np.cos(np.linspace(0, np.pi / 2, 200_001))
        self.peak_energy = (self.uu(fine) + self.vv(fine) + self.ww(fine)).max()
        halves = [
            (np.eye(n) + sign * np.eye(n)[::-1])[:, : (n + sign) // 2] for sign in (-1, 1, -1)
        ]
        self.basis = sl.block_diag(*(half / np.linalg.norm(half, axis=0) for half in halves))

    def cess(self, y: Array) -> Array:
        damping = 1 - np.exp(-self.re_tau * (1 - abs(y)) / 25.5)
        shape = 0.426 * self.re_tau / 3 * (1 - y * y) * (1 + 2 * y * y) * damping
        return np.asarray(0.5 * (np.hypot(1, shape) - 1) / self.re_tau)


class Wave:
    def __init__(self, channel: Channel, alpha: float, beta: float, omega: float) -> None:
        self.channel, self.alpha, self.beta, self.omega = channel, alpha, beta, omega
        self.laplacian = channel.d2 - (alpha**2 + beta**2) * np.eye(channel.n)
        self.viscous = self.laplacian / channel.re_tau

    def transfer(self, advecting: Array, diffusion: Array) -> Array:
        """From forcing to weighted response, by inverting the 4 Ny matrix."""
        c, n = self.channel, self.channel.n
        eye, zero = np.eye(n), np.zeros((n, n))
        along_x, along_z = 1j * self.alpha * eye, 1j * self.beta * eye
        own = np.diag(1j * (self.alpha * advecting - self.omega)) - diffusion
        a = np.block(
            [
                [own, np.diag(c.mean(c.y, 1)), zero, along_x],
                [zero, own, zero, c.d],
                [zero, zero, own, along_z],
                [along_x, c.d, along_z, zero],
            ]
        )
        b = np.eye(4 * n, 3 * n, dtype=complex)
        for row in (0, n - 1, n, 2 * n - 1, 2 * n, 3 * n - 1):
            a[row], b[row] = 0, 0
            a[row, row] = 1
        return np.asarray(c.root_w[:, None] * sl.solve(a, b, check_finite=False)[: 3 * n])

    def svd(self, weighted: Array) -> tuple[Array, Array]:
        """The singular values, and the weighted modes times them."""
        basis = self.channel.basis
        decompose = partial(sl.svd, basis.T @ weighted, full_matrices=False, check_finite=False)
        try:
            left, values, _ = decompose()
        except np.linalg.LinAlgError:
            # LAPACK's divide and conquer now and then fails to converge, depending on the kernel.
            left, values, _ = decompose(lapack_driver="gesvd")
        return values, basis @ left * values

    def resolvent(self, eddy: bool) -> tuple[Array, Array]:
        c, diffusion = self.channel, self.viscous
        if eddy:
            slope = (c.cess(c.y + 1e-7) - c.cess(c.y - 1e-7)) / 2e-7
            diffusion = diffusion + c.cess(c.y)[:, None] * self.laplacian + slope[:, None] * c.d
        return self.svd(self.transfer(c.mean(c.y), diffusion) / c.root_w @ c.basis)

    def stochastic_transfer(self) -> Array:
        c, y, alpha, beta = self.channel, self.channel.y, self.alpha, self.beta
        tau = 4 / c.mean.integrate(-1, 1) * (np.pi / np.hypot(alpha, beta)) ** (2 / 3)
        diffusion = (
            np.diag(-(alpha**2) * c.uu(y) - beta**2 * c.ww(y) + 1j * alpha * c.uv(y, 1))
            + (2j * alpha * c.uv(y) + c.vv(y, 1))[:, None] * c.d
            + c.vv(y)[:, None] * c.d2
        )
        return self.transfer(c.mean(y) - tau * c.uv(y, 1) / 2, self.viscous + tau * diffusion / 2)

    def all_models(self) -> Array:
        """The first gains, and the first SLM and FSLM eigenvalues, at the default settings."""
        c = self.channel
        eddy_gain, (gains, factor) = self.resolvent(eddy=True)[0][0], self.resolvent(eddy=False)
        transfer = self.stochastic_transfer()
        amplitude = (c.uu(c.y) + c.vv(c.y) + c.ww(c.y)) / c.peak_energy
        forced = transfer * np.tile(amplitude, 3) / c.root_w @ c.basis

        def noise_response(factor: Array) -> Array:
            u, v, w = np.split(factor[:, 1:21] / c.root_w[:, None], 3)
            lift_up = c.mean(c.y, 1)[:, None] * v
            return np.asarray(
                transfer
                @ np.vstack([self.viscous @ u - lift_up, self.viscous @ v, self.viscous @ w])
            )

        csd = factor @ factor.conj().T
        for _ in range(50):
            amplitudes, factor = self.svd(np.hstack([noise_response(factor), forced]))
            previous, csd = csd, factor @ factor.conj().T
            if np.linalg.norm(csd - previous) < 1e-3 * np.linalg.norm(csd):
                break
        slm = self.svd(noise_response(factor))[0][0]
        return np.array(
            [gains[0], eddy_gain, (slm / gains[0]) ** 2, (amplitudes[0] / gains[0]) ** 2]
        )
