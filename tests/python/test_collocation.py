"""An independent check: collocation in u, v, w and p across the whole channel, with no parity."""

import numpy as np
import pytest
import scipy.linalg as sl

import fslm
from benchmarks.dense import chebyshev
from checks import assert_close

WAVES = [(1.0, 11.0, 11.0), (-2.0, 3.0, -31.0), (0.0, 2.0, 0.5)]


class Dense:
    def __init__(self, flow, alpha, beta, omega, n=129):
        self.alpha, self.beta, self.omega, self.n = alpha, beta, omega, n
        self.y, self.d, self.weights = chebyshev(n)
        self.root, self.nu = np.sqrt(np.tile(self.weights, 3)), 1 / flow.re_tau
        at = flow.profiles(1 - abs(self.y))
        self.mean, self.uv = at.mean_velocity.values, -np.sign(self.y) * at.uv.values
        self.stresses = np.maximum([at.uu, at.vv, at.ww], 1e-30)

    def transfer(self, advecting, viscosity, damping=0):
        """From the force at the points to u, v, w and p there."""
        n, d, one = self.n, self.d, np.eye(self.n)
        k2, zero = self.alpha**2 + self.beta**2, 0 * one
        own = np.diag(1j * (self.alpha * advecting - self.omega) + viscosity * k2 + damping)
        own = own - viscosity[:, None] * (d @ d) - (d @ viscosity)[:, None] * d
        dx, dz, shear = 1j * self.alpha * one, 1j * self.beta * one, np.diag(d @ self.mean)
        rows = [[own, shear, zero, dx], [zero, own, zero, d], [zero, zero, own, dz]]
        a, b = np.block([*rows, [dx, d, dz, zero]]), np.eye(4 * n, 3 * n)
        for wall in (i * n + end for i in range(3) for end in (0, n - 1)):
            a[wall], b[wall] = np.eye(4 * n)[wall], 0
        return sl.solve(a, b)

    def resolvent(self):
        return self.transfer(self.mean, np.full(self.n, self.nu)) / self.root

    def local(self, c):
        """The velocity that unit white noise drives."""
        (uu, vv, ww), d, w = self.stresses, self.d, self.weights
        q, k2, r = uu + vv + ww, self.alpha**2 + self.beta**2, (1 - self.y**2) / 2
        length = r / (1 + c["length_saturation"] * r) + c["length_floor_plus"] * self.nu
        transfer = self.transfer(
            self.mean + c["drift"] * (d @ (length * self.uv)),
            self.nu + c["viscosity"] * length * vv,
            np.hypot(c["sweep_x"] * self.alpha * uu**0.5, c["sweep_z"] * self.beta * ww**0.5),
        )
        smoothing = np.diag(w * (1 + k2 * (c["smoothing_xz"] * length) ** 2))
        smoothing += d.T * (w * (c["smoothing_y"] * length) ** 2) @ d
        slip = (self.omega - self.alpha * self.mean) ** 2 / (c["force_bandwidth"] ** 2 * k2 * vv)
        power = c["force_intensity"] * length**2 * q**1.5 * (1 + slip / 8) ** -4
        mixing = np.diag(np.sqrt(power * (3 * self.stresses / q) ** 0.25).ravel())
        n = self.n
        mixing[:n, n : 2 * n] = mixing[:n, :n] * c["force_correlation"] * self.uv / q
        return transfer[: 3 * n] @ mixing @ np.kron(np.eye(3), sl.solve(smoothing, np.diag(w**0.5)))

    def svd(self, response):
        return sl.svd(self.root[:, None] * response[: 3 * self.n])


def solve(flow, wave, **keys):
    place = dict(zip(("alpha", "beta", "omega"), wave, strict=True))
    return fslm.solve(flow, **place, parity="both", ny=129, precision="double", totals=True, **keys)


