"""The operator: published values, and its agreement with the solver."""

import warnings

import numpy as np
import pytest
import scipy.linalg as sl
import xarray as xr

import fslm
from checks import assert_close

pytestmark = pytest.mark.filterwarnings("ignore:(laminar|the profile at):fslm.FslmWarning")
GEOMETRIES = ["channel", "pipe", "couette", "boundary_layer"]
# Blasius's delta_99 over his displacement thickness, and his wall shear in units of the first.
THICKNESSES, SHEAR = 4.90999 / 1.72079, 0.332057336 * 4.90999


def laminar(geometry, reynolds, **keys):
    """The operator, and the source's units of velocity and of length in ours."""
    length = 1 / THICKNESSES if geometry == "boundary_layer" else 1
    ratio = {"couette": 1, "boundary_layer": 1 / SHEAR}.get(geometry, 0.5)
    re_tau = (reynolds / length / ratio) ** 0.5
    flow = fslm.Flow.laminar(re_tau, geometry=geometry, height=keys.pop("height", None))
    waves = {name: k / length for name, k in keys.items()}
    return fslm.operator(flow, **waves), ratio * re_tau, length


@pytest.mark.parametrize(
    ("geometry", "reynolds", "keys", "speeds", "digits"),
    [
        ("channel", 1e4, {"alpha": 1, "beta": 0}, [0.23752649 + 0.00373967j], 8),
        (
            "pipe",
            1e3,
            {"alpha": 1, "beta": 1},
            [0.84674983 - 0.07086401j, 0.46914288 - 0.0911426j],
            8,
        ),
        (
            "boundary_layer",
            998.06,
            {"alpha": 0.30802, "beta": 0, "height": 2},
            [0.364123 + 0.00796j],
            6,
        ),
    ],
)
def test_published_eigenvalues(geometry, reynolds, keys, speeds, digits):
    operator, speed, length = laminar(geometry, reynolds, **keys)
    found = operator.eigenvalues(count=3).omega.values * length / keys["alpha"] / speed
    assert np.all(np.diff(found.imag) <= 0)
    for expected in speeds:
        assert abs(found - expected).min() < 10.0**-digits


@pytest.mark.parametrize(
    ("geometry", "keys", "growth", "time", "steps"),
    [
        ("channel", {"alpha": 0, "beta": 2.044}, 196.2, 75.7, (0.1, 0.1)),
        ("pipe", {"alpha": 0, "beta": 1}, 72.4, 48.8, (0.1, 0.1)),
        ("couette", {"alpha": 0.035, "beta": 1.6}, 1184.6, 117, (0.1, 1)),
        ("boundary_layer", {"alpha": 0, "beta": 0.65, "height": 2}, 1515, 782, (1, 1)),
    ],
)
def test_published_growth(geometry, keys, growth, time, steps):
    operator, speed, length = laminar(geometry, 1000, **keys)
    data = operator.growth((time + steps[1] * np.array([-1.5, 0, 1.5])) * length / speed)
    assert (data.status == 1).all() and data.growth.argmax("time") == 1
    assert abs(data.growth[1] - growth) <= 0.5 * steps[0]
    energy = (abs(data[["initial", "final"]]) ** 2 * data.weight).sum(["y", "component"])
    if geometry == "boundary_layer":
        # The rolls reach above the open top, and the streaks do not.
        assert (energy.final / energy.initial > data.growth).all()
    else:
        assert_close(energy.final / energy.initial, data.growth, rtol=1e-2)


def test_the_published_gain_of_couette_flow():
    operator, speed, _ = laminar("couette", 1000, alpha=0, beta=1.18)
    mass, matrix = operator.matrices()
    root = sl.cholesky(mass)
    gain = sl.svdvals(root @ sl.solve(matrix, root.conj().T))[0]
    assert_close(gain * speed, (1000 / 8.12) ** 2, rtol=1e-3)


@pytest.mark.parametrize("geometry", GEOMETRIES)
@pytest.mark.parametrize("model", ["resolvent", "eddy_resolvent"])
def test_a_forcing_mode_drives_its_response_mode(geometry, model):
    flow, wave = fslm.Flow.built_in(550, geometry=geometry), {"alpha": 1.5, "beta": 6}
    data = fslm.solve(
        flow, **wave, omega=24, run=model, forcing=True, accuracy=1e-8, precision="double"
    )
    operator, mode = fslm.operator(flow, **wave, model=model), data.sel(mode=1, value=1)
    expected, force = mode[f"{model}_gain"] * mode[f"{model}_mode"], mode[f"{model}_forcing"]
    found = operator.response(force, omega=24)
    assert found.status == 1 and abs(found.velocity - expected).max() < 1e-4 * abs(expected).max()

    mass, matrix = operator.matrices()
    q = sl.solve(matrix - 24j * mass, operator.load(force))
    assert abs(operator.velocity(q) - expected).max() < 1e-4 * abs(expected).max()
    uneven = fslm.resample(mode, np.linspace(*data.y.values[[0, -1]], 3000))[f"{model}_forcing"]
    found = operator.response(uneven.T, omega=24, y=data.y)
    assert abs(found.velocity - expected).max() < 1e-3 * abs(expected).max()


