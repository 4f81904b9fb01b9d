"""The data that the local model is held to, and its misfit to each: SPOD, spectra and stresses."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

import fslm

PROJECT = Path(__file__).resolve().parents[1]
# The heights, as the files name them, that the constants were fitted to.
FITTED_HEIGHTS = {180: (10, 30, 98), 590: (10, 30, 99, 298, 587), 5200: (10, 30, 299, 2397)}
# The fit also takes each pair of wavenumbers at these multiples of its extreme frequencies.
SLOWER, FASTER = 0.8, 1.1
NORMAL = ["uu", "vv", "ww"]
SPECTRA = {"alpha": "streamwise_spectrum", "beta": "spanwise_spectrum"}


@dataclass
class SpodCase:
    flow: fslm.Flow
    file: Path
    waves: list[dict[str, float]]

    def solve(self, **keys: Any) -> xr.Dataset:
        return fslm.solve(self.flow, waves=self.waves, spod=self.file, **keys)

    def widened(self) -> "SpodCase":
        """With a slower and a faster wave for each pair of wavenumbers."""
        with fslm.open(self.file) as spod:
            stored = spod["omega"].values
        more = []
        for alpha, beta in sorted({(wave["alpha"], wave["beta"]) for wave in self.waves}):
            own = [w["omega"] for w in self.waves if (w["alpha"], w["beta"]) == (alpha, beta)]
            ends = (SLOWER * min(own), FASTER * max(own))
            nearest = {float(stored[abs(stored - end).argmin()]) for end in ends} - set(own)
            more += [{"alpha": alpha, "beta": beta, "omega": omega} for omega in sorted(nearest)]
        return SpodCase(self.flow, self.file, self.waves + more)

    def eigenvalue_misfit(self, data: xr.Dataset, count: int) -> xr.DataArray:
        """The logarithm of the local model's first eigenvalues over those of SPOD in its box."""
        with fslm.open(self.file) as spod:
            place = {name: data[name].variable for name in ("alpha", "beta", "omega")}
            known = spod["eigenvalue"].sel(place, method="nearest").transpose("wave", "value")
            cell = float(np.diff(spod["alpha"]).min() * np.diff(spod["beta"]).min())
            model = data["local_eigenvalue"].isel(value=slice(count))
            return xr.DataArray(np.log(cell * model / known.values[:, :count]))


def spod_cases() -> list[SpodCase]:
    """The project's simulations, at the waves that the constants were fitted to."""
    with open(PROJECT / "tests/data/collinearity.csv") as file:
        rows = list(csv.DictReader(file))
    return [
        SpodCase(
            fslm.Flow.read(PROJECT / f"configs/data/re{name}_profile.csv"),
            PROJECT / f"configs/data/re{name}_spod.h5",
            [
                {key: float(row[key]) for key in ("alpha", "beta", "omega")}
                for row in rows
                if row["profile"] == f"dns_{name}"
            ],
        )
        for name in (180, 550)
    ]


@dataclass
class SpectraCase:
    flow: fslm.Flow
    measured: list[xr.DataArray]

    def predict(self, **keys: Any) -> xr.Dataset:
        heights = sorted({float(one["y_plus"]) for one in self.measured})
        return fslm.spectra(self.flow, y_plus=heights, **keys)

    def misfits(self, **keys: Any) -> tuple[xr.DataArray, xr.DataArray]:
        """The logarithms of model over data, in the spectra and in the variances.

        The first are weighted so that their mean square counts each spectrum equally, and within
        it the logarithm of the wavenumber by the premultiplied data.
        """
        predicted, terms = self.predict(**keys), []
        for one in self.measured:
            k = str(one.dims[1])
            model = predicted[SPECTRA[k]].sel(y_plus=float(one["y_plus"]))
            for stress in (name for name in NORMAL if name in one["stress"]):
                data = one.sel({"stress": stress, k: (one[k] > 0) & (one[k] <= model[k].max())})
                logs = np.interp(
                    np.log(data[k]), np.log(model[k]), np.log(model.sel(stress=stress))
                )
                steps = np.convolve(np.diff(np.log(data[k].values)), [0.5, 0.5])
                energy = (data * data[k]).values * steps
                terms.append(np.sqrt(energy / energy.sum()) * (logs - np.log(data.values)))
        weighted = np.concatenate(terms)
        weighted *= np.sqrt(weighted.size / len(terms))
        return xr.DataArray(weighted), variance_misfit(predicted)


def published_spectra(folder: Path, name: int, fitted: bool | None) -> SpectraCase:
    """One of the three channels' from y+ = 10: fitted, not fitted, or all."""
    if is_per_mode := name < 5200:
        stem, pattern = "moser_kim_mansour/chan", f"moser_kim_mansour_spectra/chan{name}.[xz]spec.*"
        endings = [".means", ".reystress"]
    else:
        stem, pattern = "lee_moser/LM_Channel_", "lee_moser_spectra/k[xz]_*.csv"
        endings = ["_mean_prof.dat", "_vel_fluc_prof.dat"]
    flow = fslm.Flow.read(*(folder / f"{stem}{name}{ending}" for ending in endings))
    heights = {file: int(re.findall(r"\d+", file.name)[-1]) for file in folder.glob(pattern)}
    measured = [
        fslm.read_spectrum(file, per_mode=is_per_mode)
        for file, height in sorted(heights.items())
        if height >= 10 and fitted in (None, height in FITTED_HEIGHTS[name])
    ]
    if not measured:
        raise ValueError(f"{folder}: has no {pattern}; add them")
    return SpectraCase(flow, measured)


def variance_misfit(predicted: xr.Dataset) -> xr.DataArray:
    """The logarithm of the predicted normal stresses over the profile's."""
    ratio = predicted["variance"] / predicted["profile_variance"]
    return xr.DataArray(np.log(ratio.sel(stress=NORMAL)))
