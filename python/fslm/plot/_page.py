"""Where a figure is drawn: on panels of its own, or on the caller's axes.

A pickled figure names `ShownFigure` in this module, so it must stay here.
"""

import functools
import io
import math
import sys
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, ParamSpec, cast

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from ._text import literal

# No figure is wider than the text of a page, which is this many inches.
PAGE = 7.0
# The labels at the side of the panels take this many inches of the width.
MARGIN = 0.9
# The title and the labels below the panels take this many inches of the height.
HEADROOM = 0.6
# A notebook shows a figure at this many dots per inch.
NOTEBOOK_DPI = 110
# A title is True for the usual one, False for none, or the caller's own text.
Title = bool | str
# A choice is one name, several, or None for the default.
Choice = str | Sequence[str] | None
Arguments = ParamSpec("Arguments")


class Size(NamedTuple):
    """The size of one panel, in inches."""

    width: float
    height: float


class NothingToDraw(ValueError):
    """The dataset lacks what a figure needs. The message says what would provide it."""


def pyplot() -> Any:
    """Give pyplot if the caller uses it. Otherwise no figure is kept, and no window opens."""
    return sys.modules.get("matplotlib.pyplot")


class ShownFigure(Figure):
    """A figure that a notebook shows once and a script can show, with pyplot or without."""

    def _repr_mimebundle_(self, **_: Any) -> dict[str, bytes]:
        # The inline backend would show it again at the end of the cell.
        if pyplot() and "inline" in matplotlib.get_backend():
            pyplot().close(self)
        return {"image/png": self._repr_png_()}

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=NOTEBOOK_DPI)
        return buffer.getvalue()

    def show(self, warn: bool = True) -> None:
        if self.canvas.manager is not None:
            return super().show(warn)
        import matplotlib.pyplot as plt

        plt.figure(FigureClass=lambda *_, **__: self)  # type: ignore[arg-type]
        plt.show()


def open_figures() -> set[int]:
    return set(pyplot().get_fignums()) if pyplot() else set()


def tidy(draw: Callable[Arguments, Figure]) -> Callable[Arguments, Figure]:
    """Wrap a function that draws, so that a failure leaves no unfinished figure in pyplot."""

    @functools.wraps(draw)
    def wrapper(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Figure:
        before = open_figures()
        try:
            return draw(*arguments, **keywords)
        except BaseException:
            for number in open_figures() - before:
                pyplot().close(number)
            raise

    return wrapper


def chosen(name: str, given: Choice, known: Sequence[str], ax: Axes | None) -> list[str]:
    """Check the caller's choice of panels. The default is all, or one on the caller's axes."""
    if given is None and ax is None:
        return list(known)
    if given is None:
        return ["fslm" if "fslm" in known else known[0]]
    names = [given] if isinstance(given, str) else list(given)
    if not names or not set(names) <= set(known):
        raise ValueError(f"{name} cannot be {given!r}; the choices are {', '.join(known)}")
    return names


def even_rows(count: int, most_columns: int) -> tuple[int, int]:
    """Give the rows and columns that hold this many panels, in rows of nearly equal length."""
    rows = math.ceil(count / most_columns)
    columns = math.ceil(count / rows)
    return rows, columns


class Page:
    """A grid of panels, each of about `size` unless that would be wider than a page."""

    def __init__(
        self, ax: Axes | None, rows: int, columns: int, size: Size, **options: Any
    ) -> None:
        self.is_own = ax is None
        self.colorbars: list[Callable[[], Any]] = []
        if ax is not None:
            if rows * columns > 1:
                raise ValueError(f"ax holds one panel, but this is {rows * columns}; choose one")
            self.grid: NDArray[Any] = np.array([[ax]])
            self.figure: Figure = cast(Any, ax.figure).figure
            return
        make: Any = ShownFigure
        if pyplot():
            make = functools.partial(pyplot().figure, FigureClass=ShownFigure)
        width = min(PAGE, size.width * columns + MARGIN)
        height = size.height * rows + HEADROOM
        self.figure = make(figsize=(width, height), layout=options.pop("layout", "constrained"))
        self.grid = np.asarray(self.figure.subplots(rows, columns, squeeze=False, **options))

    @classmethod
    def of(
        cls, ax: Axes | None, count: int, size: Size, *, most_columns: int = 1, **options: Any
    ) -> tuple["Page", list[Any]]:
        """Make a page with this many panels in even rows, and give it with a list of them."""
        rows, columns = even_rows(count, most_columns)
        page = cls(ax, rows, columns, size, **options)
        panels = list(page.grid.flat[:count])
        for unused in page.grid.flat[count:]:
            unused.set_axis_off()
        # The lowest panel of each column shows its numbers, even above an unused place.
        for axes in panels[-columns:]:
            axes.tick_params(labelbottom=True)
        return page, panels

    def legend(self, columns: int) -> None:
        """Draw the legend of the first panel, below them all."""
        first = self.grid[0, 0]
        if self.is_own:
            entries = first.get_legend_handles_labels()
            self.figure.legend(*entries, loc="outside lower center", ncols=columns, columnspacing=1)
        else:
            first.legend()

    def colorbar(self, image: Any, panels: Any, **options: Any) -> None:
        """Plan a colour bar. `titled` draws it, if the caller wants it."""
        draw = self.grid[0, 0].figure.colorbar
        self.colorbars.append(functools.partial(draw, image, ax=panels, pad=0.02, **options))

    def titled(self, title: Title, usual: str, colorbar: bool = True) -> Figure:
        """Finish the figure with its colour bars and its title."""
        if colorbar:
            for draw in self.colorbars:
                draw()
        if self.is_own and title:
            self.figure.suptitle(usual if title is True else literal(title), fontsize="medium")
        elif not self.is_own and title is not True:
            self.grid[0, 0].set_title(literal(title) if title else "")
        return self.figure
