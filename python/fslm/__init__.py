"""Linear models of wall turbulence: the resolvents, SLM, FSLM and the local model.

A first mode takes three lines::

    import fslm

    flow = fslm.Flow.built_in(1000)
    data = fslm.solve(flow, lambda_x_plus=1000, lambda_z_plus=100, c_plus=10)
    fslm.plot.sections(data).savefig("streak.png")

Lengths are in half-heights and velocities in friction velocities, except under names that end in
`_plus`, which are in wall units. Bad input raises `ValueError`, and anything doubtful draws a
`FslmWarning`. How a profile was understood is logged under the name "fslm".
"""

from . import _core, _former_modules, plot
from ._fields.field import field
from ._fields.vtk import write_vtk
from ._files.measured import read_spectrum
from ._files.save import save
from ._flow import Flow
from ._messages import FslmWarning
from ._models.operator import Operator, operator
from ._models.solve import solve, spectra
from ._open import open
from ._records.spod import spod
from ._resample import resample
from ._results.waves import nearest

_former_modules.register()

__version__ = _core.VERSION
LOCAL_FORMS: dict[int, dict[str, float]] = {
    form: dict(constants) for form, constants in enumerate(_core.LOCAL_FORMS, start=1)
}
"""The constants of the local model's forms 1 and 2, as they are unless `local` sets them."""
LOCAL_CONSTANTS: dict[str, float] = dict(LOCAL_FORMS[1])
"""Those of the first form. Giving any of them as `local` chooses that form."""

__all__ = [
    "LOCAL_CONSTANTS",
    "LOCAL_FORMS",
    "Flow",
    "FslmWarning",
    "Operator",
    "field",
    "nearest",
    "open",
    "operator",
    "plot",
    "read_spectrum",
    "resample",
    "save",
    "solve",
    "spectra",
    "spod",
    "write_vtk",
]
