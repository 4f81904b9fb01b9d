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

    def gradients(self):
        """The derivatives along, normal and across, and the divergence of a normal flux."""
        turn = np.diag(self.bend)
        along = 1j * self.alpha * np.eye(3 * self.n)
        normal = sl.block_diag(*map(self.slope.get, self.signs))
        across = np.kron(np.eye(3), np.diag(1j * self.across))
        across += np.kron([[0, 0, 0], [0, 0, 1], [0, -1, 0]], turn)
        outflow = sl.block_diag(*(self.slope[-sign] - turn for sign in self.signs))
        return along, normal, across, outflow

    def diffusion_and_lift_up(self, xx, yy, zz, xy):
        """U' v - div(D grad), where the tensor D has these entries."""
        along, normal, across, outflow = self.gradients()
        xx, yy, zz, xy = (np.tile(entry + 0 * self.d, 3)[:, None] for entry in (xx, yy, zz, xy))
        terms = -along @ (xx * along + xy * normal) - outflow @ (xy * along + yy * normal)
        terms -= across @ (zz * across)
        terms[: self.n, self.n : 2 * self.n] += np.diag(self.shear)
        return terms

    def transfer(self, is_eddy=False):
        """From a force in energy coordinates to u, v, w and p. The eddy viscosity is a stress."""
        ratio, slope = (is_eddy * x / self.flow.re_tau for x in self.profile("eddy_viscosity"))
        nu = 1 / self.flow.re_tau + ratio
        terms = self.diffusion_and_lift_up(nu, nu, nu, 0)
        terms -= np.vstack([slope[:, None] * g[self.n : 2 * self.n] for g in self.gradients()[:3]])
        return self.solved(terms, self.mean, nu[-1])

    def solved(self, terms, speed, viscosity_at_top):
        """The same for any terms beside the pressure and the advection at `speed`."""
        n = self.n
        rate = 1j * (self.alpha * speed - self.omega)
        dx = 1j * self.alpha * np.eye(n)
        dz = np.diag(1j * self.across)
        gradient = np.r_[dx, self.slope[self.signs[0]], dz]
        divergence = np.c_[dx, self.slope[self.signs[1]] - np.diag(self.bend), dz, 0 * dx]
        a = np.r_[np.c_[terms + np.diag(np.tile(rate, 3)), gradient], divergence]
        b = np.eye(4 * n, 3 * n)
        one = np.eye(4 * n)
        top = [n - 1, 2 * n - 1, 3 * n - 1]
        walls = [0, n, 2 * n] + top * (self.flow.geometry == "couette")
        a[walls] = one[walls]
        b[walls] = 0
        if self.flow.geometry != "boundary_layer":
            return sl.solve(a, b) / self.root
        # The stress is that of the potential flow above.
        k = np.hypot(self.alpha, self.beta)
        normal = self.gradients()[1]
        a[top] = viscosity_at_top * (np.c_[normal[top], np.zeros((3, n))] + k * one[top])
        b[top] = 0
        a[top[1], [top[1], -1]] += [rate[-1] / k, -1]
        # There, forces that the points do not resolve would have spurious gains.
        smooth = np.polynomial.legendre.legvander(self.d / 0.75 - 1, 2 * n // 3)
        smooth = sl.orth(self.root[:n, None] * smooth)
        return sl.solve(a, b) / self.root @ np.kron(np.eye(3), smooth @ smooth.T)

    def in_energy_coordinates(self, transfer):
        return self.root[:, None] * transfer[: 3 * self.n]

    def half_decorrelation_time(self):
        distance = np.linspace(0, 2 if self.flow.geometry == "couette" else 1, 20_001)
        weight = 1 - distance * (self.flow.geometry == "pipe")
        mean = self.flow.profiles(distance).mean_velocity.values
        bulk = np.trapezoid(weight * mean) / np.trapezoid(weight)
        return (np.pi / np.hypot(self.alpha, self.beta)) ** (2 / 3) / bulk

    def stochastic(self, steps=40):
        """The cross-spectral densities of SLM and of FSLM, by plain steps with every noise mode."""
        nu = 1 / self.flow.re_tau
        half_tau = self.half_decorrelation_time()
        uu, vv, ww = (self.profile(name)[0] for name in ("uu", "vv", "ww"))
        uv, uv_slope = self.profile("uv")
        drift = self.mean - half_tau * (uv_slope - self.bend * uv)
        diffusivities = [nu + half_tau * stress for stress in (uu, vv, ww)]
        terms = self.diffusion_and_lift_up(*diffusivities, half_tau * uv)
        resolvent = self.in_energy_coordinates(self.solved(terms, drift, diffusivities[1][-1]))

        near_wall = self.flow.profiles(np.linspace(0, 0.3, 3000))
        peak = (near_wall.uu + near_wall.vv + near_wall.ww).max().item()
        first_gain = sl.svdvals(self.in_energy_coordinates(self.transfer()))[0]
        response = resolvent * np.tile(uu + vv + ww, 3) / peak / first_gain
        forced = response @ response.conj().T
        noise_input = self.root[:, None] * self.diffusion_and_lift_up(nu, nu, nu, 0) / self.root
        transfer = resolvent @ noise_input

        fslm = forced
        for _ in range(steps):
            value, mode = sl.eigh(fslm, subset_by_index=[3 * self.n - 1] * 2)
            slm = transfer @ (fslm - value * mode @ mode.conj().T) @ transfer.conj().T
            fslm = forced + slm
        return {"slm": slm, "fslm": fslm}