@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_the_covariance_is_the_sum_of_the_responses(geometry):
    flow, wave = fslm.Flow.built_in(180, geometry=geometry), {"alpha": 1, "beta": 3}
    steps = np.linspace(-7, 7, 141)
    keys = {"run": "eddy_resolvent", "modes": 30, "values": 30, "ny": 65, "accuracy": 1e-3}
    keys |= {"parity": "both"} if geometry == "channel" else {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fslm.FslmWarning)
        data = fslm.solve(flow, **wave, omega=15 + 3 * np.sinh(steps), **keys)
    shapes = (data.eddy_resolvent_mode * data.weight**0.5).values.reshape(141, 30, -1)
    sizes = data.eddy_resolvent_gain.values * np.sqrt(0.3 * np.cosh(steps) / 2 / np.pi)[:, None]
    expected = sl.svdvals((shapes * sizes[..., None]).reshape(141 * 30, -1))[0] ** 2
    found = fslm.operator(flow, **wave, model="eddy_resolvent").covariance()
    assert found.status == 1
    assert_close(found.eigenvalue[0], expected, rtol=1e-2)


@pytest.mark.parametrize("geometry", GEOMETRIES)
@pytest.mark.parametrize("model", ["slm", "fslm", "local"])
def test_the_other_models_are_stable_and_damped_more_than_the_resolvent(geometry, model):
    flow = fslm.Flow.built_in(180, geometry=geometry)
    own, plain = (fslm.operator(flow, alpha=1, beta=4, model=m) for m in (model, "resolvent"))
    found = own.eigenvalues(3)
    assert found.sizes["value"] == 3 and found.omega[0].imag < 0
    assert_close((abs(found.mode) ** 2 * found.weight).sum(["y", "component"]), 1, rtol=1e-4)
    growth = own.growth([0, 0.3]).growth
    assert growth[0] == pytest.approx(1) and growth[1] < plain.growth(0.3).growth


def test_what_cannot_be_resolved_is_left_out_or_flagged():
    operator = fslm.operator(fslm.Flow.built_in(1e6), alpha=2000, beta=2000, parity="odd", ny=9)
    with pytest.warns(fslm.FslmWarning, match="confirms only"):
        assert (operator.eigenvalues().error_estimate <= 1e-4).all()
    with pytest.warns(fslm.FslmWarning, match="finest mesh"):
        assert operator.growth(0.5).status == 3


def test_bad_input_is_refused(flow):
    operator = fslm.operator(flow, alpha=1, beta=2)
    outside = xr.DataArray(np.ones((3, 5)), {"y": np.arange(5.0)}, ("component", "y"))
    for call, words in [
        (lambda: fslm.operator(flow, alpha=[1, 2], beta=1), "one pair"),
        (lambda: fslm.operator(flow, alpha=0, beta=0), "not zero"),
        (lambda: fslm.operator(flow, alpha=1, beta=1, model="spod"), "choices"),
        (lambda: fslm.operator(flow, alpha=1, beta=1, elements=999), "elements"),
        (lambda: operator.growth(-1), "negative"),
        (lambda: operator.eigenvalues(0), "whole number"),
        (lambda: operator.response(np.ones((3, 5)), 1), "DataArray"),
        (lambda: operator.response(outside, 1), "inside the flow"),
        (lambda: operator.velocity([1, 2]), "one vector"),
        (laminar("channel", 1e4, alpha=1, beta=0)[0].covariance, "unstable"),
    ]:
        with pytest.raises(ValueError, match=words):
            call()


@pytest.mark.parametrize("re_tau", [1e4, 1e6])
def test_the_modes_of_the_centre_are_a_harmonic_oscillators(re_tau):
    flow, alpha = fslm.Flow.built_in(re_tau), 2 * np.pi * re_tau / 1000
    found = fslm.operator(flow, alpha=alpha, beta=10 * alpha, parity="odd", ny=9).eigenvalues(5)
    near, centre = flow.profiles([0.99, 1]).mean_velocity.values
    unit = np.sqrt(1j * alpha * (centre - near) / 0.01**2 / re_tau)
    expected = alpha * centre - 101j * alpha**2 / re_tau - unit * np.arange(1, 11, 2)
    assert abs(found.omega - expected).max() < 0.05 * abs(unit)


def test_a_force_narrower_than_the_mesh_is_felt():
    operator = fslm.operator(fslm.Flow.built_in(5200), alpha=1, beta=3, model="eddy_resolvent")
    s, sizes = np.linspace(-3, 3, 61), []
    for width in (1, 3):
        y, bump = -1 + (1000 + width * s) / 5200, np.exp(-s * s) / width
        force = xr.DataArray([0 * s, 0 * s, bump], {"component": list("uwv"), "y": y})
        with warnings.catch_warnings(action="ignore", category=fslm.FslmWarning):
            sizes.append(abs(operator.response(force, 15, y=-0.7).velocity).max())
    assert sizes[0] > 0
    assert_close(sizes[1], sizes[0], rtol=1e-2)
