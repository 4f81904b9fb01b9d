"""Benchmarks of `fslm run`."""

import io
import json
import os
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import h5py
import numpy as np
from threadpoolctl import threadpool_info

from . import dense
from .runner import PROJECT, Run, Stopwatch, fslm, in_turns, slow_disk, sweep

MAP, MAP_WAVES = PROJECT / "configs/paper_map.toml", 4096
MODELS = ["resolvent", "eddy_resolvent", "slm", "fslm"]
FIRST_VALUES = ["resolvent_gain", "eddy_resolvent_gain", "slm_eigenvalue", "fslm_eigenvalue"]
ALLOWED_ERRORS = np.array([1e-4, 1e-4, 1e-2, 1e-4])
GRIDS = [33, 49, 65, 81, 97, 113, 129, 161, 193, 257, 321, 385]


def on_profiles(files: list[Path]) -> list[str]:
    return [f"flow.profiles={json.dumps([str(file.resolve()) for file in files])}"] if files else []


def speed(scratch: Path, files: list[Path], samples: int) -> None:
    """The paper's map at Re_tau = 1000 against the dense method, one core each."""
    for library in threadpool_info():
        print(
            "BLAS:",
            *(library.get(key) for key in ("internal_api", "version", "architecture")),
            f"on {library['num_threads']} thread",
        )
    flow, result = on_profiles(files), scratch / "map.h5"
    profile = fslm("profile", *files, "--re-tau", "1000").out
    table = np.loadtxt(io.StringIO(profile), delimiter=",", skiprows=1)
    channels = {n: dense.Channel(table, n) for n in GRIDS}
    # The baseline keeps twenty noise modes, so that is what its accuracy is judged by.
    sweep(MAP, result, *flow, "model.accuracy=1e-6", "output.modes=0", "model.noise_modes=20")
    with h5py.File(result) as file:
        exact = np.stack([file[name][..., 0] for name in FIRST_VALUES], axis=-1)
        alpha, beta, omega, iterations = (
            file[name][()] for name in ("alpha", "beta", "omega", "fslm_iterations")
        )

    # The sample is spread evenly over the map's waves in order of their iteration counts.
    order = np.lexsort((np.random.default_rng(1).random(MAP_WAVES), iterations.ravel()))
    chosen = order[(2 * np.arange(samples) + 1) * MAP_WAVES // (2 * samples)]
    print(
        f"Mean iterations: {iterations.mean():.1f} on the map, "
        f"{iterations.ravel()[chosen].mean():.1f} in the baseline's {samples} waves"
    )
    for title, columns, settings in (
        ("all four models", [0, 1, 2, 3], []),
        ("eddy resolvent alone", [1], ["model.run=eddy_resolvent"]),
    ):
        product, bare, paper, coarsest, grids = [], [], 0.0, 0.0, []
        for i, j, k in zip(*np.unravel_index(chosen, iterations.shape), strict=True):
            # Taking turns lets both sides meet the same load on the machine.
            product.append(sweep(MAP, result, *flow, *settings).seconds / MAP_WAVES)
            bare.append(sweep(MAP, result, *flow, *settings, "output.modes=0").seconds / MAP_WAVES)
            times = {}
            for n in [GRIDS[-1], *GRIDS[:-1]]:
                watch = Stopwatch()
                with watch:
                    wave = dense.Wave(channels[n], alpha[i], beta[j], omega[i, k])
                    found = wave.resolvent(eddy=True)[0][:1] if settings else wave.all_models()
                times[n] = watch.seconds
                if (
                    n < GRIDS[-1]
                    and (abs(found / exact[i, j, k, columns] - 1) <= ALLOWED_ERRORS[columns]).all()
                ):
                    break
            else:
                n = GRIDS[-1]
            paper, coarsest = paper + times[GRIDS[-1]] / samples, coarsest + times[n] / samples
            grids.append(n)
        cost = float(np.mean(product))
        print(f"{title}: fslm {1e3 * cost:.3f} ms a wave, start-up and output included")
        print(f"  dense, Ny = 385: {paper:.2f} s, ratio {paper / cost:.0f}")
        print(f"  the same against fslm with no shapes stored: ratio {paper / np.mean(bare):.0f}")
        print(
            f"  dense, coarsest Ny with the same accuracy {sorted(grids)}: "
            f"{coarsest:.3f} s, ratio {coarsest / cost:.0f}"
        )


def scaling(scratch: Path, files: list[Path]) -> None:
    """Two ranks against one, and a grid ten times larger."""
    flow, result, larger = on_profiles(files), scratch / "map.h5", "grid.lambda_x_plus.points=320"
    small = {ranks: sweep(MAP, result, *flow, ranks=ranks, repeats=3) for ranks in (1, 2)}
    large = {ranks: sweep(MAP, result, *flow, larger, ranks=ranks, repeats=3) for ranks in (1, 2)}
    for waves, runs in ((MAP_WAVES, small), (10 * MAP_WAVES, large)):
        print(
            f"{waves} waves: {runs[1].seconds:.2f} s and {runs[1].peak_mb:.0f} MB on one rank, "
            f"{runs[2].seconds:.2f} s and {runs[2].peak_mb:.0f} MB on two; "
            f"efficiency {runs[1].seconds / runs[2].seconds / 2:.1%}, mpirun included"
        )
    print(f"Ten times the waves take {large[1].seconds / small[1].seconds:.1f} times as long")


def ranks(scratch: Path) -> None:
    """Two ranks against two jobs at once, which each take every other of the map's lambda_x."""
    slow = slow_disk(scratch)
    lengths = np.geomspace(200, 20000, 32).tolist()

    def half(which: int) -> Run:
        keys = f"grid.lambda_x_plus={lengths[which::2]}"
        return sweep(MAP, scratch / f"{which}.h5", keys, ranks=1)

    def separate() -> Run:
        with ThreadPoolExecutor() as pool:
            return max(pool.map(half, (0, 1)), key=lambda run: run.seconds)

    together = partial(sweep, MAP, scratch / "map.h5", ranks=2)
    tiny = partial(together, "grid.lambda_x_plus=1000", "grid.lambda_z_plus=100")
    # Otherwise both jobs would be bound to the first core.
    os.environ["OMPI_MCA_hwloc_base_binding_policy"] = "none"
    for disk, preload in (("local", ""), ("slow", str(slow))):
        os.environ["LD_PRELOAD"] = preload
        times = in_turns({"together": together, "separate": separate, "tiny": tiny}, 9)
        print(
            f"On the {disk} disk: two ranks {times['together']:.2f} s, two jobs "
            f"{times['separate']:.2f} s, ratio {times['together'] / times['separate']:.2f}; "
            f"four waves on two ranks {times['tiny']:.2f} s"
        )
