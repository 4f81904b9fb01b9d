"""Measure how well a fit recovers the published flows from sparse and noisy samples of them.

    python scripts/measured.py FOLDER      # a few minutes

FOLDER holds the published profiles that docs/development.md describes. This prints the table of
docs/profiles.md. Each entry is the largest error over all flows of its kind and all seeds.
"""

import argparse
import tempfile
import warnings
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import fslm

ROWS = 30
NU = 1.5e-5
THICKNESS = 0.05
MODELS = {
    "eddy_resolvent_gain": "Eddy resolvent's gain",
    "resolvent_gain": "Resolvent's gain",
    "local_eigenvalue": "Local model's eigenvalue",
    "fslm_eigenvalue": "FSLM's eigenvalue",
    "slm_eigenvalue": "SLM's eigenvalue",
}


class Probe(NamedTuple):
    """The noise as a share, and the range of y+ in which the first row lies."""

    noise: float
    lowest_start: float
    highest_start: float


PROBES = [Probe(0.01, 10, 10), Probe(0.003, 60, 100)]
# A probe is left out if it could start above this share of the thickness, as at Re_tau = 180.
HIGHEST_START = 0.3


def published(folder: Path) -> Iterator[fslm.Flow]:
    for path in sorted(folder.glob("lee_moser/*_mean_prof.dat")):
        yield fslm.Flow.read(path, path.with_name(path.name.replace("mean", "vel_fluc")))
    for geometry, pattern in (("pipe", "pipe/*"), ("boundary_layer", "layer/*")):
        for path in sorted(folder.glob(pattern)):
            yield fslm.Flow.read(path, geometry=geometry)


def friction_velocity(flow: fslm.Flow) -> float:
    return flow.re_tau * NU / THICKNESS


def traverse(flow: fslm.Flow, probe: Probe, random: np.random.Generator, path: Path) -> None:
    """Write U and uu in SI units, as a single wire would measure them."""
    first = random.uniform(probe.lowest_start, probe.highest_start) / flow.re_tau
    distance = np.geomspace(first, 1.4 if flow.geometry == "boundary_layer" else 1, ROWS)
    exact = flow.profiles(distance)
    u_tau = friction_velocity(flow)
    mean = u_tau * exact.mean_velocity * random.normal(1, probe.noise, ROWS)
    uu = u_tau**2 * exact.uu * random.normal(1, probe.noise, ROWS)
    np.savetxt(path, np.transpose([THICKNESS * distance, mean, uu]), header="y U uu")


def first_values(flow: fslm.Flow, truth: fslm.Flow, run: list[str]) -> dict[str, Any]:
    """Those of the near-wall streak, and of an outer wave."""
    outer_speed = 0.8 * truth.profiles(1).mean_velocity.item()
    waves = [
        {"lambda_x_plus": 1000, "beta": round(2 * np.pi * truth.re_tau / 100), "c_plus": 10},
        {"alpha": 1, "beta": 4, "c_plus": outer_speed},
    ]
    data = fslm.solve(flow, waves=waves, run=run, modes=0, ny=3, progress=False)
    return {name: data[name].values[:, 0] for name in MODELS if name in data}


def variances(flow: fslm.Flow) -> Any:
    """Of uu, vv and ww, as the local model predicts them at y+ = 15 and at 0.3 of the thickness."""
    return fslm.spectra(flow, y_plus=[15, 0.3 * flow.re_tau], progress=False).variance[:, :3].values


def errors(
    truth: fslm.Flow, seeds: int, run: list[str], seeds_of_spectra: int = 0
) -> dict[str, list[float]]:
    """Each kind of error, for each probe and seed. A fit that draws a warning is an error."""
    found: dict[str, list[float]] = defaultdict(list)
    distance = np.geomspace(0.1 / truth.re_tau, 1, 200)
    mean = truth.profiles(distance).mean_velocity.values
    values = first_values(truth, truth, run)
    predicted = variances(truth) if seeds_of_spectra else None

    def fitted(path: Path, **scales: Any) -> fslm.Flow:
        with warnings.catch_warnings(action="error", category=fslm.FslmWarning):
            return fslm.Flow.read(path, geometry=truth.geometry, fit=True, nu=NU, **scales)

    def note(name: str, ratio: Any) -> None:
        found[name].append(np.max(abs(ratio - 1)))

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "wire.dat")
        for probe in (own for own in PROBES if own.highest_start < HIGHEST_START * truth.re_tau):
            for seed in range(seeds):
                traverse(truth, probe, np.random.default_rng(seed), path)
                flow = fitted(path, half_height=THICKNESS, u_tau=friction_velocity(truth))
                found["U+"].append(abs(flow.profiles(distance).mean_velocity.values - mean).max())
                for name, own in first_values(flow, truth, run).items():
                    note(MODELS[name], own / values[name])
                if seed < seeds_of_spectra:
                    note("Variances of the spectra", variances(flow) / predicted)
                flow = fitted(path, half_height=THICKNESS)
                note("Re_tau, with u_tau fitted", flow.re_tau / truth.re_tau)
                if truth.geometry == "boundary_layer":
                    flow = fitted(path)
                    note("Re_tau, with the thickness fitted too", flow.re_tau / truth.re_tau)
                    flow = fitted(path, columns=[["y", "U", "_"]])
                    note("The same from U alone", flow.re_tau / truth.re_tau)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, default=40)
    parser.add_argument("--seeds-of-spectra", type=int, default=4)
    options = parser.parse_args()
    warnings.simplefilter("ignore", fslm.FslmWarning)
    run = [name.rpartition("_")[0] for name in MODELS]
    table: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for truth in published(options.folder):
        for name, found in errors(truth, options.seeds, run, options.seeds_of_spectra).items():
            table[name][truth.geometry] += found
    for name, row in table.items():
        worst = [np.max(row[key]) if key in row else None for key in table["U+"]]
        form = "{:.2f}" if name == "U+" else "{:.1%}"
        print("|", name, "|", *(f"{'' if x is None else form.format(x)} |" for x in worst))


if __name__ == "__main__":
    main()
