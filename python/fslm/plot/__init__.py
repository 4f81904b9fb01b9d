"""Figures. Each function takes a dataset and returns a matplotlib figure, unsaved.

Where pyplot has been imported, the figure is one of its own, and `plt.show()` shows it.
Each has a keyword `title`: True for the usual one, False for none, or your own text.
"""

from ._coherence import coherence
from ._curves import convergence, curve
from ._maps import low_rank, maps
from ._modes import energy, iterates, sections
from ._profiles import drift, profiles
from ._spectra import convection_velocity, spectra, spectrum_lines, spectrum_plane, variances

__all__ = [
    "coherence",
    "convection_velocity",
    "convergence",
    "curve",
    "drift",
    "energy",
    "iterates",
    "low_rank",
    "maps",
    "profiles",
    "sections",
    "spectra",
    "spectrum_lines",
    "spectrum_plane",
    "variances",
]
