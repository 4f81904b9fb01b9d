"""Figures. Each function takes a dataset or a flow, and returns a matplotlib figure, unsaved.

They follow matplotlib's style. `plt.style.use(fslm.plot.STYLE)` gives that of `fslm-plot`.
Where pyplot has been imported, `plt.show()` shows them, and otherwise a figure's own `show()` does.

With `ax`, a function draws one panel there. Its keywords, such as `model`, `component` and
`stress`, choose which. `title` is True for the usual one, False for none, or your own text.
"""

from ._coherence import coherence
from ._curves import convergence, curve
from ._fit import fit
from ._maps import low_rank, maps
from ._modes import energy, iterates, sections
from ._profiles import drift, profiles
from ._spectra import convection_velocity, spectra, spectrum_lines, spectrum_plane, variances
from ._spod import spod_eigenvalues
from ._style import STYLE

__all__ = [
    "STYLE",
    "coherence",
    "convection_velocity",
    "convergence",
    "curve",
    "drift",
    "energy",
    "fit",
    "iterates",
    "low_rank",
    "maps",
    "profiles",
    "sections",
    "spectra",
    "spectrum_lines",
    "spectrum_plane",
    "spod_eigenvalues",
    "variances",
]
