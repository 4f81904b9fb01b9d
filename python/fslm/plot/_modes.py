"""Mode shapes side by side: cross-sections, and profiles of each component's energy."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._bridge.values import FilePath
from .._results.waves import OK, configuration, one_wave, re_tau, source
from ._page import Choice, NothingToDraw, Page, Title, chosen, tidy
from ._sections import draw_sections
from ._shapes import Shape, all_shapes, extent, model_shape, one_shape_wave
from ._style import Lengths, describe, line

# These say when the iteration stops, how finely it is solved, or what is run beside it.
FREE_IN_ITERATES = (
    "max_iterations tolerance criterion accuracy run slm_noise eddy_viscosity local".split()
)


def which(mode: int, forcing: bool) -> str:
    return (", forcing" if forcing else "") + (f", mode {mode}" if mode != 1 else "")


def among(shapes: list[Shape], model: Choice, ax: Axes | None) -> list[Shape]:
    kinds = chosen("model", model, list(dict.fromkeys(shape.kind for shape in shapes)), ax)
    return [shape for kind in kinds for shape in shapes if shape.kind == kind]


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
    symbol = "f_x" if forcing else "u"
    has_key = ax is None if key is None else key
    page = draw_sections(shapes, wave, plane, Lengths(units, wave), ax, symbol, has_key)
    return page.titled(title, describe(wave) + which(mode, forcing), colorbar)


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
    wave, components = one_shape_wave(data), chosen("component", component, "uvw", ax)
    shapes, lengths = (
        among(all_shapes(wave, mode, forcing, spod), model, None),
        Lengths(units, wave),
    )
    page, row = Page.of(
        ax, len(components), 3, (2.0 if len(components) > 1 else 2.6, 2.4), sharey=True
    )
    (low, high), scale = extent(shapes), lengths.scale
    low = max(low, min(0.5 / re_tau(wave), 0.01 * high)) if log else low
    for letter, axes in zip(components, row, strict=True):
        index = "uvw".index(letter)
        # The caller's axes may hold other modes already.
        ends = [low * scale, high * scale, *(axes.get_ylim() if axes.lines else ())]
        for shape in shapes:
            keys = {"label": shape.label, **line(shape.kind), **style}
            axes.plot(abs(shape.velocity[index]) ** 2 / scale, shape.distance * scale, **keys)
        name = f"f_{'xyz'[index]}" if forcing else letter
        axes.set(yscale="log" if log else "linear", ylim=(min(ends), max(ends)))
        axes.set_xlabel(f"$|{name}|^2$ per unit {lengths.label('y')}")
        axes.set_xlim(0, None, auto=True)
        axes.ticklabel_format(axis="x", style="sci", scilimits=(-3, 3), useMathText=True)
        axes.locator_params(axis="x", nbins=4)
    row[0].set_ylabel(lengths.label("y"))
    page.legend(6 if len(components) > 1 else 2)
    return page.titled(title, describe(wave) + which(mode, forcing))


def physics(wave: xr.Dataset) -> dict[str, Any]:
    """All that decides the FSLM iterates of a wave, by name."""
    config = configuration(wave)
    keys = {f"flow.{key}": value for key, value in config["flow"].items()}
    keys |= {
        f"model.{key}": value
        for key, value in config["model"].items()
        if key not in FREE_IN_ITERATES
    }
    keys.pop("flow.eddy_viscosity_file", None)
    checksums = wave.attrs["input_checksums"].splitlines()[: len(keys.pop("flow.profiles", []))]
    keys["flow.profiles"] = [line.split()[0] for line in checksums]
    return {
        "flow.mean": "fitted",
        **keys,
        "re_tau": re_tau(wave),
        **{name: float(wave[name]) for name in ("alpha", "beta", "omega")},
    }


@tidy
def iterates(runs: Sequence[xr.Dataset], *, ax: Axes | None = None, title: Title = True) -> Figure:
    """One wave's FSLM mode in runs that differ in `max_iterations` alone, as cross-sections.

    With a number of noise modes the iteration starts from the resolvent, whose mode is drawn first.
    On `ax` the last run alone is drawn.
    """
    waves = [one_wave(run) for run in runs]
    if not waves:
        raise NothingToDraw("there are no iterates; give runs with max_iterations capped")
    last, shapes = physics(waves[-1]), []
    if last["model.noise_modes"] != "all" and (guess := model_shape(waves[-1], "resolvent")):
        shapes.append(replace(guess, label="First guess"))
    for wave in waves:
        own = physics(wave)
        if keys := sorted(key for key in own | last if own.get(key) != last.get(key)):
            raise ValueError(
                f"{source(wave)}: differs from {source(waves[-1])} in {', '.join(keys)}; give "
                "runs that differ in max_iterations alone"
            )
        if shape := model_shape(wave, "fslm"):
            converged = ", converged" if int(wave["fslm_status"]) == OK else ""
            shapes.append(replace(shape, label=f"$n = {int(wave['fslm_iterations'])}${converged}"))
    if not any(shape.kind == "fslm" for shape in shapes):
        raise NothingToDraw(
            f"{source(waves[-1])} has no mode of FSLM; run that model, with output.modes = 1 or "
            "more"
        )
    shapes, lengths = shapes if ax is None else shapes[-1:], Lengths("wall", waves[-1])
    return draw_sections(shapes, waves[-1], None, lengths, ax, "u", ax is None).titled(
        title, describe(waves[-1])
    )
