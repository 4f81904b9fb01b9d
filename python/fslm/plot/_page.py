"""Where a figure is drawn: on panels of its own, or on the caller's axes."""

import functools
import io
import sys
from collections.abc import Callable, Sequence
from typing import Any, ParamSpec, cast

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from ._style import literal

# The width of a page's text, and what the labels at the side of the panels take of it, in inches.
PAGE, MARGIN = 7.0, 0.9
Title = bool | str
Choice = str | Sequence[str] | None
Arguments = ParamSpec("Arguments")


class NothingToDraw(ValueError):
    """The dataset lacks what a figure needs. The message says what would provide it."""


def pyplot() -> Any:
    """pyplot, if the caller uses it. Otherwise no figure is kept, and no window opens unasked."""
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
        self.savefig(buffer, format="png", dpi=110)
        return buffer.getvalue()

    def show(self, warn: bool = True) -> None:
        if self.canvas.manager is not None:
            return super().show(warn)
        import matplotlib.pyplot as plt

        plt.figure(FigureClass=lambda *_, **__: self)  # type: ignore[arg-type]
        plt.show()


def tidy(draw: Callable[Arguments, Figure]) -> Callable[Arguments, Figure]:
    """Leaves pyplot no figure that has failed."""

    @functools.wraps(draw)
    def wrapper(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Figure:
        before = set(pyplot().get_fignums()) if pyplot() else set()
        try:
            return draw(*arguments, **keywords)
        except BaseException:
            for number in set(pyplot().get_fignums()) - before if pyplot() else ():
                pyplot().close(number)
            raise

    return wrapper


def chosen(name: str, given: Choice, known: Sequence[str], ax: Axes | None) -> list[str]:
    """What to give panels: those given, or else all. On the caller's axes the default is one."""
    if given is None:
        return list(known) if ax is None else ["fslm" if "fslm" in known else known[0]]
    names = [given] if isinstance(given, str) else list(given)
    if not names or not set(names) <= set(known):
        raise ValueError(f"{name} cannot be {given!r}; the choices are {', '.join(known)}")
    return names


class Page:
    """A grid of panels, each of about `size` inches unless that would be wider than a page."""

    def __init__(
        self, ax: Axes | None, rows: int, columns: int, size: tuple[float, float], **options: Any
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
        inches = (min(PAGE, size[0] * columns + MARGIN), size[1] * rows + 0.6)
        self.figure = make(figsize=inches, layout=options.pop("layout", "constrained"))
        self.grid = np.asarray(self.figure.subplots(rows, columns, squeeze=False, **options))

    @classmethod
    def of(
        cls, ax: Axes | None, count: int, most: int, size: tuple[float, float], **options: Any
    ) -> tuple["Page", list[Any]]:
        """With this many panels, in even rows of at most `most`."""
        rows = -(-count // most)
        page = cls(ax, rows, -(-count // rows), size, **options)
        for axes in page.grid.flat[count:]:
            axes.set_axis_off()
        for axes in page.grid.flat[max(0, count - page.grid.shape[1]) : count]:
            axes.tick_params(labelbottom=True)
        return page, list(page.grid.flat[:count])

    def legend(self, columns: int) -> None:
        """That of the first panel, below them all."""
        first = self.grid[0, 0]
        if self.is_own:
            entries = first.get_legend_handles_labels()
            self.figure.legend(*entries, loc="outside lower center", ncols=columns, columnspacing=1)
        else:
            first.legend()

    def colorbar(self, image: Any, panels: Any, **options: Any) -> None:
        """It is drawn with the title, if it is wanted."""
        draw = self.grid[0, 0].figure.colorbar
        self.colorbars.append(functools.partial(draw, image, ax=panels, pad=0.02, **options))

    def titled(self, title: Title, usual: str, colorbar: bool = True) -> Figure:
        for draw in self.colorbars if colorbar else ():
            draw()
        if self.is_own and title:
            self.figure.suptitle(usual if title is True else literal(title), fontsize="medium")
        elif not self.is_own and title is not True:
            self.grid[0, 0].set_title(literal(title) if title else "")
        return self.figure
