"""Transient growth on a turbulent mean, with its inner and outer peaks.

As in Pujals and others (2009), the mean and the eddy viscosity are those of Cess. Streamwise rolls
grow most into streaks at two widths: about ninety wall units, and about four half-heights.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy.interpolate import CubicSpline

import fslm

plt.style.use(fslm.plot.STYLE)
figure, axes = plt.subplots(figsize=(4.5, 3), layout="constrained")
peaks = {}
for re_tau in (1000, 5000):
    flow = fslm.Flow.built_in(re_tau, mean="cess")
    widths, growth = np.geomspace(25, 20 * re_tau, 28), []
    for width in widths:
        operator = fslm.operator(
            flow,
            alpha=0,
            lambda_z_plus=width,
            model="eddy_resolvent",
            eddy_viscosity="stress",
            accuracy=1e-3,
        )
        # The best time is in proportion to the width, until the channel limits that.
        times = min(width / re_tau, 4) * np.geomspace(0.04, 0.8, 9)
        logs = np.log(operator.growth(times).growth.values)
        # The top of the parabola through the best three times.
        a, b, c = logs[(best := logs[1:-1].argmax()) : best + 3]
        growth.append(np.exp(b + (a - c) ** 2 / (8 * (2 * b - a - c))))
    peaks[re_tau] = [widths[i] for i in range(1, 27) if growth[i - 1] < growth[i] > growth[i + 1]]
    smooth, between = CubicSpline(np.log(widths), growth), np.geomspace(25, 20 * re_tau, 27 * 8 + 1)
    label = rf"$Re_\tau = {re_tau}$"
    axes.semilogx(between, smooth(np.log(between)), ".-", markevery=8, markersize=4, label=label)
axes.set(
    xlabel=r"$\lambda_z^+$", ylabel=r"Largest growth of energy, $G_\mathrm{max}$", ylim=(0, None)
)
axes.legend()
figure.savefig("transient_growth.png")
