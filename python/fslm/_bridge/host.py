"""What the core needs of Python while it works: threads, memory, files and a progress bar."""

import os
import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import TqdmWarning

from .. import _core
from .._files.hdf5 import Source

with warnings.catch_warnings():
    # A notebook without ipywidgets gets a bar of text, which is no cause for a warning.
    warnings.simplefilter("ignore", TqdmWarning)
    from tqdm.auto import tqdm

# A request for more threads than this is taken to be a mistake.
MOST_THREADS = 4096
# Work that takes fewer seconds than this shows no progress bar.
SECONDS_BEFORE_BAR = 2
# A terminal or a notebook gets a moving bar, which is redrawn this often.
SECONDS_BETWEEN_REDRAWS = 0.2
# A log file gets a line now and then instead.
SECONDS_BETWEEN_LOG_LINES = 10


def free_memory(root: Path = Path("/")) -> int:
    """Give the free memory in bytes, within any limit of the job or the container."""
    free = _core.free_memory(root)
    if free is None:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return free


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def progress_bar(unit: str, is_shown: bool, total: int | None = None) -> Any:
    is_watched = os.isatty(2) or "ipykernel" in sys.modules
    return tqdm(
        total=total,
        unit=unit,
        delay=SECONDS_BEFORE_BAR,
        mininterval=SECONDS_BETWEEN_REDRAWS if is_watched else SECONDS_BETWEEN_LOG_LINES,
        leave=False,
        disable=not is_shown,
    )


class Host:
    """The core looks up `threads`, `opener`, `free_bytes` and `progress` by these names."""

    def __init__(self, threads: int | None, *, unit: str, shows_progress: bool) -> None:
        if threads is not None and not (
            isinstance(threads, int | np.integer) and 1 <= threads <= MOST_THREADS
        ):
            raise ValueError(
                f"threads is {threads}; it must be a whole number from 1 to {MOST_THREADS}"
            )
        self.threads = threads or usable_cores()
        self.opener = Source
        self.free_bytes = free_memory()
        self.bar = progress_bar(unit, shows_progress)

    def progress(self, done: int, total: int) -> None:
        self.bar.total = total
        self.bar.update(done - self.bar.n)
