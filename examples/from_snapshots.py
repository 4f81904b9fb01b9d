"""From snapshots to the paper's comparison with SPOD.

The near-wall streak of a simulation at Re_tau = 180 is set beside the four models. The shipped
snapshots keep only the largest scales, so the stresses come from the whole simulation. With your
own snapshots, `fslm.Flow.from_snapshots` gives them.
"""

from pathlib import Path

import matplotlib.pyplot as plt
import xarray as xr

import fslm

plt.style.use(fslm.plot.STYLE)
folder = Path(__file__).resolve().parents[1] / "configs/data"
flow = fslm.Flow.read(folder / "re180_profile.csv")
with xr.open_dataset(folder / "re180_snapshots.nc", engine="h5netcdf") as snapshots:
    modes = fslm.spod(snapshots, n_fft=16, overlap=12, alpha=1, beta=11, omega=12)
data = fslm.solve(flow, from_spod=True, spod=modes)
for model in ("resolvent", "eddy_resolvent", "slm", "fslm"):
    print(f"{model}: collinearity {data[f'{model}_collinearity'].item():.3f}")
fslm.plot.sections(data).savefig("from_snapshots.png")
