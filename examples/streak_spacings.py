"""The two spacings of streaks.

These are the premultiplied gains of Hwang and Cossu (2010) at Re_tau = 10,000. The two peaks are
flat, and the published spacings of 3.5 half-heights and 80 wall units are within 1% of their tops.
"""

import matplotlib.pyplot as plt
import numpy as np

import fslm

plt.style.use(fslm.plot.STYLE)
flow = fslm.Flow.built_in(10_000, mean="cess")
data = fslm.solve(
    flow,
    alpha=0,
    beta=np.geomspace(0.3, 4000, 300),
    omega=0,
    run="eddy_resolvent",
    eddy_viscosity="stress",
    cess_a=25.4,
    parity="both",
    modes=0,
)
premultiplied = (data.beta * data.eddy_resolvent_gain.sel(value=1)) ** 2
outer = premultiplied.idxmax()
inner = premultiplied.sel(beta=slice(300, None)).idxmax()
print(f"outer peak: lambda_z = {2 * np.pi / outer.item():.2f} h")
print(f"inner peak: lambda_z+ = {2 * np.pi * flow.re_tau / inner.item():.0f}")
fslm.plot.curve(data, premultiplied=True).savefig("streak_spacings.png")
