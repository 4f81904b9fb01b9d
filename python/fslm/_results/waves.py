"""Finding and describing the waves of a dataset."""

import tomllib
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import xarray as xr

from .. import _core
from .._messages import warn

OK, PENDING = map(_core.STATUS.index, ("ok", "pending"))
WAVENUMBERS = ("alpha", "beta", "omega")
# A wave that is further than this from the one asked for, relatively, draws a warning.
NEAR = _core.NEAR
# No more waves than this are drawn together, or listed in a message.
MOST_WAVES = 12
# Each variable of spectra that has fewer axes than `status`, with those that it lacks.
SUMMED_OVER = {
    **dict.fromkeys(["streamwise_spectrum", "streamwise_coherence", "streamwise_phase"], ["beta"]),
    "spanwise_spectrum": ["alpha"],
    **dict.fromkeys(["variance", "variance_status"], ["alpha", "beta"]),
}


def source(data: xr.Dataset) -> str:
    """What to call a dataset in a message."""
    return str(data.encoding.get("source", "the dataset"))


def configuration(data: xr.Dataset) -> dict[str, Any]:
    return tomllib.loads(data.attrs.get("configuration", ""))


def geometry(attrs: Mapping[Any, Any]) -> tuple[str, float | None]:
    """Its name and any height, from a dataset's attributes, as the core takes them."""
    return str(attrs.get("geometry", "channel")).strip().lower(), attrs.get("height")


def depth(data: xr.Dataset) -> float:
    """The distance from the lower wall up to which the models are solved."""
    return _core.domain(geometry(data.attrs), [])[0]


def re_tau(data: xr.Dataset) -> float:
    """From the coordinates, which travel with the data. The attribute is only the first file's."""
    known = np.unique(data["re_tau"] if "re_tau" in data.variables else data.attrs["re_tau"])
    if "re_tau" not in data.variables and {"y_plus", "wall_distance"} <= set(data.variables):
        ratio = float(data["y_plus"].max() / data["wall_distance"].max())
        known = known if np.isclose(ratio, known[0]) or np.isnan(ratio) else np.array([ratio])
    if known.size > 1:
        raise ValueError(f"{source(data)} has {known.size} Reynolds numbers; choose one with .sel")
    return float(known[0])


def along_y(data: xr.Dataset) -> xr.Dataset:
    """With y as the axis of the shapes and profiles alone, whatever was resampled or masked."""
    axes = {"y_plus", "wall_distance"} & set(data["y"].dims if "y" in data.coords else ())
    data = data.swap_dims(dict.fromkeys(axes, "y")) if axes and data["y"].ndim == 1 else data
    if "status" not in data or "y" not in data["status"].dims:
        return data
    # `where` spreads every variable over the axes of its condition.
    kept = data["status"].count([dim for dim in data["status"].dims if dim != "y"]).values
    shapes = ("_mode", "_forcing", "_pressure", *_core.PROFILE_VARIABLES)
    others = [name for name in map(str, data.data_vars) if not name.endswith(shapes)]
    return data.assign(data[others].isel(y=kept.argmax(), drop=True).data_vars)


def unspread(data: xr.Dataset) -> xr.Dataset:
    """After a mask on the gains or eigenvalues, a wave counts as its first value does."""
    for axis in {"mode", "component", "iteration"} & set(data["status"].dims):
        raise ValueError(
            f"{source(data)} was masked by a condition along {axis}; give `where` one for whole "
            f"waves, with .sel({axis}=...) in it"
        )
    if "value" not in data["status"].dims:
        return data
    ranked = [*_core.VALUES.values(), *(f"{model}_parity" for model in _core.MODELS)]
    others = [name for name in map(str, data.data_vars) if name not in ranked]
    return data.assign(data[others].isel(value=0, drop=True).data_vars)


def unpadded(data: xr.Dataset) -> xr.Dataset:
    """Without the points that joining it to results on other axes has added."""
    for name in ("wall_distance", "alpha", "beta", "lambda_x_plus", "lambda_z_plus"):
        if name in data.coords and data[name].ndim == 1 and data[name].isnull().any():
            data = data.isel({data[name].dims[0]: data[name].notnull().values})
    return data


def checked(data: xr.Dataset, content: str, *, joined: bool = False) -> xr.Dataset:
    """A dataset of this content in its usual form, whatever `where` or `concat` has made of it.

    What was masked counts as pending. With `joined`, it may have several Reynolds numbers.
    """
    if not isinstance(data, xr.Dataset) or data.attrs.get("content") != content:
        maker = (
            "fslm run or fslm.solve" if content == _core.RESULT else "fslm spectra or fslm.spectra"
        )
        name = source(data) if isinstance(data, xr.Dataset) else "this"
        raise ValueError(f"{name}: is not a result of {maker}; give one that is")
    flows = data["re_tau"].dims if "re_tau" in data.coords else ()
    if flows and not joined:
        re_tau(data)
        data = data.isel({dim: 0 for dim in flows if data.sizes[dim] == 1})
    data, mended = unpadded(unspread(along_y(data))), {}
    waves = [dim for dim in data["status"].dims if dim not in (*flows, "y_plus")]
    for name in map(str, data.data_vars):
        array = data[name]
        # `where` spreads every variable over the axes of its condition.
        spread = waves if name in _core.PROFILE_VARIABLES else SUMMED_OVER.get(name, [])
        if spread := [dim for dim in spread if dim in array.dims]:
            mended[name] = array = array.max(spread, keep_attrs=True)
        if name.endswith(("status", "iterations")) and array.dtype.kind == "f":
            mended[name] = array.fillna(PENDING).astype(int)
    return data.assign(mended)


