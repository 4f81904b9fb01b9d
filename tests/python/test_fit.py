"""Profiles as a laboratory measures them: sparse, noisy, far from the wall, and with faults."""

import pickle
import warnings

import numpy as np
import pytest
import xarray as xr

import fslm
import measured

pytestmark = pytest.mark.filterwarnings("ignore:the (built-in )?profile:fslm.FslmWarning")

GEOMETRIES = ["channel", "pipe", "couette", "boundary_layer"]
NU = 1.5e-5
THICKNESS = 0.1
LIMITS = {
    "U+": 0.35,
    "Eddy resolvent's gain": 0.04,
    "Re_tau, with u_tau fitted": 0.03,
    "Re_tau, with the thickness fitted too": 0.12,
}


class Traverse:
    """Rows of a built-in flow in SI units, which a test may spoil before it reads them."""

    def __init__(self, folder, geometry, re_tau=4000, first=20, noise=0.004):
        self.path = folder / "traverse.dat"
        self.truth = fslm.Flow.built_in(re_tau, geometry=geometry)
        self.u_tau = re_tau * NU / THICKNESS
        last = 1.4 if geometry == "boundary_layer" else 1
        self.distance = np.geomspace(first / re_tau, last, 40)
        exact = self.truth.profiles(self.distance)
        scatter = np.random.default_rng(5).normal(1, noise, (2, 40))
        self.columns = {
            "y": THICKNESS * self.distance,
            "U": self.u_tau * exact.mean_velocity.values * scatter[0],
            "uu": self.u_tau**2 * exact.uu.values * scatter[1],
        }
        self.scales = {"nu": NU, "u_tau": self.u_tau, "half_height": THICKNESS}

    def read(self, fit=True, **changes):
        """The flow, or None if it is refused, and all that was said of the table."""
        table = np.transpose(list(self.columns.values()))
        np.savetxt(self.path, table, header=" ".join(self.columns))
        keys = self.scales | changes
        with warnings.catch_warnings(record=True, action="always") as caught:
            try:
                flow = fslm.Flow.read(self.path, geometry=self.truth.geometry, fit=fit, **keys)
            except ValueError as refusal:
                return None, str(refusal)
        return flow, "\n".join(str(warning.message) for warning in caught)

    def largest_error(self, flow):
        distance = np.geomspace(0.1 / self.truth.re_tau, 1, 300)
        found, exact = (own.profiles(distance).mean_velocity.values for own in (flow, self.truth))
        return abs(found - exact).max()


@pytest.mark.numerical
@pytest.mark.parametrize("geometry", ["channel", "pipe", "boundary_layer"])
def test_published_flows_are_found_again_from_noisy_samples(published, geometry):
    flows = [flow for flow in measured.published(published) if flow.geometry == geometry]
    assert len(flows) >= 4
    for truth in flows:
        errors = measured.errors(truth, seeds=10, run=["eddy_resolvent"])
        for name in errors.keys() & LIMITS.keys():
            assert np.max(errors[name]) < LIMITS[name], (truth, name)
        assert errors["U+"]


@pytest.mark.parametrize("re_tau", [200, 4000, 9e5])
@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_each_flow_is_fitted_with_and_without_its_scales(tmp_path, geometry, re_tau):
    traverse = Traverse(tmp_path, geometry, re_tau)
    flow, said = traverse.read()
    assert said == "" and traverse.largest_error(flow) < 0.25
    assert 0.002 < flow.measurements().mean_velocity.noise < 0.006

    thickness = None if geometry == "boundary_layer" else THICKNESS
    flow, said = traverse.read(u_tau=None, half_height=thickness)
    assert said == "" and flow.re_tau == pytest.approx(re_tau, rel=0.02 if thickness else 0.06)
    assert flow.measurements().u_tau == pytest.approx(traverse.u_tau, rel=0.02)


@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_a_pitot_tubes_mean_is_enough_for_every_model(tmp_path, geometry):
    traverse = Traverse(tmp_path, geometry, re_tau=20000, first=150)
    del traverse.columns["uu"]
    flow, said = traverse.read()
    wave = {"lambda_x_plus": 1000, "beta": 1257, "c_plus": 10, "modes": 0}
    run = ["eddy_resolvent", "fslm", "local"]
    found, exact = (fslm.solve(own, run=run, **wave) for own in (flow, traverse.truth))
    assert said == "" and found.status == 1 and "uu, vv, ww, uv" in found.profile_account
    for name in ("eddy_resolvent_gain", "fslm_eigenvalue", "local_eigenvalue"):
        assert found[name].values[0] == pytest.approx(exact[name].values[0], rel=0.05)


@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_without_a_fit_the_wall_layer_is_filled_in_and_the_key_is_named(tmp_path, geometry):
    traverse = Traverse(tmp_path, geometry, re_tau=20000, first=150, noise=0)
    flow, said = traverse.read(fit=False)
    assert "wall layer is taken from" in said and "vv, ww, uv" in said and "noise" not in said
    assert "fit = true" in said and traverse.largest_error(flow) < 0.05
    peak = [own.profiles(15 / own.re_tau).uu.item() for own in (flow, traverse.truth)]
    assert peak[0] == pytest.approx(peak[1], rel=0.01)

    _, said = Traverse(tmp_path, geometry, first=2).read(fit=False)
    assert "noise of about" in said and "fit = true" in said


