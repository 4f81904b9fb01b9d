"""Measure the numbers that docs/model.md and docs/local-model.md state.

    python scripts/facts.py FOLDER      # about two minutes

FOLDER holds the published profiles that docs/development.md describes.
"""

import argparse
import tomllib
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

import fslm
from evidence import PROJECT, published_spectra, spod_cases


def show(label: str, values: Any) -> None:
    print(f"{label}:", *(f"{value:.3g}" for value in np.ravel(values)))


def lee_moser(folder: Path, name: int) -> fslm.Flow:
    return fslm.Flow.read(*sorted(folder.glob(f"lee_moser/LM_Channel_{name:04}_*_prof.dat")))


def departures(folder: Path) -> None:
    waves = tomllib.loads((PROJECT / "configs/paper_waves_1000.toml").read_text())["wave"]

    def solve(**keys: Any) -> xr.Dataset:
        return fslm.solve(lee_moser(folder, 1000), waves=waves[::2], **keys)

    usual, both = solve(), solve(parity="both").resolvent_gain.values
    stress = solve(eddy_viscosity="stress", cess_a=25.4).eddy_resolvent_gain
    printed = solve(noise_modes=20, criterion="first_guess")
    steps = solve(noise_modes=20).fslm_convergence.sel(iteration=printed.fslm_iterations)
    print("At W1 and W3")
    show("FSLM's eigenvalue over SPOD's", usual.fslm_eigenvalue[:, 0])
    show("The gap between the two leading gains", 1 - both[:, 1] / both[:, 0])
    show("The steps that the printed test allows", printed.fslm_iterations)
    show("The change in the last of them", steps)
    show("The stress form's change in the gain", (stress / usual.eddy_resolvent_gain)[:, 0] - 1)


def noise_modes(folder: Path) -> None:
    wave: dict[str, Any] = {"lambda_x_plus": 1124, "lambda_z_plus": 102, "c_plus": 11.24}
    print("\nFSLM and SLM with twenty noise modes, over those with all")
    for name in (180, 550, 1000, 2000, 5200):
        some, every = (
            fslm.solve(lee_moser(folder, name), **wave, noise_modes=n, tolerance=1e-5)
            for n in (20, "all")
        )
        ratios = [some[key][0] / every[key][0] for key in ("fslm_eigenvalue", "slm_eigenvalue")]
        show(f"Re_tau = {name}", ratios)


def drift_of_the_modes() -> None:
    wave: dict[str, Any] = {"lambda_x_plus": 2000, "lambda_z_plus": 400, "c_plus": 15}
    print("\ntau+, the centroids of FSLM and the eddy resolvent, and the second eigenvalue")
    for re_tau, scale in ((1e3, 1), (1e4, 1), (1e5, 1), (1e6, 1), (1e6, 0.188)):
        data = fslm.solve(fslm.Flow.built_in(re_tau), **wave, tau_scale=scale).sel(y=slice(-1, 0))
        energies = [abs(data[f"{m}_mode"]) ** 2 * data.weight for m in ("fslm", "eddy_resolvent")]
        centroids = [(one * data.y_plus).sum() / one.sum() for one in energies]
        first, second = data.fslm_eigenvalue.values[:2]
        show(f"Re_tau = {re_tau:g}", [data.decorrelation_time * re_tau, *centroids, second / first])


def peak(k: xr.DataArray, spectrum: xr.DataArray, re_tau: float) -> float:
    return float(2 * np.pi * re_tau / (k * spectrum.sel(stress="uu")).idxmax())


def local_model(folder: Path) -> None:
    case, axis = published_spectra(folder, 5200, fitted=None), np.geomspace(0.05, 300, 120)
    data = fslm.spectra(case.flow, y_plus=299, reference_y_plus=15, alpha=axis, beta=axis).squeeze()
    re_tau, lines = case.flow.re_tau, [data.streamwise_spectrum, data.spanwise_spectrum]
    lines += [one for one in case.measured if round(float(one["y_plus"])) == 299]
    axes = [one["alpha" if "alpha" in one.dims else "beta"] for one in lines]
    print("\nThe local model at Re_tau = 5186")
    show("Its outer peaks, and the data's", [*map(peak, axes, lines, [re_tau] * len(axes))])
    u = data.sel(component="u")
    u = u.isel(alpha=int(np.argmax(u.streamwise_coherence.values < 0.1)))
    angle = np.degrees(np.arctan(u.alpha * (299 - 15) / re_tau / -u.streamwise_phase))
    show("Wavelength over height, and angle", [2 * np.pi * re_tau / u.alpha / 299, angle])
    show("The first form's factor", np.exp((case.misfits(local={"form": 1})[0] ** 2).mean() ** 0.5))
    spod = spod_cases()[0]
    misfit = spod.eigenvalue_misfit(spod.solve(run="local"), 3)
    show("Three eigenvalues over SPOD's at Re_tau = 181", np.exp(misfit.values.mean(0)))


def variances() -> None:
    def ratios(re_tau: float, y: Any, geometry: str = "channel", form: int = 2) -> Any:
        flow = fslm.Flow.built_in(re_tau, geometry=geometry)
        data = fslm.spectra(flow, y=np.unique(y), local={"form": form})
        return (data.variance / data.profile_variance).values

    print("\nPredicted over given uu, vv, ww and uv")
    for re_tau in (180, 1e3, 1e4, 1e5, 1e6):
        show(f"Re_tau = {re_tau:g}, y+ = 1 and centre", ratios(re_tau, [1 / re_tau, 1])[:, :3])
        if re_tau >= 1e3:
            usual = ratios(re_tau, [15 / re_tau, 0.01, 0.1, 0.5])
            show("  least and most in between", np.transpose([usual.min(0), usual.max(0)]))
    show("The first form's most at 1e6", ratios(1e6, [1.5e-5, 0.01, 0.1, 0.5], form=1).max(0))
    for geometry, re_tau in (("pipe", 1000), ("couette", 500), ("boundary_layer", 2000)):
        heights = [15 / re_tau, 0.1, 0.5, 0.8, 1] + [1.2] * (geometry == "boundary_layer")
        for y, row in zip(heights, ratios(re_tau, heights, geometry), strict=True):
            show(f"{geometry} at Re_tau = {re_tau}, y = {y:.2g}", row[:3])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    published = parser.parse_args().folder
    with warnings.catch_warnings(action="ignore", category=fslm.FslmWarning):
        departures(published)
        noise_modes(published)
        drift_of_the_modes()
        local_model(published)
        variances()
