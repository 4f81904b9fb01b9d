"""The flow that the models are solved on: its mean velocity, stresses and eddy viscosity.

A pickled flow names `Flow` in this module, so it must stay here.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from . import _core
from ._bridge.geometry import WALL_ROUNDOFF
from ._bridge.host import Host
from ._bridge.values import FilePath, expanded, numbers, plain
from ._messages import relayed
from ._records.record import LEAST_SAMPLES, Record
from ._results.labels import re_tau_coordinate


class Flow:
    """A wall flow. Make one with `read`, `built_in`, `laminar`, `from_arrays` or `from_snapshots`.

    Each takes a `geometry`: "channel", which is the default, "pipe", "couette" or
    "boundary_layer". The unit of length is then the half-height, the radius, the half-gap or
    delta_99. A boundary layer is solved up to `height`, which defaults to 1.5.
    """

    def __init__(self, core: _core.Flow) -> None:
        if not isinstance(core, _core.Flow):
            raise ValueError(
                "make a flow with Flow.read, Flow.built_in, Flow.laminar or Flow.from_arrays"
            )
        self._core = core

    @classmethod
    def _load(cls, **keys: Any) -> "Flow":
        with relayed():
            return cls(_core.Flow.load(plain(keys)))

    @classmethod
    def read(
        cls,
        *paths: FilePath,
        geometry: str | None = None,
        height: float | None = None,
        columns: Sequence[Sequence[str]] | None = None,
        re_tau: float | None = None,
        nu: float | None = None,
        u_tau: float | None = None,
        half_height: float | None = None,
        treat_as_channel: bool = False,
        fit: bool = False,
        eddy_viscosity_file: FilePath | None = None,
    ) -> "Flow":
        """Read the mean and stresses from text tables, going by their headings.

        The keywords are the keys of `[flow]`, for what the files leave unsaid: `columns` has a list
        of names for each file, and `nu`, `u_tau` and `half_height` are in the files' units.

        With `fit`, the flow is the built-in one plus a smooth correction that the rows support.
        That is for measurements, which may be sparse and noisy, and may lack stresses. `u_tau`, and
        a boundary layer's `half_height`, are then fitted unless they are given.
        """
        if not paths:
            raise ValueError("name one or more profile files, or use Flow.built_in")
        return cls._load(
            profiles=[expanded(path) for path in paths],
            geometry=geometry,
            height=height,
            columns=columns,
            re_tau=re_tau,
            nu=nu,
            u_tau=u_tau,
            half_height=half_height,
            treat_as_channel=treat_as_channel,
            fit=fit,
            eddy_viscosity_file=eddy_viscosity_file and expanded(eddy_viscosity_file),
        )

    @classmethod
    def built_in(
        cls,
        re_tau: float,
        *,
        geometry: str | None = None,
        height: float | None = None,
        mean: str | None = None,
        eddy_viscosity_file: FilePath | None = None,
    ) -> "Flow":
        """A smooth model of a turbulent flow, from Re_tau = 150, or 90 in Couette flow, to 1e6.

        With `mean="cess"` a channel's or a pipe's mean is that of the Cess eddy viscosity.
        """
        return cls._load(
            re_tau=re_tau,
            geometry=geometry,
            height=height,
            mean=mean,
            eddy_viscosity_file=eddy_viscosity_file and expanded(eddy_viscosity_file),
        )

    @classmethod
    def laminar(
        cls,
        re_tau: float,
        *,
        geometry: str | None = None,
        height: float | None = None,
    ) -> "Flow":
        """Laminar flow, with the slope Re_tau at the wall. A boundary layer is Blasius's.

        In a channel or a pipe, the centreline Reynolds number is Re_tau^2 / 2.
        It has no stresses and no eddy viscosity, so solve it with `run="resolvent"`.
        """
        return cls._load(re_tau=re_tau, geometry=geometry, height=height, mean="laminar")

    @classmethod
    def from_arrays(
        cls,
        re_tau: float,
        y: ArrayLike,
        u: ArrayLike,
        *,
        geometry: str | None = None,
        height: float | None = None,
        uu: ArrayLike | None = None,
        vv: ArrayLike | None = None,
        ww: ArrayLike | None = None,
        uv: ArrayLike | None = None,
        eddy_viscosity: ArrayLike | None = None,
        treat_as_channel: bool = False,
        fit: bool = False,
    ) -> "Flow":
        """A flow from its profiles in wall units, which are checked as a file's are.

        `y` is over the half-height, from 0 or from -1, across half the flow or all of it. The
        stresses are variances, and `eddy_viscosity` is nu_t / nu. `fit` is as in `read`, but the
        scales are those of the arrays.
        """
        given = {"y": y, "U": u, "uu": uu, "vv": vv, "ww": ww, "uv": uv}
        columns = []
        for name, values in given.items():
            if values is not None:
                columns.append((name, numbers(name, values).tolist()))
        shape = {"geometry": geometry, "height": height, "treat_as_channel": treat_as_channel}
        keys = plain(shape | {"fit": fit})
        re_tau = numbers("re_tau", re_tau).item()
        with relayed():
            flow = cls(_core.Flow.from_columns(re_tau, columns, keys))
        return flow if eddy_viscosity is None else flow.with_eddy_viscosity(y, eddy_viscosity)

    @classmethod
    def from_snapshots(
        cls,
        snapshots: xr.Dataset,
        *,
        re_tau: float | None = None,
        geometry: str | None = None,
        height: float | None = None,
        progress: bool = True,
    ) -> "Flow":
        """The mean and stresses of `u`, `v` and `w`, which are as `fslm.spod` takes them."""
        record = Record(snapshots, re_tau, geometry)
        if "u" not in record.arrays:
            raise ValueError("a series lacks the other wavenumbers; give snapshots of u, v and w")
        # The core checks a record as it would for SPOD, but a mean needs neither a whole block nor
        # even steps. So a short record is repeated, and the times are replaced by a count.
        count = len(record.axes["time"])
        if count < LEAST_SAMPLES:
            repeated = snapshots.isel(time=np.tile(np.arange(count), LEAST_SAMPLES))
            record = Record(repeated, re_tau, geometry)
        record.axes["time"] = np.arange(len(record.axes["time"]), dtype=float)
        keys = plain(record.least_work() | {"geometry": geometry})
        host = Host(threads=1, unit="%", shows_progress=progress)
        with host.bar, relayed():
            rows = _core.mean_flow(record, keys, host)
        y, u, uu, vv, ww, uv = np.transpose(rows)
        geometry = record.attrs.get("geometry", geometry)
        return cls.from_arrays(
            record.attrs["re_tau"],
            y,
            u,
            geometry=geometry,
            height=height,
            uu=uu,
            vv=vv,
            ww=ww,
            uv=uv,
        )

    def with_eddy_viscosity(self, y: ArrayLike, ratio: ArrayLike) -> "Flow":
        """The same flow with nu_t / nu at these `y`, in place of its own eddy viscosity."""
        points = numbers("y", y).tolist()
        ratios = numbers("the eddy viscosity", ratio).tolist()
        with relayed():
            return Flow(self._core.with_eddy_viscosity(points, ratios))

    @property
    def re_tau(self) -> float:
        """The friction Reynolds number."""
        return self._core.re_tau

    @property
    def geometry(self) -> str:
        """The name of its shape."""
        return self._core.geometry

    @property
    def bulk_velocity(self) -> float:
        """The mean velocity, averaged across the flow, or across delta_99."""
        return self._core.bulk_velocity

    def profiles(self, distance: ArrayLike | None = None) -> xr.Dataset:
        """The profiles as the models see them, at distances from the lower wall across the flow."""
        if distance is None:
            points = np.array(self._core.distances())
        else:
            points = numbers("distance", distance)
        width = self._core.width
        if points.min() < -WALL_ROUNDOFF or points.max() > width + WALL_ROUNDOFF:
            raise ValueError(f"distance must be from 0 at the wall to {width:g}")
        points = points.clip(0, width)
        profiles = {name: ("distance", values) for name, values in self._core.at(points.tolist())}
        coordinates = {"distance": points, "y_plus": ("distance", points * self.re_tau)}
        data = xr.Dataset(profiles, coordinates, attrs={"re_tau": self.re_tau})
        return data.assign_coords(re_tau_coordinate(self.re_tau))

    def measurements(self) -> xr.Dataset:
        """The rows that this flow was fitted to, in wall units.

        Each measured quantity is a variable with the name that it has in `profiles`, and with its
        estimated relative `noise` as an attribute. It is NaN in the rows of the others. The
        attributes hold the `account` of the fit, and any fitted `u_tau` and `half_height`.
        """
        measured = self._core.measurements()
        if not measured:
            raise ValueError("this flow was not fitted; read its files with fit=True")
        # Quantities that were measured at the same heights share their rows.
        traverses = list(dict.fromkeys(tuple(distances) for _, _, distances, _ in measured))
        distance = np.concatenate(traverses)
        starts = np.cumsum([0, *map(len, traverses)])
        variables = {}
        for name, noise, distances, values in measured:
            column = np.full(len(distance), np.nan)
            start = starts[traverses.index(tuple(distances))]
            column[start : start + len(values)] = values
            variables["mean_velocity" if name == "U" else name] = ("row", column, {"noise": noise})
        coordinates = {"distance": ("row", distance), "y_plus": ("row", distance * self.re_tau)}
        attrs = {"account": self._core.account, **dict(self._core.fitted_scales())}
        data = xr.Dataset(variables, coordinates, attrs)
        return data.assign_coords(re_tau_coordinate(self.re_tau))

    def __repr__(self) -> str:
        shape = "" if self.geometry == "channel" else f" ({self.geometry})"
        return f"<fslm.Flow{shape} at Re_tau = {self.re_tau:.6g}: {self._core.kind}>"

    def __getstate__(self) -> bytes:
        return self._core.to_bytes()

    def __setstate__(self, state: bytes) -> None:
        self._core = _core.Flow.from_bytes(state)
