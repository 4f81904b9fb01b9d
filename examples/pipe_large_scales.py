"""The very large-scale motion of a pipe.

This is the resolvent mode of McKeon and Sharma (2010) with alpha = 1 and n = 10, which travels at
two thirds of the centreline velocity. It is six radii long, and hugs its critical layer. FSLM
spreads the same wave further from the wall.
"""

import matplotlib.pyplot as plt

import fslm

plt.style.use(fslm.plot.STYLE)
flow = fslm.Flow.built_in(1000, geometry="pipe")
centreline = flow.profiles(1).mean_velocity.item()
data = fslm.solve(flow, alpha=1, beta=10, c_plus=2 / 3 * centreline, run=["resolvent", "fslm"])

figure, axes = plt.subplot_mosaic(
    "ab;cc", figsize=(6.5, 4.8), height_ratios=[2, 1], layout="constrained"
)
fslm.plot.sections(data, model="resolvent", ax=axes["a"])
fslm.plot.sections(data, model="fslm", ax=axes["b"])
fslm.plot.sections(data, model="resolvent", plane="xy", units="outer", ax=axes["c"])
figure.savefig("pipe_large_scales.png")
