"""Solving waves and predicting spectra, on this machine's cores."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from .. import _core
from .._flow import Flow
from .._bridge.host import Host
from .._results.labels import labelled
from .._lazy import cached
from .._messages import relayed
from .._files.save import spod_path
from .._splines import spline_names
from .._bridge.values import FilePath, plain

Spod = xr.Dataset | FilePath
# The axis of the spectra that each keyword gives, where that is not its own name.
SPECTRA_AXES = {"y": "y_plus", "lambda_x_plus": "alpha", "lambda_z_plus": "beta"}


def as_variables(arrays: dict[str, Any], single: set[str]) -> dict[str, xr.Variable]:
    """The core's arrays, without the axes in `single`."""
    variables = {}
    for name, (dims, shape, kind, buffer, attrs) in arrays.items():
        sizes = {dim: size for dim, size in zip(dims, shape, strict=True) if dim not in single}
        values = np.frombuffer(buffer, kind).reshape(tuple(sizes.values()))
        variables[name] = xr.Variable(tuple(sizes), values, dict(attrs), fastpath=True)
    return variables


def compute(
    task: Callable[..., Any],
    flow: Flow | None,
    keys: dict[str, Any],
    host: Host,
    axes: Mapping[str, str],
) -> xr.Dataset:
    with host.bar, relayed():
        if not isinstance(flow, Flow) or "re_tau" in keys:
            raise ValueError(
                "the first argument must be a flow, which has the Reynolds number: in place of "
                f"re_tau, give fslm.Flow.built_in({keys.get('re_tau', 1000)}) or fslm.Flow.read"
            )
        attrs, arrays = task(flow._core, keys, host)
    # A keyword that is one number gives no dimension.
    single = {axes.get(key, key) for key, value in keys.items() if isinstance(value, int | float)}
    single &= set(arrays["status"][0])
    data = labelled(as_variables(arrays, single), attrs, single)
    shapes = {name: cached(data[name].variable) for name in spline_names(data)}
    return data.assign(shapes) if shapes else data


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
    given: Any = spod
    if isinstance(spod, xr.Dataset) or not isinstance(spod, Mapping | None):
        given = {"file": spod}
    if (files := (given or {}).get("file")) is not None:
        each = files if isinstance(files, list | tuple) else [files]
        given = {**given, "file": [spod_path(one) for one in each]}
    keys = plain({"wave": waves, "spod": given, **keys})
    return compute(_core.solve, flow, keys, Host(threads, "wave", progress), {})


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
    return compute(_core.spectra, flow, plain(keys), Host(threads, "point", progress), SPECTRA_AXES)
