"""What the grading of the meshes costs and delivers, on seeded random waves.

Run it before and after changing a number in `src/model/mesh` or in a model's `Recipe`. The first
command rebuilds the package, and the second takes about a minute:

    scripts/quickstart.sh && .venv/bin/python scripts/grading.py

The cost is the time and the unknowns of a wave. What is delivered is the first value's error
against a much finer mesh, over the error allowed. The largest should be near 1, and a median far
below 1 is wasted work.
"""

import argparse
import time
import warnings
from typing import Any

import numpy as np
import xarray as xr

import fslm

ACCURACY = 1e-4
# Each model's first value, and how many times the accuracy its error may be.
MODELS = {
    "resolvent": ("resolvent_gain", 1),
    "eddy_resolvent": ("eddy_resolvent_gain", 1),
    "slm": ("slm_eigenvalue", 100),
    "fslm": ("fslm_eigenvalue", 1),
    "local": ("local_eigenvalue", 1),
}


def random_waves(re_tau: float, count: int, seed: int) -> list[dict[str, float]]:
    """From the wall's scales to the outer ones, with critical layers at all heights."""
    low, high = np.log([100, 30, 2]), np.log(re_tau * np.array([20, 3, 0.9]))
    draws = np.exp(np.random.default_rng(seed).uniform(low, high, (count, 3))).tolist()
    return [{"lambda_x_plus": x, "lambda_z_plus": z, "y_c_plus": y} for x, z, y in draws]


def measure(flow: fslm.Flow, waves: list[dict[str, float]], model: str) -> str:
    def solve(accuracy: float, tolerance: float) -> xr.Dataset:
        keys: dict[str, Any] = {"accuracy": accuracy, "tolerance": tolerance}
        return fslm.solve(flow, waves=waves, run=model, modes=0, threads=1, progress=False, **keys)

    start = time.perf_counter()
    found = solve(ACCURACY, 1e-3)
    seconds, finer = time.perf_counter() - start, solve(ACCURACY / 100, 1e-7)
    name, allowance = MODELS[model]
    # Both are iterated far, so that what is left is the mesh's error.
    error = abs(solve(ACCURACY, 1e-7)[name][:, 0] / finer[name][:, 0] - 1).values
    error /= ACCURACY * allowance
    is_ok = found["status"].values == 1
    error = error[is_ok & (finer["status"].values == 1)]
    return (
        f"{1e3 * seconds / len(waves):8.3f} {float(found['unknowns'].mean()):9.1f} "
        f"{np.median(error):7.3f} {error.max():8.3f} {np.count_nonzero(~is_ok):8}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--waves", type=int, default=200, help="at each Reynolds number")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--models", nargs="+", choices=list(MODELS), default=list(MODELS))
    options = parser.parse_args()
    warnings.simplefilter("ignore", fslm.FslmWarning)
    print("model            Re_tau       ms  unknowns  median  largest  flagged")
    for model in options.models:
        for re_tau in (180, 1e3, 1e4, 1e5, 1e6):
            waves = random_waves(re_tau, options.waves, options.seed)
            print(f"{model:15} {re_tau:7g} {measure(fslm.Flow.built_in(re_tau), waves, model)}")


if __name__ == "__main__":
    main()