def rough(traverse):
    traverse.columns["U"] -= 4 * traverse.u_tau


def adverse_gradient(traverse):
    traverse.columns["U"] += (
        5 * traverse.u_tau * np.sin(np.pi / 2 * traverse.distance.clip(0, 1)) ** 2
    )


def rms_for_variance(traverse):
    traverse.columns["uu"] **= 0.5


def variance_for_rms(traverse):
    traverse.columns["u_rms"] = traverse.columns.pop("uu")


def millimetres(traverse):
    traverse.columns["y"] *= 1000
    traverse.scales["half_height"] *= 1000


def kilometres_an_hour(traverse):
    traverse.columns["U"] *= 3.6


def square_centimetres(traverse):
    traverse.columns["uu"] *= 1e4


def one_bad_row(traverse):
    traverse.columns["U"][20] *= 1.15


@pytest.mark.parametrize("geometry", ["pipe", "boundary_layer"])
@pytest.mark.parametrize(
    "spoil, cause",
    [
        (rough, "rough"),
        (adverse_gradient, "pressure gradient"),
        (rms_for_variance, "looks like RMS"),
        (variance_for_rms, "named as an RMS"),
        (millimetres, "units must agree"),
        (kilometres_an_hour, "units"),
        (square_centimetres, "units"),
        (one_bad_row, "check that row"),
    ],
)
def test_a_fault_is_named_whether_the_scales_are_given_or_fitted(tmp_path, geometry, spoil, cause):
    traverse = Traverse(tmp_path, geometry, first=60)
    spoil(traverse)
    thickness = None if geometry == "boundary_layer" else traverse.scales["half_height"]
    for changes in ({}, {"u_tau": None}, {"u_tau": None, "half_height": thickness}):
        _, said = traverse.read(**changes)
        assert cause in said and "traverse.dat" in said, changes


@pytest.mark.parametrize("column", [0, 1])
def test_a_column_with_a_unit_in_each_cell_is_named(tmp_path, project, column):
    lines = (project / "configs/data/hot_wire.csv").read_text().splitlines()
    rows = [line.split(",") for line in lines[2:]]
    for row in rows:
        row[column] += " m"
    (tmp_path / "wire.csv").write_text("\n".join([lines[1], *map(",".join, rows)]))
    with (
        warnings.catch_warnings(action="error"),
        pytest.raises((ValueError, fslm.FslmWarning), match=f"column {column + 1} .* m`"),
    ):
        fslm.Flow.read(tmp_path / "wire.csv", geometry="boundary_layer", nu=NU, fit=True)


def test_the_superpipes_lower_logarithmic_law_is_no_fault(tmp_path):
    traverse = Traverse(tmp_path, "pipe", re_tau=1e5, first=150)
    traverse.columns["U"] -= 0.9 * traverse.u_tau
    flow, said = traverse.read()
    difference = traverse.truth.profiles(0.1).mean_velocity - flow.profiles(0.1).mean_velocity
    assert said == "" and difference.item() == pytest.approx(0.9, abs=0.15)


def test_arrays_are_fitted_as_a_file_is(tmp_path):
    traverse = Traverse(tmp_path, "boundary_layer")
    flow, _ = traverse.read()
    rows = flow.measurements()
    again = fslm.Flow.from_arrays(
        4000, rows.distance, rows.mean_velocity, uu=rows.uu, geometry=flow.geometry, fit=True
    )
    xr.testing.assert_allclose(again.profiles([0.01, 0.5]), flow.profiles([0.01, 0.5]), rtol=1e-6)


@pytest.fixture
def hot_wire(project):
    path = project / "configs/data/hot_wire.csv"
    return fslm.Flow.read(path, geometry="boundary_layer", nu=NU, fit=True)


def test_the_program_and_a_pickled_flow_give_the_same_fit(hot_wire, project, run):
    config = f"""
        [flow]
        profiles = ['{project}/configs/data/hot_wire.csv']
        geometry = "boundary_layer"
        nu = {NU}
        fit = true
        [[wave]]
        alpha = 2
        beta = 6
        c_plus = 18
    """
    stored = fslm.open(run(config))
    again = pickle.loads(pickle.dumps(hot_wire))
    solved = fslm.solve(again, alpha=2, beta=6, c_plus=18)
    assert stored.fslm_eigenvalue.values.ravel()[0] == solved.fslm_eigenvalue[0]
    rows = again.measurements()
    for data in (stored, solved):
        assert data.profile_account == rows.account
        assert (data.fitted_u_tau, data.fitted_half_height) == (rows.u_tau, rows.half_height)


def test_the_figure_has_the_points_and_their_residuals(hot_wire):
    mean, _, residuals, _ = fslm.plot.fit(hot_wire).axes
    rows = hot_wire.measurements()
    np.testing.assert_array_equal(mean.lines[0].get_ydata(), rows.mean_velocity)
    percent = residuals.lines[-1].get_ydata()
    assert np.std(percent) == pytest.approx(100 * rows.mean_velocity.noise, rel=0.2)
    with pytest.raises(ValueError, match="fit=True"):
        fslm.plot.fit(fslm.Flow.built_in(180))
