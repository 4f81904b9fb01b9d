"""Attached eddies in a boundary layer.

The local model predicts what two hot wires would measure: the spectrogram of u, and its coherence
with a probe near the wall. The longer a wave, the higher it stays coherent. In the logarithmic
layer, the coherence reaches 0.1 at wavelengths of 10 to 30 times the height.
"""

import matplotlib.pyplot as plt
import numpy as np

import fslm

plt.style.use(fslm.plot.STYLE)
flow = fslm.Flow.built_in(2000, geometry="boundary_layer")
data = fslm.spectra(flow, y_plus=np.geomspace(5, 1000, 10), reference_y_plus=15)

figure, (left, right) = plt.subplots(1, 2, figsize=(7, 2.7), layout="constrained")
fslm.plot.spectra(data, ax=left)
fslm.plot.coherence(data, ax=right)
figure.savefig("layer_coherence.png")
