"""What the core needs of Python while it works."""

import os
import sys
import warnings

import numpy as np
from tqdm import TqdmWarning

from .._files.hdf5 import Source
from .values import free_memory

with warnings.catch_warnings():
    # A notebook without ipywidgets gets a bar of text, which is no cause for a warning.
    warnings.simplefilter("ignore", TqdmWarning)
    from tqdm.auto import tqdm


class Host:
    def __init__(self, threads: int | None, unit: str, shows_progress: bool) -> None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        if threads is not None and not (
            isinstance(threads, int | np.integer) and 1 <= threads <= 4096
        ):
            raise ValueError(f"threads is {threads}; it must be a whole number from 1 to 4096")
        self.threads, self.opener, self.free_bytes = threads or cores or 1, Source, free_memory()
        # A log file gets a line now and then, where a terminal or a notebook gets a moving bar.
        pause = 0.2 if os.isatty(2) or "ipykernel" in sys.modules else 10
        self.bar = tqdm(
            unit=unit, delay=2, mininterval=pause, leave=False, disable=not shows_progress
        )

    def progress(self, done: int, total: int) -> None:
        self.bar.total = total
        self.bar.update(done - self.bar.n)
