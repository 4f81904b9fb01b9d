"""An independent check: collocation in u, v, w and p across the whole channel, with no parity."""

import numpy as np
import pytest
import scipy.linalg as sl

import fslm
from benchmarks.dense import chebyshev
from checks import assert_close

pytestmark = pytest.mark.numerical

WAVES = [(1.0, 11.0, 11.0), (-2.0, 3.0, -31.0), (0.0, 2.0, 0.5)]


class Dense:
    def __init__(self, flow, alpha, beta, omega, n=129):
        self.alpha, self.beta, self.omega, self.n = alpha, beta, omega, n
        self.y, self.d, self.weights = chebyshev(n)
        self.root, self.nu = np.sqrt(np.tile(self.weights, 3)), 1 / flow.re_tau
        at = flow.profiles(1 - abs(self.y))
        self.mean, self.uv = at.mean_velocity.values, -np.sign(self.y) * at.uv.values
        self.stresses = np.maximum([at.uu, at.vv, at.ww], 1e-30)
        self.eddy = at.eddy_viscosity.values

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
        n, d, w = self.n, self.d, self.weights
        form = self.second_form if "depth" in c else self.first_form
        length, viscosity, damping, powers, band, (drift, correlation, width, depth) = form(c)
        transfer = self.transfer(self.mean + drift * (d @ (length * self.uv)), viscosity, damping)
        smoothing = np.diag(w * (1 + (self.alpha**2 + self.beta**2) * (width * length) ** 2))
        smoothing += d.T * (w * (depth * length) ** 2) @ d
        colour = (1 + (self.omega - self.alpha * self.mean) ** 2 / (8 * band)) ** -4
        mixing = np.diag(np.sqrt(powers * colour).ravel())
        mixing[:n, n : 2 * n] = mixing[:n, :n] * correlation * self.uv / self.stresses.sum(0)
        return transfer[: 3 * n] @ mixing @ np.kron(np.eye(3), sl.solve(smoothing, np.diag(w**0.5)))

    def first_form(self, c):
        (uu, vv, ww), q = self.stresses, self.stresses.sum(0)
        k2, r = self.alpha**2 + self.beta**2, (1 - self.y**2) / 2
        length = r / (1 + c["length_saturation"] * r) + c["length_floor_plus"] * self.nu
        return (
            length,
            self.nu + c["viscosity"] * length * vv,
            np.hypot(c["sweep_x"] * self.alpha * uu**0.5, c["sweep_z"] * self.beta * ww**0.5),
            c["force_intensity"] * length**2 * q**1.5 * (3 * self.stresses / q) ** 0.25,
            c["force_bandwidth"] ** 2 * k2 * vv,
            [c[key] for key in ("drift", "force_correlation", "smoothing_xz", "smoothing_y")],
        )

    def second_form(self, c):
        (uu, vv, ww), q, nu = self.stresses, self.stresses.sum(0), self.nu
        k2, r = self.alpha**2 + self.beta**2, (1 - self.y**2) / 2
        length = r + c["floor_plus"] * nu
        near = 1 - r / length
        power = c["intensity"] * length**2 * q * (1 + k2 * (c["width"] * length) ** 2) ** 1.5
        powers = power * (3 * self.stresses) ** 0.5
        powers /= (1 + c["cutoff"] ** 2 * k2 * (nu**3 * length) ** 0.5) ** 4
        powers[1] *= (1 + c["wall_lift"] * near) * (1 - c["spanwise_lift"] * self.alpha**2 / k2)
        return (
            length,
            nu * (1 + c["mean_viscosity"] * self.eddy)
            + c["energy_viscosity"] * length * vv * q**1.5,
            (c["wall_sweep"] * near**2 + c["outer_sweep"] * r)
            * np.hypot(self.alpha * uu**0.5, self.beta * ww**0.5),
            powers,
            c["bandwidth"] ** 2 * k2 * vv + (c["shear_bandwidth"] * self.d @ self.mean) ** 2,
            [c[key] for key in ("drift_strength", "correlation", "width", "depth")],
        )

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
@pytest.mark.parametrize("own", fslm.LOCAL_FORMS.values())
def test_the_local_model_with_its_own_constants_and_with_others(flow, wave, own):
    factors = np.random.default_rng(1).uniform(0.7, 1.2, len(own))
    for constants in (own, {key: x * f for (key, x), f in zip(own.items(), factors, strict=True)}):
        data, dense = solve(flow, wave, run="local", local=constants), Dense(flow, *wave)
        modes, amplitudes, _ = dense.svd(dense.local(constants))
        assert_close(data.local_eigenvalue[0], amplitudes[0] ** 2, rtol=2e-4)
        assert_close(data.local_eigenvalue, amplitudes[:5] ** 2, rtol=1e-2)
        assert_close(data.local_total, (amplitudes**2).sum(), rtol=1e-2)
        assert (
            sl.norm(modes[:, :2].conj().T @ (dense.root * data.local_mode.values.ravel())) > 0.9999
        )


@pytest.mark.parametrize(("form", "reference"), [(1, 20), (2, 20), (2, 40)])
def test_the_spectrum_its_convection_velocity_and_a_second_height(flow, form, reference):
    alpha, beta, n = 2.0, 3.0, 65
    point, omega = 10, 24 + 6 * np.sinh(np.linspace(-3.5, 3.5, 60))
    densities = []
    for frequency in omega:
        dense = Dense(flow, alpha, beta, frequency, n)
        response = dense.local(fslm.LOCAL_FORMS[form])
        u, v, w = own = response[point::n]
        pairs = [(u, u), (v, v), (w, w), (u, v), *zip(response[reference::n], own, strict=True)]
        densities.append([np.vdot(a, b) for a, b in pairs])
    weighted = np.array(densities) * np.hypot(6, omega - 24)[:, None] * 7 / 59
    keys = {"local": {"form": form}, "reference_y_plus": 180 * (1 + dense.y[reference])}
    with pytest.warns(fslm.FslmWarning):  # One pair of wavenumbers makes no variance.
        data = fslm.spectra(flow, y=1 + dense.y[point], alpha=alpha, beta=beta, **keys)
    assert_close(data.spectrum, 4 * weighted.sum(0)[:4].real, rtol=1e-2)
    assert_close(data.cross_spectrum, 4 * weighted.sum(0)[4:], rtol=1e-2)
    speeds = omega @ weighted[:, :3].real / weighted[:, :3].real.sum(0) / alpha
    assert_close(data.convection_velocity, speeds, rtol=1e-2)


@pytest.mark.filterwarnings("ignore::fslm.FslmWarning")
@pytest.mark.parametrize("seed", range(4))
def test_coherence_is_one_at_the_reference_and_less_elsewhere(seed):
    random = np.random.default_rng(seed)
    re_tau = 180 * 5000 ** random.random()
    heights, k = 5 * (0.39 * re_tau) ** random.random(3), np.geomspace(0.1, re_tau / 5, 6)
    flow = fslm.Flow.built_in(re_tau)
    data = fslm.spectra(flow, y_plus=heights, reference_y_plus=heights[0], alpha=k, beta=k)
    assert (data.status == 1).all()
    assert_close(data.streamwise_coherence[0], np.ones((6, 3)), rtol=1e-12)
    assert abs(data.streamwise_phase[0]).max() < 1e-12
    assert (data.streamwise_coherence[1:] < 1).all()
