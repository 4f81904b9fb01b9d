"""Pickle a flow of each kind, a warning and the public names, and record what the flows hold.

It was run from the project's folder with the package of commit 4064586. It is kept to show how.
"""

import json
import lzma
import pickle
import shutil
import tempfile
from pathlib import Path

import numpy as np
import xarray as xr

import fslm
from fslm import Flow

HERE = Path(__file__).parent
DISTANCES = [0.01, 0.1, 0.5, 0.9]

y = 1 - np.cos(np.linspace(0, np.pi / 2, 40))


def from_arrays(re_tau, geometry):
    """A built-in flow pickles to 300 kB, so each geometry is kept as a short table instead."""
    profiles = Flow.built_in(re_tau, geometry=geometry).profiles(y)
    stresses = {name: profiles[name] for name in ("uu", "vv", "ww", "uv")}
    return Flow.from_arrays(re_tau, y, profiles["mean_velocity"], geometry=geometry, **stresses)


# A pickled flow must load without the file that it was read from.
with tempfile.TemporaryDirectory() as folder:
    read = Flow.read(shutil.copy("configs/data/re180_profile.csv", folder))
flows = {
    "built_in": Flow.built_in(180),
    "laminar": Flow.laminar(50),
    "read": read,
    "with_eddy_viscosity": read.with_eddy_viscosity(y, 10 * y * (2 - y)),
    "from_snapshots": Flow.from_snapshots(xr.load_dataset("configs/data/re180_snapshots.nc")),
    "channel": from_arrays(180, "channel"),
    "pipe": from_arrays(360, "pipe"),
    "couette": from_arrays(220, "couette"),
    "boundary_layer": from_arrays(500, "boundary_layer"),
}
expected = {}
for name, flow in flows.items():
    at_distances = flow.profiles(DISTANCES)
    expected[name] = {
        "repr": repr(flow),
        "bulk_velocity": flow.bulk_velocity,
        "distance": DISTANCES,
        "profiles": {key: array.values.tolist() for key, array in at_distances.items()},
    }

public = {}
for module in (fslm, fslm.plot):
    for name in module.__all__:
        if callable(getattr(module, name)):
            public[f"{module.__name__}:{name}"] = getattr(module, name)

(HERE / "flows.pickle.xz").write_bytes(lzma.compress(pickle.dumps(flows)))
(HERE / "flows.json").write_text(json.dumps(expected) + "\n")
(HERE / "warning.pickle").write_bytes(pickle.dumps(fslm.FslmWarning("something is doubtful")))
(HERE / "public.pickle").write_bytes(pickle.dumps(public))
