"""Compare the models with simulations, and print the tables of docs/validation.md.

    python scripts/validate.py [--published FOLDER [--picture FILE]]
    python scripts/validate.py RESULT.h5...

FOLDER holds moser_kim_mansour/chan{180,590}.{means,reystress} and
lee_moser/LM_Channel_5200_{mean,vel_fluc}_prof.dat, with their spectra in moser_kim_mansour_spectra/
and lee_moser_spectra/.

A RESULT is a sweep over a SPOD file's own grid. Its waves count if they are ok and travel at
50% to 85% of the centreline velocity, where the energy is.
"""

import argparse
import sys
import warnings
from pathlib import Path

import numpy as np
import xarray as xr

import fslm
from evidence import FITTED_HEIGHTS, published_spectra, spod_cases

NAMES = {
    "resolvent": "Resolvent",
    "eddy_resolvent": "Eddy resolvent",
    "slm": "SLM",
    "fslm": "FSLM",
    "local": "Local",
}


def print_table(heading: list[str], rows: list[list[str]]) -> None:
    for row in (heading, ["---"] * len(heading), *rows):
        print("|", " | ".join(row), "|")
    print()


def factor(logarithms: xr.DataArray) -> str:
    return f"{np.exp(np.sqrt(np.mean(logarithms.values**2))):.2f}"


def groups(data: xr.Dataset) -> dict[str, xr.DataArray]:
    aspect, is_ok = data["beta"] / data["alpha"], data["status"] == 1
    return {
        r"$\lambda_x^+ \ge 4 \lambda_z^+$": is_ok & (aspect >= 4),
        r"$\lambda_x^+ < 2 \lambda_z^+$": is_ok & (aspect < 2),
        "all": is_ok,
    }


def print_collinearities(results: list[xr.Dataset]) -> None:
    models = [model for model in NAMES if all(f"{model}_collinearity" in one for one in results)]
    rows = [
        [
            f"{data.attrs['re_tau']:.1f}",
            name,
            str(int(waves.sum())),
            *(f"{float(data[f'{m}_collinearity'].where(waves).mean()):.3f}" for m in models),
            str(int((waves & (data["gamma"] > 0)).sum())),
        ]
        for data in results
        for name, waves in groups(data).items()
    ]
    wins = "FSLM beats the eddy resolvent in"
    print_table(["Re_tau", "Waves", "Number", *(NAMES[model] for model in models), wins], rows)


def energetic(path: Path) -> xr.Dataset:
    data = fslm.open(path)
    if "gamma" not in data:
        raise ValueError(f"{path}: has no gamma; run FSLM and the eddy resolvent with a SPOD file")
    speed = data["c_plus"] / data["mean_velocity"].max()
    return data.assign(status=data["status"].where((speed >= 0.5) & (speed <= 0.85), 0))


def against_spod() -> None:
    cases = spod_cases()
    results = [case.solve(run=list(NAMES)) for case in cases]
    print("SPOD, at the waves that the local model was fitted to:\n")
    print_collinearities(results)
    rows = [
        [f"{case.flow.re_tau:.1f}", factor(case.eigenvalue_misfit(data, 1))]
        for case, data in zip(cases, results, strict=True)
    ]
    print_table(["Re_tau", "Factor in the local model's first eigenvalue"], rows)


def against_spectra(folder: Path, picture: Path | None) -> None:
    rows = []
    for name in FITTED_HEIGHTS:
        for label, fitted in (("fitted", True), ("not fitted", False), ("all", None)):
            case = published_spectra(folder, name, fitted)
            spectra, variances = case.misfits()
            heights = f"{len(variances)}, {label}"
            extremes = " to ".join(f"{np.exp(x):.2f}" for x in (variances.min(), variances.max()))
            rows.append(
                [f"{case.flow.re_tau:.0f}", heights, factor(spectra), factor(variances), extremes]
            )
    heading = ["Re_tau", "Heights", "Factor in the spectra", "In the variances", "Their range"]
    print_table(heading, rows)
    if picture:
        fine = np.geomspace(0.05, 8000, 60)
        case = published_spectra(folder, 5200, fitted=None)
        case.measured = [one for one in case.measured if 20 < float(one["y_plus"]) < 1100]
        predicted = case.predict(alpha=fine, beta=fine)
        fslm.plot.spectrum_lines(predicted, measured=case.measured).savefig(picture, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("results", nargs="*", type=Path, metavar="RESULT")
    parser.add_argument("--published", type=Path, metavar="FOLDER")
    parser.add_argument("--picture", type=Path, metavar="FILE", help="of spectra at Re_tau = 5186")
    options = parser.parse_args()
    if options.picture and not options.published:
        parser.error("--picture needs --published")
    warnings.filterwarnings("ignore", "in .* the second FSLM eigenvalue", fslm.FslmWarning)
    if options.results:
        print_collinearities([energetic(path) for path in options.results])
    else:
        against_spod()
    if options.published:
        against_spectra(options.published, options.picture)


if __name__ == "__main__":
    try:
        main()
    except ValueError as error:
        sys.exit(f"error: {error}")
