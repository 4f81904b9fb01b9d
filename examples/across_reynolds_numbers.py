"""One mode across four Reynolds numbers.

The eddy resolvent's near-wall streak keeps its shape in wall units. FSLM's does not quite, since
its decorrelation time is in outer units. The files stand for those of four runs on a cluster.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import matplotlib.pyplot as plt
import numpy as np

import fslm

plt.style.use(fslm.plot.STYLE)
with TemporaryDirectory() as folder:
    for re_tau in (1e3, 1e4, 1e5, 1e6):
        flow = fslm.Flow.built_in(re_tau)
        data = fslm.solve(flow, lambda_x_plus=1000, lambda_z_plus=100, c_plus=10, shapes="spline")
        fslm.save(data, Path(folder, f"{re_tau:.0f}.nc"))
    campaign = fslm.open(list(Path(folder).iterdir()), y_plus=np.geomspace(0.5, 150, 150))

figure, row = plt.subplots(1, 2, figsize=(6.5, 2.7), sharey=True, layout="constrained")
for axes, model, name in zip(
    row, ("eddy_resolvent", "fslm"), ("Eddy resolvent", "FSLM"), strict=True
):
    energy = abs(campaign[f"{model}_mode"].sel(mode=1, component="u")) ** 2 / campaign.re_tau
    for one, style in zip(energy, ["-", "--", "-.", ":"], strict=True):
        power = np.log10(one.re_tau.item())
        axes.semilogx(one.y_plus, one, style, label=rf"$Re_\tau = 10^{power:.0f}$")
    axes.set(title=name, xlabel="$y^+$", xmargin=0)
row[0].set(ylabel="$|u|^2$ per unit $y^+$", ylim=(0, None))
row[0].legend(loc="upper left")
figure.savefig("across_reynolds_numbers.png")
