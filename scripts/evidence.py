"""The data that the local model is held to, and its misfit to each: SPOD, spectra and stresses."""

import csv
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

import fslm

PROJECT = Path(__file__).resolve().parents[1]
# The heights, as the files of Moser, Kim and Mansour name them, that the constants were fitted to.
FITTED_HEIGHTS = {180: (10, 30, 98), 590: (10, 30, 99, 298, 587)}
NORMAL = ["uu", "vv", "ww"]
SPECTRA = {"alpha": "streamwise_spectrum", "beta": "spanwise_spectrum"}


@dataclass
class SpodCase:
    flow: fslm.Flow
    file: Path
    waves: list[dict[str, float]]

    def solve(self, **keys: Any) -> xr.Dataset:
        return fslm.solve(self.flow, waves=self.waves, spod=self.file, **keys)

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

    def misfit(self, predicted: xr.Dataset) -> xr.DataArray:
        """Terms whose sum of squares is the mean square logarithm of model over data.

        Each spectrum counts equally, and within it each wavenumber counts as its energy does.
        """
        terms = []
        for one in self.measured:
            k = str(one.dims[1])
            model = predicted[SPECTRA[k]].sel(y_plus=float(one["y_plus"]))
            for stress in (name for name in NORMAL if name in one["stress"]):
                data = one.sel({"stress": stress, k: (one[k] > 0) & (one[k] <= model[k].max())})
                logs = np.interp(
                    np.log(data[k]), np.log(model[k]), np.log(model.sel(stress=stress))
                )
                energy = data.values * np.gradient(data[k].values)
                terms.append(np.sqrt(energy / energy.sum()) * (logs - np.log(data.values)))
        return xr.DataArray(np.concatenate(terms) / np.sqrt(len(terms)))


def published_spectra(folder: Path, name: int, fitted: bool | None) -> SpectraCase:
    """Those of Moser, Kim and Mansour from y+ = 10: fitted, not fitted, or all."""
    stem = folder / f"moser_kim_mansour/chan{name}"
    flow = fslm.Flow.read(f"{stem}.means", f"{stem}.reystress")
    files = sorted(folder.glob(f"moser_kim_mansour_spectra/chan{name}.[xz]spec.*"))
    heights = {file: int(file.suffix[1:]) for file in files}
    measured = [
        fslm.read_spectrum(file, per_mode=True)
        for file, height in heights.items()
        if height >= 10 and fitted in (None, height in FITTED_HEIGHTS[name])
    ]
    if not measured:
        raise ValueError(f"{folder}: has no moser_kim_mansour_spectra/chan{name}.xspec.*; add them")
    return SpectraCase(flow, measured)


def variance_misfit(predicted: xr.Dataset) -> xr.DataArray:
    """The logarithm of the predicted normal stresses over the profile's."""
    ratio = predicted["variance"] / predicted["profile_variance"]
    return xr.DataArray(np.log(ratio.sel(stress=NORMAL)))
