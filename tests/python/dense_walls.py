"""An independent check of the other geometries: collocation in u, v, w and p."""

import numpy as np
import scipy.linalg as sl

from benchmarks.dense import chebyshev


class Dense:
    def __init__(self, flow, alpha, beta, omega, n=72):
        self.flow, self.alpha, self.beta, self.omega, self.n = flow, alpha, beta, omega, n
        if flow.geometry == "pipe":
            # Half of an even number of points across the diameter, so that none is on the axis.
            y, whole, _ = chebyshev(2 * n)
            self.d, self.bend = y[:n] + 1, -1 / y[:n]
            self.slope = {sign: whole[:n, :n] + sign * whole[:n, : n - 1 : -1] for sign in (1, -1)}
            moments = [0 if k % 2 else 0.5 / (1 - k * k) for k in range(n)]
            vandermonde = np.polynomial.chebyshev.chebvander(2 * y[:n] ** 2 - 1, n - 1)
            self.weights, self.across = sl.solve(vandermonde.T, moments), beta * self.bend
            self.signs = (-1) ** round(beta) * np.array([1, -1, -1])
        else:
            (y, whole, weights), half = chebyshev(n), 1 if flow.geometry == "couette" else 0.75
            self.d, self.bend, self.across = half * (y + 1), 0 * y, beta + 0 * y
            self.slope, self.signs = dict.fromkeys((1, -1), whole / half), np.ones(3, int)
            self.weights = half * weights
        self.root = np.sqrt(np.tile(self.weights, 3))
        self.mean, self.shear = self.profile("mean_velocity")

    def profile(self, name):
        """With its slope."""
        places = [np.clip(self.d + step, 0, self.d[-1]) for step in (-1e-6, 0, 1e-6)]
        below, own, above = (self.flow.profiles(d)[name].values for d in places)
        return own, (above - below) / (places[2] - places[0])

    def transfer(self, is_eddy=False):
        """From a force in energy coordinates to u, v, w and p. The eddy viscosity is a stress."""
        n, alpha, k, turn = self.n, self.alpha, np.hypot(self.alpha, self.beta), np.diag(self.bend)
        ratio, slope = (is_eddy * x / self.flow.re_tau for x in self.profile("eddy_viscosity"))
        nu, rate = np.tile(1 / self.flow.re_tau + ratio, 3), 1j * (alpha * self.mean - self.omega)
        dx, dz = 1j * alpha * np.eye(n), np.diag(1j * self.across)
        along, normal = np.kron(np.eye(3), dx), sl.block_diag(*map(self.slope.get, self.signs))
        across = np.kron(np.eye(3), dz) + np.kron([[0, 0, 0], [0, 0, 1], [0, -1, 0]], turn)
        outflow, flux = sl.block_diag(*(self.slope[-s] - turn for s in self.signs)), nu[:, None]
        own = np.diag(np.tile(rate, 3) + nu * alpha**2)
        own -= outflow @ (flux * normal) + across @ (flux * across)
        own[:n, n : 2 * n] += np.diag(self.shear)
        own -= np.vstack([slope[:, None] * g[n : 2 * n] for g in (along, normal, across)])
        gradient = np.r_[dx, self.slope[self.signs[0]], dz]
        divergence = np.c_[dx, self.slope[self.signs[1]] - turn, dz, 0 * dx]
        a, b, one = np.r_[np.c_[own, gradient], divergence], np.eye(4 * n, 3 * n), np.eye(4 * n)
        low, top = [0, n, 2 * n], [n - 1, 2 * n - 1, 3 * n - 1]
        walls = low + top * (self.flow.geometry == "couette")
        a[walls], b[walls] = one[walls], 0
        if self.flow.geometry != "boundary_layer":
            return sl.solve(a, b) / self.root
        # The stress is that of the potential flow above.
        a[top], b[top] = nu[-1] * (np.c_[normal[top], np.zeros((3, n))] + k * one[top]), 0
        a[top[1], [top[1], -1]] += [rate[-1] / k, -1]
        # There, forces that the points do not resolve would have spurious gains.
        smooth = np.polynomial.legendre.legvander(self.d / 0.75 - 1, 2 * n // 3)
        smooth = sl.orth(self.root[:n, None] * smooth)
        return sl.solve(a, b) / self.root @ np.kron(np.eye(3), smooth @ smooth.T)
