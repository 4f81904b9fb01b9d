"""Fit the constants of the built-in profiles to published simulations.

    python scripts/fit_profile.py FOLDER

FOLDER has the subfolders lee_moser, pipe, couette and layer that docs/development.md describes.
This prints the constants of src/flow/built_in.rs, and the largest error at each Reynolds number.
The channel at Re_tau = 2000 is left out of the fit as a check. The other flows keep the channel's
constants of the wall layer. It takes a few seconds.
"""

import argparse
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import cumulative_simpson
from scipy.optimize import least_squares

import fslm

Array = NDArray[np.float64]
# The slope of uu in the logarithmic layer, from experiments at Reynolds numbers beyond these data.
UU_LOG_SLOPE = 1.26
LAYER_STRESS = np.array([0.73, 2.5])
FILES = {
    "channel": "lee_moser/*_mean_prof.dat",
    "pipe": "pipe/*.dat",
    "couette": "couette/*_mean_prof.dat",
    "boundary_layer": "layer/*.prof",
}
HELD_OUT = "LM_Channel_2000_mean_prof.dat"


@dataclass
class Data:
    geometry: str
    re_tau: float
    distance: Array
    columns: dict[str, Array]


def read(path: Path, geometry: str) -> Data:
    files = {path, path.with_name(path.name.replace("mean", "vel_fluc"))}
    flow = fslm.Flow.read(*sorted(files), geometry=geometry)
    at = flow.profiles()
    at = at.sel(distance=slice(1e-9, 1.5 if geometry == "boundary_layer" else 1 - 1e-9))
    columns = {name: at[name].values for name in ("uu", "vv", "ww", "uv")}
    columns["mean"] = at["mean_velocity"].values
    return Data(geometry, flow.re_tau, at["distance"].values, columns)


def coordinates(re_tau: float, distance: Array) -> tuple[Array, Array]:
    """An inner coordinate, y+ near the wall, and an outer one; both even about the centre."""
    outer = np.sin(np.pi / 2 * np.minimum(distance, 1))
    return re_tau * outer * 2 / np.pi, outer


def fading(constants: Array, distance: Array) -> Array:
    """The share of a stress that is left as a boundary layer gives way to the free stream."""
    edge, power = constants
    return np.asarray(np.exp(-((distance / edge) ** power)))


def balance(constants: Array, data: Data) -> tuple[Array, Array]:
    """The mean velocity and uv."""
    (kappa, damping, onset, overshoot, decay, wake_1, wake_2), re_tau = constants[:7], data.re_tau
    fine = np.expm1(np.linspace(0, np.log1p(re_tau * data.distance[-1]), 2001)) / re_tau
    z, s = coordinates(re_tau, fine)
    # A boundary layer's wake is still growing at low Reynolds numbers.
    wake_2 /= 1 + (constants[7:].sum() / re_tau) ** 2
    eddy = kappa * z * np.expm1(-z / (damping * (1 + (onset / re_tau) ** 2))) ** 2
    eddy *= (1 + overshoot * z * decay / (z + decay) ** 2) / (1 + wake_1 * s + wake_2 * s**2)
    stress = 1 - fine * (data.geometry != "couette")
    if data.geometry == "boundary_layer":
        stress = fading(LAYER_STRESS, fine)
    shear = stress / (1 + eddy)
    mean = cumulative_simpson(re_tau * shear, x=fine, initial=0)
    return np.interp(data.distance, fine, mean), np.interp(data.distance, fine, -eddy * shear)


def decades(re_tau: float, z: Array, cutoff: float) -> Array:
    """ln(h / y), levelling off below y+ = cutoff: the range of attached eddies that reach y."""
    return np.asarray(np.log((re_tau * 2 / np.pi + cutoff) / (z + cutoff)))


def uu(constants: Array, re_tau: float, distance: Array) -> Array:
    level, centre, defect, cutoff, near, footprint, peak, position = constants
    z, s = coordinates(re_tau, distance)
    outer = (level + (centre - level) * s**2) * (1 - defect / np.sqrt(re_tau))
    attached = outer + UU_LOG_SLOPE * decades(re_tau, z, cutoff)
    felt = z**2 / (z**2 + near**2) * (1 - footprint / (1 + z / cutoff))
    return np.asarray(felt * attached + peak * (z * position / (z**2 + position**2)) ** 2)