def check_whole(data: xr.Dataset, *axes: str) -> None:
    """Refuses a dataset in which one of these axes was cut or reordered."""
    for axis in (axis for axis in axes if axis in data.coords):
        whole = _core.LABELS.get(axis, list(range(1, data[axis].size + 1)))
        if axis not in data.dims or (axis != "y" and data[axis].values.tolist() != whole):
            raise ValueError(f"this needs the whole of the axis {axis}; leave it out of .sel")


def in_order(data: xr.Dataset) -> xr.Dataset:
    """With u, v and w in that order along `component`, going by any labels there."""
    if "component" not in data.indexes:
        return data
    labels = [
        one.decode() if isinstance(one, bytes) else str(one) for one in data["component"].values
    ]
    for known in ("uvw", "xyz", "012", "123"):
        if sorted(own := [one.lower().removesuffix(".0") for one in labels]) == list(known):
            order = [own.index(one) for one in known]
            return data.isel(component=order).assign_coords(component=_core.LABELS["component"])
    raise ValueError(f"{source(data)}: has the components {labels}; give u, v and w, so labelled")


def check_mode(data: xr.Dataset, mode: int) -> None:
    """Refuses a mode that there cannot be, or that a selection has left out."""
    if mode < 1:
        raise ValueError(f"mode is {mode}, but modes count from 1; give mode=1 for the leading one")
    if "mode" in data.coords and mode not in np.atleast_1d(data["mode"]) and not data["mode"].ndim:
        raise ValueError(f"mode {int(data['mode'])} was selected, not {mode}; give it as mode=")


def is_spod(data: xr.Dataset) -> bool:
    is_placed = isinstance(data, xr.Dataset) and {*WAVENUMBERS} <= {*data.coords}
    return is_placed and "eigenvalue" in data and "status" not in data


def is_resolvent(model: str) -> bool:
    return _core.VALUES[model].endswith("gain")


def models(data: xr.Dataset) -> list[str]:
    return [model for model in _core.MODELS if _core.VALUES[model] in data]


def each_wave(data: xr.Dataset) -> Iterator[xr.Dataset]:
    dims = data["status"].dims
    for index in np.ndindex(data["status"].shape):
        yield data.isel(dict(zip(dims, index, strict=True)))


def one_wave(data: xr.Dataset) -> xr.Dataset:
    data = checked(data, _core.RESULT)
    if data["status"].size != 1:
        raise ValueError(
            f"{source(data)} has {data['status'].size} waves; choose one with .sel or fslm.nearest"
        )
    check_whole(data, "component", "y")
    return next(each_wave(data))


def miss(found: Any, wanted: Any) -> Any:
    """Their difference over their mean size, which is 0 where both are zero."""
    return 2 * abs(found - wanted) / (abs(found) + abs(wanted) + 1e-12)


def least(values: xr.Variable) -> dict[Any, Any]:
    """Where the least of them is, for `isel`."""
    place = np.unravel_index(np.nanargmin(values.values), values.shape)
    return dict(zip(values.dims, place, strict=True))


def nearest(
    data: xr.Dataset, lambda_x_plus: float, lambda_z_plus: float, c_plus: float
) -> xr.Dataset:
    """The wave nearest to these, with a warning if it is 10% away. A wavelength may be `inf`."""
    data = data if is_spod(data) else checked(data, _core.RESULT)
    if not (abs(lambda_x_plus) > 0 and abs(lambda_z_plus) > 0 and np.isfinite(c_plus)):
        raise ValueError("give two wavelengths that are not zero, and a finite speed")
    length = 2 * np.pi * re_tau(data)

    def misses(waves: xr.Dataset) -> list[Any]:
        alpha, beta, omega = (waves[name].variable for name in WAVENUMBERS)
        return [
            miss(alpha, length / lambda_x_plus),
            miss(beta, length / lambda_z_plus),
            miss(omega, alpha * c_plus),
        ]

    wave = data
    for axis in range(3):
        distance: Any = sum(misses(wave)) if "wave" in wave.dims else misses(wave)[axis]
        wave = wave.isel(least(distance))
    if max(float(distance) for distance in misses(wave)) > NEAR:
        found = ", ".join(
            f"{float(wave[name]):.4g}" for name in ("lambda_x_plus", "lambda_z_plus", "c_plus")
        )
        warn(
            f"no wave is near lambda_x+, lambda_z+, c+ = {lambda_x_plus:g}, {lambda_z_plus:g}, "
            f"{c_plus:g}, so the "
            f"nearest is taken, which has {found}; give values in wall units that the sweep covers"
        )
    return wave


def critical_layer(data: xr.Dataset, speed: float) -> float:
    """The y+ at which the mean velocity is `speed`, or NaN if there is none."""
    lower = data["wall_distance"].values <= depth(data) + 1e-12
    mean, y_plus = data["mean_velocity"].values[lower], data["y_plus"].values[lower]
    return float(np.interp(speed, mean, y_plus)) if 0 < speed <= mean.max(initial=0) else np.nan
