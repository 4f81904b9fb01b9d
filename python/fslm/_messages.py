"""Warnings, and the core's log."""

import logging
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from . import _core


class FslmWarning(UserWarning):
    """Something is legal but doubtful. The message has the remedy."""


def warn(message: str) -> None:
    """Blames the line that called the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in (
        "fslm",
        "contextlib",
    ):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, FslmWarning, stacklevel=level)


@contextmanager
def relayed() -> Iterator[None]:
    """Passes on what the core logs inside the block, unless that fails."""
    _core.messages()
    yield
    for is_warning, message in _core.messages():
        if is_warning:
            warn(message)
        else:
            logging.getLogger("fslm").info("%s", message)
