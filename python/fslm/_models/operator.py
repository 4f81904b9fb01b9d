"""A model's operator at one pair of wavenumbers: its eigenvalues, growth and responses."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from .. import _core
from .discrete import Discrete, Shaped, covariance, eigenvalues, growth, mirrored, mismatches
from .._flow import Flow
from .._results.labels import re_tau_coordinate, wall_coordinates
from .._messages import relayed, warn
from .._resample import smoothly
from .._bridge.values import Complex, Real, numbers, plain, whole
from .._results.waves import OK, along_y, in_order

# The elements of the meshes that are tried in turn.
LEVELS = [20, 30, 45, 68, 102, 153, 230]
# Eigenvalues are refined towards this share of the accuracy, since their digits are compared.
EIGENVALUE_AIM = 1e-3
FORCE_POINTS = 200
UNDER_RESOLVED = _core.STATUS.index("under-resolved")
Found = TypeVar("Found")


class Operator:
    """A linear operator, from `fslm.operator`.

    A wave goes as exp(i (alpha x + beta z - omega t)), and the energy is that of the whole flow.
    Each result is refined until a finer mesh agrees with it. It has that `error_estimate` and a
    `status`, where 1 is ok, and draws a warning if it is flagged.
    """

    def __init__(self, flow: Flow, model: str, keys: dict[str, Any], elements: int | None) -> None:
        with relayed():
            self._core = _core.Operator(flow._core, plain({**keys, "omega": 0, "run": model}))
        self._alpha, self._beta, self._accuracy, self._parities, y, weights = self._core.describe()
        self._flow, self._model, self._y, self._weights = flow, model, np.array(y), weights
        self._geometry = (flow.geometry, flow._core.depth)
        self._wall = _core.wall(self._geometry, 0, False)
        self._own = self._discrete(96 if elements is None else whole("elements", elements))

    def __repr__(self) -> str:
        wave = f"alpha = {self._alpha:.6g}, beta = {self._beta:.6g}"
        return f"<fslm.Operator of {self._model} at {wave}, Re_tau = {self._flow.re_tau:.6g}>"

    def _discrete(self, elements: int, omega: float | None = None) -> list[Discrete]:
        breaks = self._core.breaks(elements, omega)
        return [Discrete(self._core, i, breaks, self._wall) for i in range(len(self._parities))]

    def _refined(
        self,
        solve: Callable[[list[Discrete]], Found],
        change: Callable[[Found, Found], float],
        aim: float = 1,
        omega: float | None = None,
    ) -> tuple[Found, Found]:
        """The results on the last two meshes."""
        fine = solve(self._discrete(LEVELS[0], omega))
        for elements in LEVELS[1:]:
            coarse, fine = fine, solve(self._discrete(elements, omega))
            if change(coarse, fine) <= aim * self._accuracy:
                break
        return coarse, fine

    def _dataset(
        self, variables: dict[str, Any], y: Real, errors: xr.Variable | None
    ) -> xr.Dataset:
        coordinates = {"y": ("y", y, {"units": "h"}), "component": _core.LABELS["component"]}
        attrs = {"model": self._model, "geometry": self._geometry[0], "re_tau": self._flow.re_tau}
        data = xr.Dataset(variables, coordinates, attrs).assign_coords(
            re_tau_coordinate(self._flow.re_tau)
            | wall_coordinates(y - self._wall, self._flow.re_tau)
            | {"alpha": xr.Variable((), self._alpha), "beta": xr.Variable((), self._beta)}
        )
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

    def _modes(self, found: list[Shaped], dim: str) -> dict[str, Any]:
        """Each has unit energy, and is real and positive at its largest entry."""
        parities = [self._parities[one.on.parity] for one in found]
        shapes = np.reshape([one.sampled(self._y) for one in found], (len(found), 3, len(self._y)))
        return {"mode": ((dim, "component", "y"), shapes), "parity": (dim, np.array(parities, str))}

    def eigenvalues(self, count: int = 10) -> xr.Dataset:
        """The least stable frequencies `omega`, with their `mode` and `parity`.

        A wave grows if the imaginary part of its frequency is positive. Only those that a finer
        mesh confirms are given, so there may be fewer than `count`.
        """
        count = whole("count", count)

        def change(coarse: list[Shaped], fine: list[Shaped]) -> float:
            return float(mismatches(coarse, fine[:count]).max()) + (len(fine) < count)

        coarse, fine = self._refined(eigenvalues, change, EIGENVALUE_AIM)
        error = mismatches(coarse, fine)
        kept = np.flatnonzero(error <= self._accuracy)[:count]
        if len(kept) < count or kept[-1] >= count:
            warn(
                f"a finer mesh confirms only {(kept < count).sum()} of the {count} least stable "
                "eigenvalues. The rest are left out, so some true ones may be missing too"
            )
        found = [fine[i] for i in kept]
        omega = ("value", np.array([one.value for one in found], complex), {"units": "u_tau/h"})
        variables = {"omega": omega, **self._modes(found, "value")}
        return self._dataset(variables, self._y, xr.Variable("value", error[kept]))

    def growth(self, time: ArrayLike) -> xr.Dataset:
        """The largest ratio of the energy at each time to that at the start, as `growth`.

        `initial` is the shape of unit energy that grows most, and `final` is what it becomes.
        In a boundary layer the ratio counts the potential flow above the open top as well.
        """
        if (times := numbers("time", time)).min() < 0:
            raise ValueError("time cannot be negative; give it in units of h / u_tau")

        def errors(coarse: list[tuple[Shaped, Shaped]], fine: list[tuple[Shaped, Shaped]]) -> Real:
            a, b = (np.array([abs(pair[0].value) for pair in own]) for own in (coarse, fine))
            return np.asarray(abs(a - b) / np.maximum(b, 1e-12))

        coarse, fine = self._refined(lambda on: growth(on, times), lambda a, b: errors(a, b).max())
        starts, dims = [pair[0] for pair in fine], ("time", "component", "y")
        shapes = self._modes(starts, "time")
        variables = {
            "growth": ("time", [abs(one.value) for one in starts], {"long_name": "energy growth"}),
            "initial": shapes["mode"],
            "final": (dims, [end.sampled(self._y, like=start) for start, end in fine]),
            "parity": shapes["parity"],
        }
        data = self._dataset(variables, self._y, xr.Variable("time", errors(coarse, fine)))
        data.coords["time"] = ("time", times, {"units": "h/u_tau", "long_name": "time"})
        return data if np.ndim(time) else data.isel(time=0)

    def _force(self, force: xr.DataArray) -> tuple[Real, Complex]:
        """Its ascending y, and its three components there."""
        if isinstance(force, xr.DataArray):
            force = along_y(force.to_dataset(name="force"))["force"]
            force = force.squeeze(
                [d for d in force.dims if d != "component" and force[d].size == 1]
            )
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
        return self._inside(force["y"].values), force.values.astype(complex)

    def _inside(self, y: ArrayLike) -> Real:
        points, low, high = numbers("y", y), self._y[0], self._y[-1]
        if points.min() < low - 1e-9 or points.max() > high + 1e-9:
            raise ValueError(f"y must be inside the flow, from {low:g} to {high:g}")
        return points

    def _loads(self, on: list[Discrete], y: Real, force: Complex) -> list[Complex]:
        # The force may be narrower than an element, so its own points divide the quadrature too.
        some = np.r_[y[:: 1 + len(y) // FORCE_POINTS], y[-1]] - self._wall
        breaks = np.r_[on[0].breaks, some, 2 - some].clip(0, on[0].breaks[-1])
        points, weights = mirrored(self._geometry, np.unique(breaks).tolist())
        return [own.load(points, weights * smoothly(y, force, points)) for own in on]

    def response(self, force: xr.DataArray, omega: float, y: ArrayLike | None = None) -> xr.Dataset:
        """The `velocity` that a force drives at a frequency, on the force's points or on `y`.

        `force` is over `component` and `y`, at any points. It is interpolated between them, and is
        zero outside them. With one parity, only the force's part of that parity acts.
        """
        known, values = self._force(force)
        if np.ndim(omega):
            raise ValueError("omega must be one real number")
        omega, points = numbers("omega", omega).item(), known if y is None else self._inside(y)
        # Meshes are compared on one quadrature, which resolves the response.
        breaks = self._core.breaks(LEVELS[2], omega)
        checked, weights = mirrored(self._geometry, breaks)

        def solve(on: list[Discrete]) -> Complex:
            loads, everywhere = self._loads(on, known, values), np.r_[checked, points]
            pairs = zip(on, loads, strict=True)
            parts = [own.velocity(own.response(f, omega), everywhere) for own, f in pairs]
            return np.asarray(np.sum(parts, 0))

        def change(coarse: Complex, fine: Complex) -> float:
            gap, size = (
                (abs(u[:, : len(checked)]) ** 2 @ weights).sum() for u in (coarse - fine, fine)
            )
            return float(np.sqrt(gap / size)) if size else 0.0

        coarse, fine = self._refined(solve, change, omega=omega)
        velocity = {"velocity": (("component", "y"), fine[:, len(checked) :])}
        data = self._dataset(velocity, points, xr.Variable((), change(coarse, fine)))
        return data.assign_coords(omega=omega)

    def covariance(self, count: int = 5) -> xr.Dataset:
        """The leading `eigenvalue` and `mode` of the velocity's covariance under white noise.

        The noise has unit intensity in y and in time. So the covariance is the integral of R R*
        over all frequencies, divided by 2 pi, where R is the resolvent. The error is the first's.
        """
        count = whole("count", count)

        def change(coarse: list[Shaped], fine: list[Shaped]) -> float:
            return abs(coarse[0].value / fine[0].value - 1) if coarse and fine else np.inf

        coarse, fine = self._refined(covariance, change)
        if not fine:
            raise ValueError("the operator is unstable, so it has no covariance; see eigenvalues()")
        values = ("value", [one.value.real for one in fine[:count]])
        variables = {"eigenvalue": values, **self._modes(fine[:count], "value")}
        return self._dataset(variables, self._y, xr.Variable((), change(coarse, fine)))

    def matrices(self) -> tuple[Complex, Complex]:
        """`mass` and `matrix`, such that mass dq/dt + matrix q = load.

        q* mass q is the energy; in a boundary layer it includes that above the open top. Each
        parity has a block. The mesh has `elements`, and is not checked against a finer one.
        """
        from scipy.linalg import block_diag

        mass, matrix = (block_diag(*(own.matrices[i] for own in self._own)) for i in range(2))
        return mass, matrix

    def load(self, force: xr.DataArray) -> Complex:
        """The load of a force, for `matrices`. The force is as in `response`."""
        return np.concatenate(self._loads(self._own, *self._force(force)))

    def velocity(self, q: ArrayLike, y: ArrayLike | None = None) -> xr.DataArray:
        """u, v and w of a vector `q` of `matrices`, on the usual points or on `y`."""
        sizes, vector = [len(own.matrices[0]) for own in self._own], np.asarray(q, complex)
        if vector.shape != (sum(sizes),):
            raise ValueError(f"q has the shape {vector.shape}; give one vector of {sum(sizes)}")
        points = self._y if y is None else self._inside(y)
        parts = zip(self._own, np.split(vector, np.cumsum(sizes)), strict=False)
        values = sum(own.velocity(part, points) for own, part in parts)
        return self._dataset({"velocity": (("component", "y"), values)}, points, None)["velocity"]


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
