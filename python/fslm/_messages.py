"""Telling the caller what is doubtful: the package's warnings, and the core's log.

A pickled warning names `FslmWarning` in this module, so it must stay here.
"""

import logging
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from . import _core

# A warning is never blamed on a line of these packages.
OWN_PACKAGES = ("fslm", "contextlib")


class FslmWarning(UserWarning):
    """Something is legal but doubtful. The message has the remedy."""


def package_of(frame: FrameType) -> str:
    module: str = frame.f_globals.get("__name__", "")
    package, _, _ = module.partition(".")
    return package


def warn(message: str) -> None:
    """Give a warning that points to the line that called the package."""
    frame = sys._getframe()
    level = 1
    while frame.f_back and package_of(frame) in OWN_PACKAGES:
        frame = frame.f_back
        level += 1
    warnings.warn(message, FslmWarning, stacklevel=level)


@contextmanager
def relayed() -> Iterator[None]:
    """Pass on what the core logs inside the block, unless the block fails."""
    # This discards whatever an earlier failure left in the log.
    _core.messages()
    yield
    for is_warning, message in _core.messages():
        if is_warning:
            warn(message)
        else:
            logging.getLogger("fslm").info("%s", message)