def vv(constants: Array, re_tau: float, distance: Array) -> Array:
    level, centre, defect, bend, near, far, onset = constants
    z, s = coordinates(re_tau, distance)
    outer = (level + (centre - level) * s * (1 - bend + bend * s**2)) * (
        1 - defect / np.sqrt(re_tau)
    )
    felt = z**2 / (z**2 + near**2) * np.expm1(-z / far) ** 2
    return np.asarray(felt * outer / (1 + (onset / re_tau) ** 2 * (1 - s)))


def ww(constants: Array, re_tau: float, distance: Array) -> Array:
    slope, level, centre, defect, near, far, onset = constants
    z, s = coordinates(re_tau, distance)
    attached = slope * decades(re_tau, z, far)
    outer = (level + (centre - level) * s**3) * (1 - defect / np.sqrt(re_tau))
    felt = z / (z + near) * -np.expm1(-z / far)
    return np.asarray(felt * (outer + attached) / (1 + (onset / re_tau) ** 2 * (1 - s)))


STRESSES = {"uu": uu, "vv": vv, "ww": ww}
GUESSES = {
    "mean": [0.39, 18, 50, 0.5, 50, 0.2, 1],
    "uu": [2.5, 0.7, 3, 100, 6, 0.3, 20, 13],
    "vv": [1.3, 0.45, 2, 0.4, 8, 15, 80],
    "ww": [0.4, 1.3, 0.45, 2, 3, 10, 80],
}
# The positions of the constants that each of the other flows has for itself.
OWN = {"mean": [1, 2, 5, 6], "uu": [0, 1, 2, 6], "vv": [0, 1, 2, 3, 6], "ww": [1, 2, 3, 6]}


def errors(name: str, constants: Array, data: Data) -> Array:
    """In wall units for the mean, and over the peak for a stress."""
    values, count = data.columns[name], len(GUESSES.get(name, []))
    if name in STRESSES:
        model = STRESSES[name](constants[:count], data.re_tau, data.distance)
        model = (
            model * fading(constants[count:], data.distance) if len(constants) > count else model
        )
    else:
        model = balance(constants, data)[name == "uv"]
    return np.asarray((model - values) / (1.0 if name == "mean" else abs(values).max()))


def fit(name: str, sets: list[Data], channel: Array | None) -> Array:
    start = np.array(GUESSES[name]) if channel is None else channel
    free = list(range(len(start))) if channel is None else OWN[name]
    if sets[0].geometry == "boundary_layer":
        more = [150] if name == "mean" else [0.9, 4]
        start, free = np.r_[start, more], [*free, *range(-len(more), 0)]

    def whole(own: Array) -> Array:
        constants = start.copy()
        constants[free] = own
        return constants

    def residuals(own: Array) -> Array:
        # Each set counts alike, and within it each decade of y+ as much as the outer layer.
        parts = []
        for data in sets:
            weight = np.gradient(np.log(5 + data.re_tau * data.distance) + 2 * data.distance)
            parts.append(np.sqrt(weight) * errors(name, whole(own), data))
        return np.concatenate(parts)

    least = 0 if channel is None else -np.inf
    best = least_squares(residuals, start[free], x_scale="jac", bounds=(least, np.inf)).x
    return np.array([float(f"{value:.4g}") * (abs(value) > 0.01) + 0 for value in whole(best)])


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    folder, channel = parser.parse_args().folder, dict[str, Array]()
    for geometry, pattern in FILES.items():
        sets = {path.name: read(path, geometry) for path in folder.glob(pattern)}
        fitted = [data for name, data in sorted(sets.items()) if name != HELD_OUT]
        constants = {name: fit(name, fitted, channel.get(name)) for name in GUESSES}
        channel = channel or constants
        print(geometry, *(f"    {name}: {x.tolist()}," for name, x in constants.items()), sep="\n")
        for data in sorted(sets.values(), key=lambda data: data.re_tau):
            names = {**constants, "uv": constants["mean"]}
            worst = (f"{name} {abs(errors(name, x, data)).max():.3f}" for name, x in names.items())
            print(f"    // {data.re_tau:.0f}:", ", ".join(worst))


if __name__ == "__main__":
    main()
