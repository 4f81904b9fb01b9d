"""Draw the figures of a file of `fslm run`, `fslm spectra` or `fslm spod`, finished or not."""

import argparse
from functools import partial
from pathlib import Path

import matplotlib

from .._messages import warn
from ..plot._page import NothingToDraw, pyplot
from ..plot._style import STYLE
from .drawings import KINDS, drawings
from .shared import add_wave_options, report


def parse(arguments: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="fslm-plot", description=__doc__)
    add = parser.add_argument
    add("result", type=Path)
    add("--output", type=Path, metavar="FOLDER", help="default: RESULT_figures, beside the file")
    add("--format", choices=["png", "pdf"], default="png")
    add("--only", nargs="+", choices=KINDS, metavar="KIND", help=f"among {', '.join(KINDS)}")
    add("--no-title", action="store_true", help="leave the titles out, for a caption to replace")
    add_wave_options(parser, "the middle of a grid, or the first 12 of a list")
    add("--label", default="wave", help="what to call the wave of --near")
    add("--plane", choices=["zy", "xy", "disc"], help="of the sections")
    add("--units", choices=["wall", "outer"], default="wall", help="of the sections and the energy")
    add("--log", action="store_true", help="draw the energy against the logarithm of the height")
    add("--mode", type=int, default=1, metavar="N", help="the mode to draw, from 1")
    add(
        "--speeds",
        nargs="+",
        type=float,
        metavar="VALUE",
        help="where on the third axis to draw maps; default: everywhere",
    )
    add("--marks", type=Path, metavar="FILE", help="a result whose waves get crosses on the maps")
    add("--along", metavar="AXIS", help="the axis of the curves; default: the longest")
    add(
        "--premultiplied",
        action="store_true",
        help="draw curves times k^2 and maps times alpha beta, with gains squared",
    )
    add(
        "--beside",
        nargs="+",
        type=Path,
        default=[],
        metavar="FILE",
        help="results whose means join the profiles",
    )
    add(
        "--iterates",
        nargs="+",
        type=Path,
        default=[],
        metavar="FILE",
        help="the same sweep with max_iterations capped",
    )
    add("--spod", type=Path, metavar="FILE", help="the run's SPOD file, if it has moved")
    add(
        "--y-plus",
        nargs="+",
        type=float,
        metavar="HEIGHT",
        help="the heights at which to draw spectra, and those of measured ones that state none",
    )
    add(
        "--measured",
        nargs="+",
        type=Path,
        default=[],
        metavar="FILE",
        help="tables of measured spectra, to lay over",
    )
    add(
        "--measured-as",
        choices=["density", "per-mode", "premultiplied"],
        help="what they hold, where their headings do not say",
    )
    return parser.parse_args(arguments)


def draw(options: argparse.Namespace) -> str:
    """Save every figure that is wanted and can be drawn, and give the line that says where."""
    folder = options.output or options.result.with_name(f"{options.result.stem}_figures")
    count = 0
    drawn_kinds = set()
    # For each kind, this keeps the first reason why a figure could not be drawn.
    reasons: dict[str, str] = {}
    for drawing in drawings(options):
        if options.only and drawing.kind not in options.only:
            continue
        try:
            figure = drawing.make(title=not options.no_title)
        except NothingToDraw as reason:
            reasons.setdefault(drawing.kind, str(reason))
            continue
        folder.mkdir(parents=True, exist_ok=True)
        figure.savefig(folder / f"{drawing.file_name}.{options.format}")
        if pyplot():
            pyplot().close(figure)
        count += 1
        drawn_kinds.add(drawing.kind)

    # A figure that is missing is worth a message only if it was asked for, or if all are missing.
    missing = []
    for kind in options.only or ():
        if kind not in drawn_kinds:
            why = reasons.get(kind, f"{options.result} holds nothing of that kind")
            missing.append(f"no {kind} figure: {why}")
    if not count:
        raise ValueError("; ".join(missing or dict.fromkeys(reasons.values())))
    for message in missing:
        warn(message)
    noun = "figures" if count > 1 else "figure"
    return f"Drew {count} {noun} in {folder}"


def main(arguments: list[str] | None = None) -> int:
    with matplotlib.rc_context(STYLE):
        return report(partial(draw, parse(arguments)))
