"""Fit the local model's constants by least squares, and print them as `[model.local]`.

    python scripts/calibrate.py --published FOLDER      # the data that the defaults come from
    python scripts/calibrate.py --profiles mean.dat stresses.dat --spectra kx_15.csv kz_15.csv

The project's SPOD always takes part, unless --no-spod is given. FOLDER is as for validate.py, and
also holds layer/vel_2540_dns.prof.

The second form is fitted, unless --fit names constants of the first. Each flow's kind of misfit
counts equally. A step takes a few minutes with the published data.
"""

import argparse
import sys
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from scipy.optimize import least_squares

import fslm
from evidence import (
    FITTED_HEIGHTS,
    SpectraCase,
    SpodCase,
    published_spectra,
    spod_cases,
    variance_misfit,
)

Constants = dict[str, float]
Terms = NDArray[np.float64]
# A mode that misses 4% of SPOD's energy counts as much as an eigenvalue that is 40% off.
SHAPE_WEIGHT = 2.0
# The logarithmic step of the derivatives, which is far above the mesh errors.
STEP = 0.02


def mean_square(logarithms: xr.DataArray) -> Terms:
    return np.asarray(logarithms.values.ravel() / np.sqrt(logarithms.size))


def spod_terms(case: SpodCase, local: Constants) -> Terms:
    data = case.solve(run="local", local=local, values=3, modes=0, progress=False)
    missed = SHAPE_WEIGHT * (1 - data["local_collinearity"] ** 2).clip(0) ** 0.5
    return np.concatenate([mean_square(missed), mean_square(case.eigenvalue_misfit(data, 3))])


def spectra_terms(case: SpectraCase, local: Constants) -> Terms:
    return np.concatenate([*map(mean_square, case.misfits(local=local, progress=False))])


def stress_terms(flow: fslm.Flow, heights: list[float], local: Constants) -> Terms:
    predicted = fslm.spectra(flow, y_plus=heights, local=local, progress=False)
    return mean_square(variance_misfit(predicted))


def misfits(options: argparse.Namespace) -> dict[str, Callable[[Constants], Terms]]:
    parts: dict[str, Callable[[Constants], Terms]] = {}
    for spod in [] if options.no_spod else spod_cases():
        parts[f"SPOD at {spod.flow.re_tau:.0f}"] = partial(spod_terms, spod.widened())
    if folder := options.published:
        for case in (published_spectra(folder, name, fitted=True) for name in FITTED_HEIGHTS):
            parts[f"spectra at {case.flow.re_tau:.0f}"] = partial(spectra_terms, case)
        flow = fslm.Flow.built_in(1e6)
        parts["stresses at 1e6"] = partial(stress_terms, flow, [15, 1e4, 4e5])
        flow = fslm.Flow.read(folder / "layer/vel_2540_dns.prof", geometry="boundary_layer")
        heights = [flow.re_tau * share for share in (0.2, 0.5, 0.8)]
        parts["stresses of a boundary layer"] = partial(stress_terms, flow, heights)
    if options.profiles:
        flow = fslm.Flow.read(*options.profiles, geometry=options.geometry)
        per_mode = options.spectra_as == "per-mode" if options.spectra_as else None
        measured = [
            fslm.read_spectrum(path, per_mode=per_mode, re_tau=flow.re_tau)
            for path in options.spectra
        ]
        if measured:
            parts["your spectra"] = partial(spectra_terms, SpectraCase(flow, measured))
        heights = list(np.geomspace(15, flow.re_tau / 2, 4))
        parts["your stresses"] = partial(stress_terms, flow, heights)
    return parts


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add, defaults = parser.add_argument, fslm.LOCAL_FORMS[2] | fslm.LOCAL_FORMS[1]
    add("--published", type=Path, metavar="FOLDER")
    add("--profiles", nargs="+", type=Path, metavar="FILE", help="your flow")
    add("--geometry", default="channel", help="its geometry")
    add("--spectra", nargs="+", type=Path, default=[], metavar="FILE", help="its spectra")
    add("--spectra-as", choices=["density", "per-mode"], help="if they are at a box's harmonics")
    add("--no-spod", action="store_true")
    add("--fit", nargs="+", choices=defaults, default=[*fslm.LOCAL_FORMS[2]], metavar="NAME")
    add("--steps", type=int, default=8)
    options = parser.parse_args()
    if options.spectra and not options.profiles:
        parser.error("--spectra needs --profiles")
    if not (parts := misfits(options)):
        parser.error("there is nothing to fit to; give --published or --profiles")
    start = np.array([defaults[name] for name in options.fit])

    # The unknowns are 1 plus the logarithms of the changes, so no constant changes its sign.
    def constants(x: Terms) -> Constants:
        return dict(zip(options.fit, (start * np.exp(x - 1)).tolist(), strict=True))

    def terms(x: Terms) -> Terms:
        return np.concatenate([part(constants(x)) for part in parts.values()])

    warnings.simplefilter("ignore", fslm.FslmWarning)
    # The wall-normal force cannot lose more than the whole of itself.
    most = [
        1 - np.log(defaults[name]) if name == "spanwise_lift" else np.inf for name in options.fit
    ]
    ones, steps = np.ones(len(start)), options.steps
    fit = least_squares(
        terms, ones, bounds=(-np.inf, most), diff_step=STEP, ftol=1e-3, max_nfev=steps
    )
    fitted = constants(fit.x)
    print("# RMS misfit with the default constants, and with these:")
    for name, part in parts.items():
        before, after = (np.linalg.norm(part(local)) for local in (constants(ones), fitted))
        print(f"#   {name}: {before:.3f}, {after:.3f}")
    if not fit.success:
        print("# The fit had not settled; raise --steps.")
    print("[model.local]")
    for name, value in fitted.items():
        print(f"{name} = {value:.3g}  # default {defaults[name]:g}")


if __name__ == "__main__":
    try:
        main()
    except ValueError as error:
        sys.exit(f"error: {error}")
