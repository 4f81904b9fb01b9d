"""Mode shapes side by side: cross-sections, and profiles of each component's energy."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.contour import QuadContourSet
from matplotlib.figure import Figure
from matplotlib.quiver import Quiver

from .._values import Complex, FilePath, Real
from .._waves import OK, configuration, critical_layer, one_wave, re_tau, source
from ._shapes import Shape, all_shapes, height, model_shape
from ._style import DIVERGING, LINES, NothingToDraw, Title, describe, panels, styled, titled

# These say when the iteration stops, how finely it is solved, or what is run beside it.
FREE_IN_ITERATES = (
    "max_iterations tolerance criterion accuracy run slm_noise eddy_viscosity local".split()
)
# A section is at most this many times as high as it is wide, or as wide as it is high.
SLIMMEST = 2.5
ARROWS: dict[str, Any] = dict(
    angles="xy", scale_units="xy", units="inches", width=0.011, pivot="middle", minlength=0
)


def over_phases(velocity: Complex, phases: Real) -> Real:
    return np.asarray((velocity[:, :, None] * np.exp(1j * phases)).real)


def draw_section(
    axes: Axes, shape: Shape, wave: xr.Dataset, extent: Real, scales: tuple[float, float]
) -> tuple[QuadContourSet, Quiver]:
    """`extent` is its height and length, and `scales` are those of the colours and the arrows."""
    (top, length), plus = extent, re_tau(wave)
    k, across = (float(wave["beta"]), 2) if wave["beta"] else (float(wave["alpha"]), 0)
    y, z = np.linspace(0, top, 200), np.linspace(-length / 2, length / 2, 160)
    colours = (over_phases(shape.at(y), k * z)[0] / scales[0]).clip(-1, 1)
    image = axes.contourf(z * plus, y * plus, colours, np.linspace(-1, 1, 22), cmap=DIVERGING)
    step = np.sqrt(top * length / 130)
    y, z = np.arange(step / 2, top, step), np.arange((step - length) / 2, length / 2, step)
    arrows = over_phases(shape.at(y), k * z)[[across, 1]] / scales[1]
    axes.set(title=shape.label, aspect="equal", ylim=(0, top * plus))
    return image, axes.quiver(z * plus, y * plus, *arrows, scale=0.7 / (step * plus), **ARROWS)


def draw_sections(shapes: list[Shape], wave: xr.Dataset, symbol: str = "") -> Figure:
    alpha, beta = float(wave["alpha"]), float(wave["beta"])
    # The axes are to one scale, so a tall mode gets more wavelengths, and a flat one more height.
    wavelength, across = 2 * np.pi / abs(beta or alpha), 2 if beta else 0
    top = min(1.0, max(height(shapes), wavelength / SLIMMEST))
    length = min(wavelength * np.ceil(top / wavelength / SLIMMEST), max(top, 1e-9) * 4 * SLIMMEST)
    # The first shape's strongest u is put in the middle.
    first, u = shapes[0], shapes[0].velocity[0]
    centred = replace(first, velocity=first.velocity * np.exp(-1j * np.angle(u[np.argmax(abs(u))])))
    shapes = [shape.aligned_with(centred) for shape in shapes]
    colours = max(abs(shape.velocity[0]).max() for shape in shapes) or 1.0
    arrows = max(abs(shape.velocity[[1, across]]).max() for shape in shapes) or 1.0

    columns = len(shapes) if top / length > 0.6 or len(shapes) < 4 else (len(shapes) + 1) // 2
    rows, width = -(-len(shapes) // columns), min(2.6, 8.5 / columns, 2.6 * length / top)
    size = (max(width, 1.2), width * top / length + 0.5)
    figure, grid = panels(rows, columns, size, sharex=True, sharey=True, layout="compressed")
    critical = critical_layer(wave, float(wave["omega"]) / alpha) if alpha else np.nan
    is_critical = critical < top * re_tau(wave)
    for axes, shape in zip(grid.flat, shapes, strict=False):
        image, quiver = draw_section(axes, shape, wave, np.array([top, length]), (colours, arrows))
        if is_critical:
            axes.axhline(critical, color="0.25", linestyle="--", linewidth=0.7)
    for axes in grid.flat[len(shapes) :]:
        axes.set_axis_off()
    for axes in grid.flat[max(0, len(shapes) - columns) : len(shapes)]:
        axes.set_xlabel("$z^+$" if beta else "$x^+$")
        axes.tick_params(labelbottom=True)
    for axes in grid[:, 0]:
        axes.set_ylabel("$y^+$")
    along = f"{symbol}_x" if symbol else "u"
    label = rf"${along} \,/\, \max |{along}|$"
    figure.colorbar(image, ax=grid, label=label, ticks=[-1, -0.5, 0, 0.5, 1], pad=0.015)
    key = rf"${arrows / colours:.2g} \; \max |{along}|$ in the plane"
    key += "; dashes: critical layer" * is_critical
    figure.supxlabel(" ", fontsize=9)
    grid.flat[len(shapes) - 1].quiverkey(
        quiver, 0.45, 0.1, 1, key, coordinates="inches", labelpos="E", fontproperties={"size": 9}
    )
    return figure


def which(mode: int, forcing: bool) -> str:
    return (", forcing" if forcing else "") + (f", mode {mode}" if mode != 1 else "")


@styled
def sections(
    data: xr.Dataset,
    *,
    mode: int = 1,
    forcing: bool = False,
    spod: FilePath | None = None,
    title: Title = True,
) -> Figure:
    """Cross-sections of one wave's modes: u in colour, and the velocity in the plane as arrows.

    The plane is z-y, or x-y for a wave with beta = 0. All shapes have unit energy, one scale, and
    the phase of the first. `forcing` draws the resolvents' forcing modes instead. SPOD comes first
    if the run was compared with it; `spod` is that file, if it has moved.
    """
    wave = one_wave(data)
    figure = draw_sections(all_shapes(wave, mode, forcing, spod), wave, "f" if forcing else "")
    return titled(figure, title, describe(wave) + which(mode, forcing))


@styled
def energy(
    data: xr.Dataset,
    *,
    mode: int = 1,
    forcing: bool = False,
    spod: FilePath | None = None,
    title: Title = True,
) -> Figure:
    """Profiles of |u|^2, |v|^2 and |w|^2 of one wave's modes. The keywords are those of `sections`.

    Each mode has unit energy: its three curves integrate to 1 over y+ across the channel.
    """
    wave = one_wave(data)
    shapes, wall_units = all_shapes(wave, mode, forcing, spod), re_tau(wave)
    figure, (row,) = panels(1, 3, (2.3, 2.4), sharey=True)
    for component, axes in enumerate(row):
        for shape in shapes:
            axes.plot(
                abs(shape.velocity[component]) ** 2 / wall_units,
                shape.distance * wall_units,
                label=shape.label,
                **LINES[shape.kind],
            )
        name = f"f_{'xyz'[component]}" if forcing else "uvw"[component]
        axes.set(
            xlabel=f"$|{name}|^2$ per unit $y^+$",
            xlim=(0, None),
            ylim=(0, height(shapes) * wall_units),
        )
        axes.ticklabel_format(axis="x", style="sci", scilimits=(-3, 3), useMathText=True)
        axes.locator_params(axis="x", nbins=4)
    row[0].set_ylabel("$y^+$")
    figure.legend(
        *row[0].get_legend_handles_labels(), loc="outside lower center", ncols=6, columnspacing=1.2
    )
    return titled(figure, title, describe(wave) + which(mode, forcing))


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


@styled
def iterates(runs: Sequence[xr.Dataset], *, title: Title = True) -> Figure:
    """One wave's FSLM mode in runs that differ in `max_iterations` alone, as cross-sections.

    With a number of noise modes the iteration starts from the resolvent, whose mode is drawn first.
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
    return titled(draw_sections(shapes, waves[-1]), title, describe(waves[-1]))