@pytest.mark.parametrize("wave", WAVES)
def test_both_parities_their_total_and_the_pressure(flow, wave):
    data = solve(flow, wave, run="resolvent", pressure=True, modes=2, values=6, accuracy=1e-7)
    dense = Dense(flow, *wave)
    transfer = dense.resolvent()
    _, gains, forcing = dense.svd(transfer)
    assert data.status == 1 and set(data.resolvent_parity.values) == {0, 1}
    assert_close(data.resolvent_gain, gains[:6], rtol=1e-4)
    assert_close(data.resolvent_total, (gains**2).sum(), rtol=1e-2)

    for mode in (data.sel(mode=number, value=number) for number in (1, 2)):
        u = mode.resolvent_mode.values
        assert np.allclose(u[0], u[0, ::-1] * (-1 if mode.resolvent_parity else 1))
        # The two leading gains may be equal, so the mode is sought in the span of both.
        span = transfer @ forcing[:2].conj().T
        expected = (span @ sl.lstsq(span[: 3 * 129], u.ravel())[0]).reshape(4, -1)
        assert abs(u - expected[:3]).max() < 1e-3 * abs(u).max()
        assert (
            abs(mode.resolvent_pressure.values - expected[3]).max() < 1e-3 * abs(expected[3]).max()
        )
        shear = dense.nu * expected[[0, 2]] @ dense.d[0]
        assert abs(mode.resolvent_wall_shear.values - shear).max() < 1e-3 * abs(shear).max()


def test_a_long_tail_is_in_the_total():
    flow, wave = fslm.Flow.built_in(550), 2 * np.pi * 550 / np.array([1000, 30, 100])
    data, dense = solve(flow, wave, run="resolvent", modes=0), Dense(flow, *wave, n=513)
    total = sl.norm(dense.root[:, None] * dense.resolvent()[: 3 * 513]) ** 2
    assert (data.resolvent_gain**2).sum() < 0.6 * total
    assert_close(data.resolvent_total, total, rtol=1e-2)


@pytest.mark.parametrize("wave", WAVES)
def test_the_local_model_with_its_own_constants_and_with_others(flow, wave):
    factors = np.random.default_rng(1).uniform(0.7, 1.4, len(fslm.LOCAL_CONSTANTS))
    others = {key: x * f for (key, x), f in zip(fslm.LOCAL_CONSTANTS.items(), factors, strict=True)}
    for constants in (fslm.LOCAL_CONSTANTS, others):
        data, dense = solve(flow, wave, run="local", local=constants), Dense(flow, *wave)
        modes, amplitudes, _ = dense.svd(dense.local(constants))
        assert_close(data.local_eigenvalue[0], amplitudes[0] ** 2, rtol=2e-4)
        assert_close(data.local_eigenvalue, amplitudes[:5] ** 2, rtol=1e-2)
        assert_close(data.local_total, (amplitudes**2).sum(), rtol=1e-2)
        assert (
            sl.norm(modes[:, :2].conj().T @ (dense.root * data.local_mode.values.ravel())) > 0.9999
        )


def test_the_spectrum_and_its_convection_velocity(flow):
    alpha, beta, n = 2.0, 6.0, 65
    point, omega = 10, 24 + 6 * np.sinh(np.linspace(-3.5, 3.5, 60))
    densities = []
    for frequency in omega:
        dense = Dense(flow, alpha, beta, frequency, n)
        u, v, w = dense.local(fslm.LOCAL_CONSTANTS)[point::n]
        densities.append([np.vdot(a, b).real for a, b in ((u, u), (v, v), (w, w), (u, v))])
    weighted = np.array(densities) * np.hypot(6, omega - 24)[:, None] * 7 / 59
    with pytest.warns(fslm.FslmWarning):  # One pair of wavenumbers makes no variance.
        data = fslm.spectra(flow, y=1 + dense.y[point], alpha=alpha, beta=beta)
    assert_close(data.spectrum, 4 * weighted.sum(0), rtol=1e-2)
    speeds = omega @ weighted[:, :3] / weighted[:, :3].sum(0) / alpha
    assert_close(data.convection_velocity, speeds, rtol=1e-2)
