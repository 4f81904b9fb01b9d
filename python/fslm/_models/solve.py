"""Solving waves and predicting spectra on this machine's cores, as the program does on many."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import xarray as xr

from .. import _core
from .._bridge.host import Host
from .._bridge.values import FilePath, plain
from .._files.spod_cache import spod_path
from .._flow import Flow
from .._lazy import cached
from .._messages import relayed
from .._results.labels import as_variables, labelled
from .._splines import spline_names

Spod = xr.Dataset | FilePath
# These keywords of `spectra` give an axis of another name. Any other gives the axis of its own.
SPECTRA_AXES = {"y": "y_plus", "lambda_x_plus": "alpha", "lambda_z_plus": "beta"}


def compute(
    task: Callable[..., Any],
    flow: Flow | None,
    keys: dict[str, Any],
    host: Host,
    axis_of_key: Mapping[str, str],
) -> xr.Dataset:
    """Run one of the core's tasks on a flow, and label what it returns."""
    with host.bar, relayed():
        if not isinstance(flow, Flow) or "re_tau" in keys:
            raise ValueError(
                "the first argument must be a flow, which has the Reynolds number: in place of "
                f"re_tau, give fslm.Flow.built_in({keys.get('re_tau', 1000)}) or fslm.Flow.read"
            )
        attrs, arrays = task(flow._core, keys, host)
    # A keyword that is one number gives no dimension.
    swept_axes, *_ = arrays["status"]
    single = set()
    for key, value in keys.items():
        axis = axis_of_key.get(key, key)
        if axis in swept_axes and isinstance(value, int | float):
            single.add(axis)
    data = labelled(as_variables(arrays, single), attrs, single)
    shapes = {name: cached(data[name].variable) for name in spline_names(data)}
    return data.assign(shapes) if shapes else data


def spod_table(spod: Spod | Sequence[Spod] | Mapping[str, Any] | None) -> Any:
    """Turn the keyword `spod` into the keys of `[spod]`, with a path for each dataset."""
    if spod is None:
        return None
    # A dataset is a mapping too, but it is not one of keys.
    is_table = isinstance(spod, Mapping) and not isinstance(spod, xr.Dataset)
    table: Any = spod if is_table else {"file": spod}
    files = table.get("file")
    if files is None:
        return table
    if not isinstance(files, list | tuple):
        files = [files]
    return {**table, "file": [spod_path(file) for file in files]}


def solve(
    flow: Flow | None = None,
    *,
    waves: Sequence[Mapping[str, Any]] | None = None,
    spod: Spod | Sequence[Spod] | Mapping[str, Any] | None = None,
    threads: int | None = None,
    progress: bool = True,
    **keys: Any,
) -> xr.Dataset:
    """Solve a wave, a grid or a list of waves, giving the same values as `fslm run`.

    The keywords are the keys of `[grid]`, `[model]` and `[output]`. Give one of each of::

        alpha, lambda_x_plus;  beta, lambda_z_plus;  omega, c_plus, lambda_t_plus, y_c_plus

    as a number, which gives no dimension, or as an array. The others most often wanted are::

        run          "resolvent", "eddy_resolvent", "slm", "fslm", "local", or a list of them
        parity       "odd", "even" or "both"
        accuracy     the relative mesh error allowed in a first gain or eigenvalue
        values       how many gains or eigenvalues to keep; modes is the same for the shapes
        forcing, pressure, totals    True to keep these too
        local        a dictionary of the local model's form and constants

    `waves` takes the place of the axes, with a dictionary for each wave, which may have a name.
    `spod` is a result of `fslm.spod` or a SPOD file, one for each parity, or a dictionary of the
    keys of `[spod]`. With `from_spod=True` its waves take the place of the axes. `threads`
    defaults to all the cores. Long work shows its progress, and stops at Ctrl-C.

    The dataset has the variables of a result file, such as `resolvent_gain`, `fslm_mode` and
    `fslm_status`, where 1 is ok. Flagged waves draw a warning.
    """
    keys = plain({"wave": waves, "spod": spod_table(spod), **keys})
    host = Host(threads, unit="wave", shows_progress=progress)
    return compute(_core.solve, flow, keys, host, axis_of_key={})


def spectra(
    flow: Flow | None = None, *, threads: int | None = None, progress: bool = True, **keys: Any
) -> xr.Dataset:
    """Predict the spectra at some heights with the local model, as `fslm spectra` does.

    Give the heights as `y_plus`, or as `y`, the wall distance over the half-height. `alpha` and
    `beta` default to axes that cover all of the energy, and `accuracy` to 1%. `local` is a
    dictionary of the model's `form` and constants. The model is an empirical fit: see how its
    `variance` compares with `profile_variance`.

    The dataset has the one-sided densities `spectrum`, `streamwise_spectrum` and
    `spanwise_spectrum`, those variances, and `convection_velocity`. With `reference_y_plus` it also
    has `cross_spectrum`, `streamwise_coherence` and `streamwise_phase`, against that height.
    """
    keys = plain(keys)
    host = Host(threads, unit="point", shows_progress=progress)
    return compute(_core.spectra, flow, keys, host, axis_of_key=SPECTRA_AXES)
