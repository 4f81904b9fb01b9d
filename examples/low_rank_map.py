"""Where the resolvent is of low rank.

The colours are the first two modes' share of all squared gains at Re_tau = 2003, with the critical
layer at two heights.
"""

import matplotlib.pyplot as plt
import numpy as np

import fslm

plt.style.use(fslm.plot.STYLE)
data = fslm.solve(
    fslm.Flow.built_in(2003),
    lambda_x_plus=np.geomspace(10, 1e5, 25),
    lambda_z_plus=np.geomspace(10, 1e5, 25),
    y_c_plus=[15, 100],
    run="resolvent",
    parity="both",
    totals=True,
    modes=0,
)
share = (data.resolvent_gain.sel(value=[1, 2]) ** 2).sum("value") / data.resolvent_total
streak = share.sel(lambda_x_plus=1000, lambda_z_plus=100, y_c_plus=15, method="nearest")
print(f"share at the near-wall streak: {streak.item():.2f}")
fslm.plot.low_rank(data).savefig("low_rank_map.png")
