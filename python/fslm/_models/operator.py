"""A model's operator at one pair of wavenumbers: its eigenvalues, growth and responses.

Each result is found on finer and finer meshes until two in a row agree, and is then labelled.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from .. import _core
from .._bridge.geometry import Geometry
from .._bridge.values import Complex, Real, numbers, plain, whole
from .._flow import Flow
from .._messages import relayed, warn
from .._results.checks import along_y, in_order
from .._results.description import OK
from .._results.interpolation import smoothly
from .._results.labels import re_tau_coordinate, wall_coordinates
from .analyses import Optimal, covariance, eigenvalues, growth, mismatches
from .discrete import Discrete, Mode, quadrature

# The meshes that are tried in turn have these numbers of elements.
LEVELS = [20, 30, 45, 68, 102, 153, 230]
# The responses on all of those meshes are compared on the quadrature of one with this many.
COMPARISON_ELEMENTS = 45
# The mesh of `matrices` has this many elements, unless the caller chooses.
USUAL_ELEMENTS = 96
# Eigenvalues are refined towards this share of the accuracy, since their digits are compared.
EIGENVALUE_AIM = 1e-3
# The error of a growth is relative to the growth, or to this if that has decayed further.
LEAST_GROWTH = 1e-12
# At most about this many of a force's own points divide the quadrature of its load.
FORCE_POINTS = 200
# The caller's points may lie outside the flow by this much, which allows for rounding.
OUTSIDE_TOLERANCE = 1e-9
# This is the status of a result on which even the two finest meshes disagree.
UNDER_RESOLVED = _core.STATUS.index("under-resolved")
Found = TypeVar("Found")


class Force(NamedTuple):
    # The points ascend.
    y: Real
    # The values are as (component, y).
    values: Complex


class Operator:
    """A linear operator, from `fslm.operator`.

    A wave goes as exp(i (alpha x + beta z - omega t)), and the energy is that of the whole flow.
    Each result is refined until a finer mesh agrees with it. It has that `error_estimate` and a
    `status`, where 1 is ok, and draws a warning if it is flagged.
    """

    def __init__(self, flow: Flow, model: str, keys: dict[str, Any], elements: int | None) -> None:
        with relayed():
            self._core = _core.Operator(flow._core, plain({**keys, "omega": 0, "run": model}))
        alpha, beta, accuracy, parities, y, weights = self._core.describe()
        self._alpha = alpha
        self._beta = beta
        self._accuracy = accuracy
        self._parities = parities
        self._y = np.array(y)
        self._weights = weights
        self._flow = flow
        self._model = model
        self._geometry = Geometry(flow.geometry, flow._core.depth)
        self._wall = self._geometry.lower_wall()
        # `matrices`, `load` and `velocity` share this one mesh, which is never refined.
        elements = USUAL_ELEMENTS if elements is None else whole("elements", elements)
        self._fixed_mesh = self._discrete(elements)

    def __repr__(self) -> str:
        wave = f"alpha = {self._alpha:.6g}, beta = {self._beta:.6g}"
        return f"<fslm.Operator of {self._model} at {wave}, Re_tau = {self._flow.re_tau:.6g}>"

    def _discrete(self, elements: int, omega: float | None = None) -> list[Discrete]:
        """Give the operator of each parity on one mesh, which is graded for `omega` if given."""
        breaks = self._core.breaks(elements, omega)
        parities = range(len(self._parities))
        return [Discrete(self._core, parity, breaks, self._wall) for parity in parities]

    def _refined(
        self,
        solve: Callable[[list[Discrete]], Found],
        change: Callable[[Found, Found], float],
        aim: float = 1,
        omega: float | None = None,
    ) -> tuple[Found, Found]:
        """Refine until the change is within `aim` times the accuracy. Give the last two results."""
        fine = solve(self._discrete(LEVELS[0], omega))
        for elements in LEVELS[1:]:
            coarse = fine
            fine = solve(self._discrete(elements, omega))
            if change(coarse, fine) <= aim * self._accuracy:
                break
        return coarse, fine

    def _dataset(
        self, variables: dict[str, Any], y: Real, errors: xr.Variable | None
    ) -> xr.Dataset:
        """Label a result, and flag it where its errors are more than the accuracy allows."""
        re_tau = self._flow.re_tau
        axes = {"y": ("y", y, {"units": "h"}), "component": _core.LABELS["component"]}
        attrs = {"model": self._model, "geometry": self._geometry.name, "re_tau": re_tau}
        coordinates = {
            **re_tau_coordinate(re_tau),
            **wall_coordinates(y - self._wall, re_tau),
            "alpha": xr.Variable((), self._alpha),
            "beta": xr.Variable((), self._beta),
        }
        data = xr.Dataset(variables, axes, attrs).assign_coords(coordinates)
        if "value" in data.dims:
            data.coords["value"] = 1 + np.arange(data.sizes["value"])
        if np.array_equal(y, self._y):
            data["weight"] = ("y", self._weights)
        if errors is not None:
            is_ok = errors.values <= self._accuracy
            data["error_estimate"] = errors
            data["status"] = (errors.dims, np.where(is_ok, OK, UNDER_RESOLVED))
            if not is_ok.all():
                warn(
                    f"the finest mesh leaves an error of up to {errors.values.max():.1e}, against "
                    f"the {self._accuracy:.1e} allowed; see status, or raise accuracy"
                )
        return data

    def _modes(self, modes: list[Mode], dim: str) -> dict[str, Any]:
        """Sample modes, so that each has unit energy and is real and positive where largest."""
        parities = [self._parities[mode.mesh.parity] for mode in modes]
        samples = [mode.sampled(self._y) for mode in modes]
        # The shape is stated, since there may be no modes.
        shapes = np.reshape(samples, (len(modes), 3, len(self._y)))
        return {
            "mode": ((dim, "component", "y"), shapes),
            "parity": (dim, np.array(parities, str)),
        }

    def eigenvalues(self, count: int = 10) -> xr.Dataset:
        """The least stable frequencies `omega`, with their `mode` and `parity`.

        A wave grows if the imaginary part of its frequency is positive. Only those that a finer
        mesh confirms are given, so there may be fewer than `count`.
        """
        count = whole("count", count)

        def change(coarse: list[Mode], fine: list[Mode]) -> float:
            worst = float(mismatches(coarse, fine[:count]).max())
            # A mesh with too few eigenvalues is never fine enough.
            return worst + 1 if len(fine) < count else worst

        coarse, fine = self._refined(eigenvalues, change, EIGENVALUE_AIM)
        error = mismatches(coarse, fine)
        kept = np.flatnonzero(error <= self._accuracy)[:count]
        if len(kept) < count or kept[-1] >= count:
            warn(
                f"a finer mesh confirms only {(kept < count).sum()} of the {count} least stable "
                "eigenvalues. The rest are left out, so some true ones may be missing too"
            )
        modes = [fine[i] for i in kept]
        omega = np.array([mode.value for mode in modes], complex)
        variables = {"omega": ("value", omega, {"units": "u_tau/h"}), **self._modes(modes, "value")}
        return self._dataset(variables, self._y, xr.Variable("value", error[kept]))

    def growth(self, time: ArrayLike) -> xr.Dataset:
        """The largest ratio of the energy at each time to that at the start, as `growth`.

        `initial` is the shape of unit energy that grows most, and `final` is what it becomes.
        In a boundary layer the ratio counts the potential flow above the open top as well.
        """
        times = numbers("time", time)
        if times.min() < 0:
            raise ValueError("time cannot be negative; give it in units of h / u_tau")

        def solve(parities: list[Discrete]) -> list[Optimal]:
            return growth(parities, times)

        def errors(coarse: list[Optimal], fine: list[Optimal]) -> Real:
            coarse_growth = np.array([optimal.growth for optimal in coarse])
            fine_growth = np.array([optimal.growth for optimal in fine])
            gaps = abs(coarse_growth - fine_growth)
            return np.asarray(gaps / np.maximum(fine_growth, LEAST_GROWTH))

        def change(coarse: list[Optimal], fine: list[Optimal]) -> float:
            return float(errors(coarse, fine).max())

        coarse, fine = self._refined(solve, change)
        ratios = [optimal.growth for optimal in fine]
        initial = self._modes([optimal.initial for optimal in fine], "time")
        final = [optimal.final.sampled(self._y, like=optimal.initial) for optimal in fine]
        variables = {
            "growth": ("time", ratios, {"long_name": "energy growth"}),
            "initial": initial["mode"],
            "final": (("time", "component", "y"), final),
            "parity": initial["parity"],
        }
        data = self._dataset(variables, self._y, xr.Variable("time", errors(coarse, fine)))
        data.coords["time"] = ("time", times, {"units": "h/u_tau", "long_name": "time"})
        return data if np.ndim(time) else data.isel(time=0)

    def _force(self, force: xr.DataArray) -> Force:
        """Check the caller's force, and put its components and its points in order."""
        if isinstance(force, xr.DataArray):
            force = along_y(force.to_dataset(name="force"))["force"]
            single = [dim for dim in force.dims if dim != "component" and force[dim].size == 1]
            force = force.squeeze(single)
        if not (
            isinstance(force, xr.DataArray)
            and set(force.dims) == {"component", "y"}
            and "y" in force.coords
            and force.sizes["component"] == 3
            and np.isfinite(force).all()
        ):
            raise ValueError(
                "force must be a finite DataArray over three components and the coordinate y"
            )
        force = in_order(force.to_dataset(name="force"))["force"]
        force = force.drop_duplicates("y").sortby("y").transpose("component", "y")
        return Force(self._inside(force["y"].values), force.values.astype(complex))

    def _inside(self, y: ArrayLike) -> Real:
        """Check that the caller's points are inside the flow."""
        points = numbers("y", y)
        low = self._y[0]
        high = self._y[-1]
        if points.min() < low - OUTSIDE_TOLERANCE or points.max() > high + OUTSIDE_TOLERANCE:
            raise ValueError(f"y must be inside the flow, from {low:g} to {high:g}")
        return points

    def _loads(self, parities: list[Discrete], force: Force) -> list[Complex]:
        """Give the load of a force on each parity."""
        # The force may be narrower than an element, so its own points divide the quadrature too.
        stride = 1 + len(force.y) // FORCE_POINTS
        distances = np.r_[force.y[::stride], force.y[-1]] - self._wall
        # Points in the upper half of the flow count by their mirror images in the lower half.
        mirror_images = 2 - distances
        mesh_breaks = parities[0].breaks
        breaks = np.r_[mesh_breaks, distances, mirror_images].clip(0, mesh_breaks[-1])
        points, weights = quadrature(self._geometry, np.unique(breaks).tolist())
        weighted_force = weights * smoothly(force.y, force.values, points)
        return [mesh.load(points, weighted_force) for mesh in parities]

    def response(self, force: xr.DataArray, omega: float, y: ArrayLike | None = None) -> xr.Dataset:
        """The `velocity` that a force drives at a frequency, on the force's points or on `y`.

        `force` is over `component` and `y`, at any points. It is interpolated between them, and is
        zero outside them. With one parity, only the force's part of that parity acts.
        """
        checked_force = self._force(force)
        if np.ndim(omega):
            raise ValueError("omega must be one real number")
        omega = numbers("omega", omega).item()
        points = checked_force.y if y is None else self._inside(y)
        # Meshes are compared on one quadrature, which resolves the response. So each response is
        # sampled at the points of that quadrature first, and at the caller's after them.
        comparison = quadrature(self._geometry, self._core.breaks(COMPARISON_ELEMENTS, omega))
        everywhere = np.r_[comparison.y, points]
        compared = len(comparison.y)

        def solve(parities: list[Discrete]) -> Complex:
            loads = self._loads(parities, checked_force)
            parts = []
            for mesh, load in zip(parities, loads, strict=True):
                parts.append(mesh.velocity(mesh.response(load, omega), everywhere))
            return np.asarray(np.sum(parts, 0))

        def energy(velocity: Complex) -> Any:
            return (abs(velocity[:, :compared]) ** 2 @ comparison.weights).sum()

        def change(coarse: Complex, fine: Complex) -> float:
            size = energy(fine)
            return float(np.sqrt(energy(coarse - fine) / size)) if size else 0.0

        coarse, fine = self._refined(solve, change, omega=omega)
        variables = {"velocity": (("component", "y"), fine[:, compared:])}
        data = self._dataset(variables, points, xr.Variable((), change(coarse, fine)))
        return data.assign_coords(omega=omega)

    def covariance(self, count: int = 5) -> xr.Dataset:
        """The leading `eigenvalue` and `mode` of the velocity's covariance under white noise.

        The noise has unit intensity in y and in time. So the covariance is the integral of R R*
        over all frequencies, divided by 2 pi, where R is the resolvent. The error is the first's.
        """
        count = whole("count", count)

        def change(coarse: list[Mode], fine: list[Mode]) -> float:
            if not (coarse and fine):
                return np.inf
            return abs(coarse[0].value / fine[0].value - 1)

        coarse, fine = self._refined(covariance, change)
        if not fine:
            raise ValueError("the operator is unstable, so it has no covariance; see eigenvalues()")
        modes = fine[:count]
        values = [mode.value.real for mode in modes]
        variables = {"eigenvalue": ("value", values), **self._modes(modes, "value")}
        return self._dataset(variables, self._y, xr.Variable((), change(coarse, fine)))

    def matrices(self) -> tuple[Complex, Complex]:
        """`mass` and `matrix`, such that mass dq/dt + matrix q = load.

        q* mass q is the energy; in a boundary layer it includes that above the open top. Each
        parity has a block. The mesh has `elements`, and is not checked against a finer one.
        """
        from scipy.linalg import block_diag

        blocks = [mesh.matrices for mesh in self._fixed_mesh]
        mass = block_diag(*(block.inertia for block in blocks))
        matrix = block_diag(*(block.matrix for block in blocks))
        return mass, matrix

    def load(self, force: xr.DataArray) -> Complex:
        """The load of a force, for `matrices`. The force is as in `response`."""
        return np.concatenate(self._loads(self._fixed_mesh, self._force(force)))

    def velocity(self, q: ArrayLike, y: ArrayLike | None = None) -> xr.DataArray:
        """u, v and w of a vector `q` of `matrices`, on the usual points or on `y`."""
        sizes = [len(mesh.matrices.inertia) for mesh in self._fixed_mesh]
        vector = np.asarray(q, complex)
        if vector.shape != (sum(sizes),):
            raise ValueError(f"q has the shape {vector.shape}; give one vector of {sum(sizes)}")
        points = self._y if y is None else self._inside(y)
        blocks = np.split(vector, np.cumsum(sizes)[:-1])
        parities = zip(self._fixed_mesh, blocks, strict=True)
        values = sum(mesh.velocity(block, points) for mesh, block in parities)
        data = self._dataset({"velocity": (("component", "y"), values)}, points, errors=None)
        return data["velocity"]


def operator(
    flow: Flow, *, model: str = "resolvent", elements: int | None = None, **keys: Any
) -> Operator:
    """The linear operator of a model at one pair of wavenumbers.

    Give `alpha` or `lambda_x_plus`, and `beta` or `lambda_z_plus`. `model` says whose operator it
    is; SLM and FSLM share one. The other keywords are `ny` and the keys of `[model]`, such as
    `eddy_viscosity` and `accuracy`. In a channel `parity` defaults to "both". `elements` sets the
    mesh of `matrices` alone, and defaults to 96.
    """
    if not isinstance(flow, Flow):
        raise ValueError("the first argument must be a flow; give fslm.Flow.built_in(1000)")
    if not isinstance(model, str) or {"omega", "run"} & keys.keys():
        raise ValueError("an operator has one model and no frequency; give model, alpha and beta")
    if flow.geometry == "channel" and keys.get("parity") is None:
        keys["parity"] = "both"
    return Operator(flow, model, keys, elements)
