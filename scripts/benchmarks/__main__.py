"""Time fslm beside plain NumPy. Each part takes from one to five minutes.

speed       the Re_tau = 1000 map against the paper's dense method
maps        four flows from Re_tau = 1e3 to 1e6, against the last release; it takes ten minutes
scaling     two ranks against one, memory, and a grid ten times larger
prediction  the plans for 1,024 and 16,384 ranks
hosts       the plan against runs on two and four hosts; it needs root
stopping    the time from a signal to the end of a run of 1e8 waves
slow_rank   the waiting beside a rank that runs at a quarter of the speed
against     the map on two ranks against another build, which --program names
python      the Python package against the program, on one thread and two
calls       a single wave from Python against one in a grid, and the cost of totals
field       a field of 2,880 waves against solving them
ranks       two ranks against two separate jobs, also on a slow disk, and the fixed time
energy      the local model against the eddy resolvent, and the spectra against the map
reference   spectra with a reference height against the same without
kernels     our dense kernels against faer's
spod        fslm spod against NumPy, a series in chunks, and a record ten times longer
"""

import argparse
import subprocess
import tempfile
import warnings
from pathlib import Path

from . import campaigns, energy, package, release, spod, sweeps
from .runner import PROJECT


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="scripts/benchmark.sh",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "part",
        nargs="?",
        default="speed",
        choices=[
            "speed",
            "maps",
            "scaling",
            "prediction",
            "hosts",
            "stopping",
            "slow_rank",
            "against",
            "python",
            "calls",
            "field",
            "ranks",
            "energy",
            "reference",
            "kernels",
            "spod",
        ],
    )
    parser.add_argument(
        "--profiles",
        nargs="+",
        type=Path,
        default=[],
        metavar="FILE",
        help="at Re_tau = 1000; default: the built-in profile",
    )
    parser.add_argument("--samples", type=int, default=8, help="waves for the dense baseline")
    parser.add_argument(
        "--series", type=Path, default=PROJECT / "tests/data/series.h5", help="for the spod part"
    )
    parser.add_argument("--program", type=Path, help="another fslm, for the against part")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=PROJECT / "target") as folder:
        scratch = Path(folder)
        match options.part:
            case "speed":
                sweeps.speed(scratch, options.profiles, options.samples)
            case "maps":
                release.maps()
            case "scaling":
                sweeps.scaling(scratch, options.profiles)
            case "prediction":
                campaigns.prediction(scratch, options.profiles)
            case "hosts":
                campaigns.plan_against_hosts(scratch)
            case "stopping":
                campaigns.stopping(scratch)
            case "slow_rank":
                campaigns.slow_rank(scratch)
            case "against":
                campaigns.against_another(
                    scratch, options.program or parser.error("give --program")
                )
            case "python":
                package.against_the_program(scratch)
            case "calls":
                with warnings.catch_warnings(action="ignore"):
                    package.single_waves()
                    package.totals()
            case "field":
                with warnings.catch_warnings(action="ignore"):
                    package.field()
            case "ranks":
                sweeps.ranks(scratch)
            case "energy":
                energy.local(scratch, options.profiles)
                energy.spectra(scratch)
            case "reference":
                energy.reference_height(scratch)
            case "kernels":
                command = (
                    "cargo test -q --profile against-faer --lib -- --ignored --nocapture benchmark"
                )
                subprocess.run(command.split(), cwd=PROJECT, check=True)
            case "spod":
                spod.against_numpy(scratch, options.series)
                spod.against_numpy(scratch, spod.repeated(scratch, options.series, 8))
                spod.in_chunks(scratch, spod.repeated(scratch, options.series, 32))
                spod.long_records(scratch)


main()
