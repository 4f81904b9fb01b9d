"""Putting a dataset back into its usual form, and refusing one that lacks what is needed.

A caller may have masked, selected or joined a result before giving it to the package. Masking with
`where` spreads every variable over the axes of the condition, and turns whole numbers into floats.
Joining pads each result with NaN at the others' points. The functions here undo both.
"""

from collections.abc import Collection

import numpy as np
import xarray as xr

from .. import _core
from .description import PENDING, re_tau, source

# These variables of spectra are integrals, so they lack these axes of `status`.
SUMMED_OVER = {
    "streamwise_spectrum": ["beta"],
    "streamwise_coherence": ["beta"],
    "streamwise_phase": ["beta"],
    "spanwise_spectrum": ["alpha"],
    "variance": ["alpha", "beta"],
    "variance_status": ["alpha", "beta"],
}
# A variable of a result is a function of y if its name ends in one of these.
ENDINGS_ALONG_Y = ("_mode", "_forcing", "_pressure", *_core.PROFILE_VARIABLES)
# Joining results can pad these coordinates with NaN.
PADDED_COORDINATES = ("wall_distance", "alpha", "beta", "lambda_x_plus", "lambda_z_plus")
# The streamwise, wall-normal and spanwise components may be labelled in any of these ways.
COMPONENT_LABELS = ("uvw", "xyz", "012", "123")


def undo_spread(data: xr.Dataset, axis: str, position: int, owners: Collection[str]) -> xr.Dataset:
    """Take an axis from the variables that a mask has spread along it.

    `owners` had the axis before the mask, and keep it. The others take their value at `position`.
    """
    others = [name for name in map(str, data.data_vars) if name not in owners]
    restored = data[others].isel({axis: position}, drop=True)
    return data.assign(restored.data_vars)


def along_y(data: xr.Dataset) -> xr.Dataset:
    """Make y the axis of the shapes and profiles alone, whatever was resampled or masked."""
    if "y" in data.coords and data["y"].dims in (("y_plus",), ("wall_distance",)):
        (axis,) = data["y"].dims
        data = data.swap_dims({axis: "y"})
    if "status" not in data or "y" not in data["status"].dims:
        return data
    # The other variables are taken from the height at which the mask kept the most waves.
    wave_axes = [dim for dim in data["status"].dims if dim != "y"]
    waves_kept = data["status"].count(wave_axes).values
    owners = [name for name in map(str, data.data_vars) if name.endswith(ENDINGS_ALONG_Y)]
    return undo_spread(data, "y", int(waves_kept.argmax()), owners)


def unspread(data: xr.Dataset) -> xr.Dataset:
    """Undo a mask on the gains or eigenvalues. A wave is kept if its first value was."""
    for axis in {"mode", "component", "iteration"} & set(data["status"].dims):
        raise ValueError(
            f"{source(data)} was masked by a condition along {axis}; give `where` one for whole "
            f"waves, with .sel({axis}=...) in it"
        )
    if "value" not in data["status"].dims:
        return data
    parities = [f"{model}_parity" for model in _core.MODELS]
    return undo_spread(data, "value", 0, owners=[*_core.VALUES.values(), *parities])


def unpadded(data: xr.Dataset) -> xr.Dataset:
    """Remove the points that were added by joining a result to others on different axes."""
    for name in PADDED_COORDINATES:
        if name in data.coords and data[name].ndim == 1 and data[name].isnull().any():
            (axis,) = data[name].dims
            data = data.isel({axis: data[name].notnull().values})
    return data


def checked(data: xr.Dataset, content: str, *, joined: bool = False) -> xr.Dataset:
    """Check that a dataset has this content, and give it in its usual form.

    What was masked counts as pending. With `joined`, it may have several Reynolds numbers.
    """
    if not isinstance(data, xr.Dataset) or data.attrs.get("content") != content:
        maker = (
            "fslm run or fslm.solve" if content == _core.RESULT else "fslm spectra or fslm.spectra"
        )
        name = source(data) if isinstance(data, xr.Dataset) else "this"
        raise ValueError(f"{name}: is not a result of {maker}; give one that is")
    flow_axes = data["re_tau"].dims if "re_tau" in data.coords else ()
    if flow_axes and not joined:
        # This refuses a dataset with several Reynolds numbers.
        re_tau(data)
        data = data.isel({dim: 0 for dim in flow_axes if data.sizes[dim] == 1})
    data = along_y(data)
    data = unspread(data)
    data = unpadded(data)

    wave_axes = [dim for dim in data["status"].dims if dim not in (*flow_axes, "y_plus")]
    mended = {}
    for name in map(str, data.data_vars):
        array = data[name]
        foreign_axes = wave_axes if name in _core.PROFILE_VARIABLES else SUMMED_OVER.get(name, [])
        spread_over = [dim for dim in foreign_axes if dim in array.dims]
        if spread_over:
            # Along these axes the entries are copies or NaN, so the largest is the original.
            array = array.max(spread_over, keep_attrs=True)
            mended[name] = array
        if name.endswith(("status", "iterations")) and array.dtype.kind == "f":
            mended[name] = array.fillna(PENDING).astype(int)
    return data.assign(mended)


def check_whole(data: xr.Dataset, *axes: str) -> None:
    """Refuse a dataset in which one of these axes was cut or reordered."""
    for axis in axes:
        if axis not in data.coords:
            continue
        is_whole = axis in data.dims
        if is_whole and axis != "y":
            # An axis without labels of its own is numbered from 1.
            numbered = list(range(1, data[axis].size + 1))
            is_whole = data[axis].values.tolist() == _core.LABELS.get(axis, numbered)
        if not is_whole:
            raise ValueError(f"this needs the whole of the axis {axis}; leave it out of .sel")


def in_order(data: xr.Dataset) -> xr.Dataset:
    """Put u, v and w in that order along `component`, going by any labels there."""
    if "component" not in data.indexes:
        return data
    labels = [
        label.decode() if isinstance(label, bytes) else str(label)
        for label in data["component"].values
    ]
    letters = [label.lower().removesuffix(".0") for label in labels]
    for known in COMPONENT_LABELS:
        if sorted(letters) == list(known):
            order = [letters.index(letter) for letter in known]
            return data.isel(component=order).assign_coords(component=_core.LABELS["component"])
    raise ValueError(f"{source(data)}: has the components {labels}; give u, v and w, so labelled")


def check_mode(data: xr.Dataset, mode: int) -> None:
    """Refuse a mode that there cannot be, or that a selection has left out."""
    if mode < 1:
        raise ValueError(f"mode is {mode}, but modes count from 1; give mode=1 for the leading one")
    is_one_selected = "mode" in data.coords and not data["mode"].ndim
    if is_one_selected and mode not in np.atleast_1d(data["mode"]):
        raise ValueError(f"mode {int(data['mode'])} was selected, not {mode}; give it as mode=")
