"""Figures of mode shapes side by side: cross-sections, and profiles of each component's energy."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._bridge.values import FilePath
from .._results.description import OK, WAVENUMBERS, configuration, re_tau, source
from .._results.joining import differences
from .._results.waves import one_wave
from ._page import Choice, NothingToDraw, Page, Size, Title, chosen, tidy
from ._sections import draw_sections
from ._shapes import (
    NEAREST_SHARE,
    NEAREST_Y_PLUS,
    Shape,
    all_shapes,
    extent,
    model_shape,
    one_shape_wave,
)
from ._style import line
from ._text import Lengths, describe

# Runs that differ in these keys of `[model]` have the same iterates. The keys say when the
# iteration stops, how finely it is solved, or what is run beside it.
FREE_IN_ITERATES = (
    "max_iterations",
    "tolerance",
    "criterion",
    "accuracy",
    "run",
    "slm_noise",
    "eddy_viscosity",
    "local",
)


def usual_title(wave: xr.Dataset, mode: int, forcing: bool) -> str:
    text = describe(wave)
    if forcing:
        text += ", forcing"
    if mode != 1:
        text += f", mode {mode}"
    return text


def among(shapes: list[Shape], model: Choice, ax: Axes | None) -> list[Shape]:
    """Keep the shapes of the chosen models, in the order of the choice."""
    known = list(dict.fromkeys(shape.kind for shape in shapes))
    kept = []
    for kind in chosen("model", model, known, ax):
        kept += [shape for shape in shapes if shape.kind == kind]
    return kept


@tidy
def sections(
    data: xr.Dataset,
    *,
    model: Choice = None,
    plane: str | None = None,
    units: str = "wall",
    mode: int = 1,
    forcing: bool = False,
    spod: xr.Dataset | FilePath | None = None,
    ax: Axes | None = None,
    colorbar: bool = True,
    key: bool | None = None,
    title: Title = True,
) -> Figure:
    """Cross-sections of one wave's modes: u in colour, and the velocity in the plane as arrows.

    `plane` is "zy", "xy" or a pipe's "disc", and `units` is "wall" or "outer". All shapes have unit
    energy, one scale, and the phase of the first. `model` chooses among them, and `forcing` draws
    the resolvents' forcing modes instead. SPOD comes first if the run was compared with it; `spod`
    is that file, if it has moved. `data` may also be one wave of SPOD itself. `key` says whether
    the arrows get their key, which by default they do unless `ax` is given.
    """
    wave = one_shape_wave(data)
    shapes = among(all_shapes(wave, mode, forcing, spod), model, ax)
    page = draw_sections(
        shapes,
        wave,
        plane=plane,
        lengths=Lengths(units, wave),
        ax=ax,
        symbol="f_x" if forcing else "u",
        has_key=ax is None if key is None else key,
    )
    return page.titled(title, usual_title(wave, mode, forcing), colorbar)


@tidy
def energy(
    data: xr.Dataset,
    *,
    model: Choice = None,
    component: Choice = None,
    log: bool = False,
    units: str = "wall",
    mode: int = 1,
    forcing: bool = False,
    spod: xr.Dataset | FilePath | None = None,
    ax: Axes | None = None,
    title: Title = True,
    **style: Any,
) -> Figure:
    """Profiles of the energy of one wave's modes, with a panel for each `component`.

    Each mode has unit energy: its three curves integrate to 1 across the flow. `log` makes the
    wall distance logarithmic. The other keywords are those of `sections`, and any further ones,
    such as `label` and `color`, go to the lines.
    """
    wave = one_shape_wave(data)
    components = chosen("component", component, "uvw", ax)
    # The models share each panel, so all of them are drawn even on the caller's axes.
    shapes = among(all_shapes(wave, mode, forcing, spod), model, ax=None)
    lengths = Lengths(units, wave)
    scale = lengths.scale
    size = Size(width=2.0 if len(components) > 1 else 2.6, height=2.4)
    page, panels = Page.of(ax, len(components), size, most_columns=3, sharey=True)
    low, high = extent(shapes)
    if log:
        nearest_to_wall = min(NEAREST_Y_PLUS / re_tau(wave), NEAREST_SHARE * high)
        low = max(low, nearest_to_wall)
    for letter, axes in zip(components, panels, strict=True):
        index = "uvw".index(letter)
        ends = [low * scale, high * scale]
        if axes.lines:
            # The caller's axes hold other modes already, which must stay in view.
            ends.extend(axes.get_ylim())
        for shape in shapes:
            density = abs(shape.velocity[index]) ** 2 / scale
            keys = {"label": shape.label, **line(shape.kind), **style}
            axes.plot(density, shape.distance * scale, **keys)
        name = f"f_{'xyz'[index]}" if forcing else letter
        axes.set(yscale="log" if log else "linear", ylim=(min(ends), max(ends)))
        axes.set_xlabel(f"$|{name}|^2$ per unit {lengths.label('y')}")
        axes.set_xlim(0, None, auto=True)
        axes.ticklabel_format(axis="x", style="sci", scilimits=(-3, 3), useMathText=True)
        axes.locator_params(axis="x", nbins=4)
    panels[0].set_ylabel(lengths.label("y"))
    page.legend(columns=6 if len(components) > 1 else 2)
    return page.titled(title, usual_title(wave, mode, forcing))


def physics(wave: xr.Dataset) -> dict[str, Any]:
    """Collect all that decides the FSLM iterates of a wave, by name."""
    config = configuration(wave)
    keys: dict[str, Any] = {"flow.mean": "fitted"}
    for key, value in config["flow"].items():
        if key != "eddy_viscosity_file":
            keys[f"flow.{key}"] = value
    for key, value in config["model"].items():
        if key not in FREE_IN_ITERATES:
            keys[f"model.{key}"] = value
    # Profiles count by their contents and not by their paths. Their checksums are listed first.
    profile_count = len(config["flow"].get("profiles", []))
    checksum_lines = wave.attrs["input_checksums"].splitlines()[:profile_count]
    keys["flow.profiles"] = [text.split()[0] for text in checksum_lines]
    keys["re_tau"] = re_tau(wave)
    for name in WAVENUMBERS:
        keys[name] = float(wave[name])
    return keys


@tidy
def iterates(runs: Sequence[xr.Dataset], *, ax: Axes | None = None, title: Title = True) -> Figure:
    """One wave's FSLM mode in runs that differ in `max_iterations` alone, as cross-sections.

    With a number of noise modes the iteration starts from the resolvent, whose mode is drawn first.
    On `ax` the last run alone is drawn.
    """
    waves = [one_wave(run) for run in runs]
    if not waves:
        raise NothingToDraw("there are no iterates; give runs with max_iterations capped")
    last = waves[-1]
    last_physics = physics(last)
    shapes = []
    if last_physics["model.noise_modes"] != "all":
        guess = model_shape(last, "resolvent")
        if guess:
            shapes.append(replace(guess, label="First guess"))
    for wave in waves:
        keys = differences(physics(wave), last_physics)
        if keys:
            raise ValueError(
                f"{source(wave)}: differs from {source(last)} in {', '.join(keys)}; give "
                "runs that differ in max_iterations alone"
            )
        shape = model_shape(wave, "fslm")
        if shape:
            converged = ", converged" if int(wave["fslm_status"]) == OK else ""
            shapes.append(replace(shape, label=f"$n = {int(wave['fslm_iterations'])}${converged}"))
    if not any(shape.kind == "fslm" for shape in shapes):
        raise NothingToDraw(
            f"{source(last)} has no mode of FSLM; run that model, with output.modes = 1 or more"
        )
    page = draw_sections(
        shapes if ax is None else shapes[-1:],
        last,
        plane=None,
        lengths=Lengths("wall", last),
        ax=ax,
        symbol="u",
        has_key=ax is None,
    )
    return page.titled(title, describe(last))
