"""Letting an older pickle find a public function whose module has since moved.

Pickle stores a function as its module and its name. So a `functools.partial(fslm.solve, flow)`
from an earlier release asks for `fslm._compute.solve`, and this makes that name lead to it.
"""

import sys

from ._fields import field, vtk
from ._files import measured, save
from ._models import operator, solve
from ._records import spod
from ._results import waves

# Each module that held a public name is listed with the module that holds that name now.
MOVED = {
    "fslm._compute": solve,
    "fslm._field": field,
    "fslm._measured": measured,
    "fslm._operator": operator,
    "fslm._save": save,
    "fslm._spod": spod,
    "fslm._vtk": vtk,
    "fslm._waves": waves,
}


def register() -> None:
    sys.modules.update(MOVED)
