"""The rolls that fill the gap of Couette flow.

For steady motions that do not vary along the flow, the premultiplied gain peaks at a width of about
six half-gaps. There one pair of rolls reaches from wall to wall.
"""

import matplotlib.pyplot as plt
import numpy as np

import fslm

plt.style.use(fslm.plot.STYLE)
flow = fslm.Flow.built_in(500, geometry="couette")
data = fslm.solve(flow, alpha=0, beta=np.geomspace(0.3, 4, 40), omega=0, run="eddy_resolvent")
strongest = data.sel(beta=(data.beta * data.eddy_resolvent_gain.sel(value=1)).idxmax().item())
print(f"The strongest rolls have lambda_z = {2 * np.pi / strongest.beta.item():.1f} h")

figure, (left, right) = plt.subplots(
    1, 2, figsize=(7, 2.4), width_ratios=[2, 3], layout="constrained"
)
fslm.plot.curve(data, premultiplied=True, ax=left, title=False)
fslm.plot.sections(strongest, units="outer", ax=right, title=False)
figure.savefig("couette_rolls.png")
