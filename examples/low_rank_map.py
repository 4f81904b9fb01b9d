"""Where the resolvent is of low rank, at Re_tau = 2003: the first two modes' share of all gains.

python examples/low_rank_map.py      # saves low_rank_map.png
"""

import numpy as np

import fslm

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
