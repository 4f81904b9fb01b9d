"""Mode shapes side by side: cross-sections, and profiles of each component's energy."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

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


def over_phases(velocity: Complex, phases: Real) -> Real:
    return np.asarray((velocity[:, :, None] * np.exp(1j * phases)).real)


def draw_sections(shapes: list[Shape], wave: xr.Dataset, symbol: str = "") -> Figure:
    wall_units, alpha, beta = re_tau(wave), float(wave["alpha"]), float(wave["beta"])
    name, wavenumber, across = ("z", beta, 2) if beta else ("x", alpha, 0)
    # The axes are to one scale, so a tall mode gets more wavelengths, and a flat one more height.
    wavelength = 2 * np.pi / abs(wavenumber)
    top = min(1.0, max(height(shapes), wavelength / SLIMMEST))
    length = min(wavelength * np.ceil(top / wavelength / SLIMMEST), max(top, 1e-9) * 4 * SLIMMEST)
    fine_y, fine_z = np.linspace(0, top, 200), np.linspace(-length / 2, length / 2, 160)
    spacing = np.sqrt(top * length / 130)
    coarse_y, coarse_z = (
        np.arange(spacing / 2, top, spacing),
        np.arange((spacing - length) / 2, length / 2, spacing),
    )
    # The first shape's strongest u is put in the middle.
    u = shapes[0].velocity[0]
    centred = replace(
        shapes[0], velocity=shapes[0].velocity * np.exp(-1j * np.angle(u[np.argmax(abs(u))]))
    )
    shapes = [shape.aligned_with(centred) for shape in shapes]
    colour_scale = max(abs(shape.velocity[0]).max() for shape in shapes) or 1.0
    arrow_scale = max(abs(shape.velocity[[1, across]]).max() for shape in shapes) or 1.0

    columns = len(shapes) if top / length > 0.6 or len(shapes) < 4 else (len(shapes) + 1) // 2
    rows, width = -(-len(shapes) // columns), min(2.6, 8.5 / columns, 2.6 * length / top)
    figure, grid = panels(
        rows,
        columns,
        (max(width, 1.2), width * top / length + 0.5),
        sharex=True,
        sharey=True,
        layout="compressed",
    )
    critical = critical_layer(wave, float(wave["omega"]) / alpha) if alpha else np.nan
    for axes, shape in zip(grid.flat, shapes, strict=False):
        colours = over_phases(shape.at(fine_y), wavenumber * fine_z)[0] / colour_scale
        image = axes.contourf(
            fine_z * wall_units,
            fine_y * wall_units,
            colours.clip(-1, 1),
            np.linspace(-1, 1, 22),
            cmap=DIVERGING,
        )
        arrows = over_phases(shape.at(coarse_y), wavenumber * coarse_z) / arrow_scale
        quiver = axes.quiver(
            coarse_z * wall_units,
            coarse_y * wall_units,
            arrows[across],
            arrows[1],
            angles="xy",
            scale_units="xy",
            scale=0.7 / (spacing * wall_units),
            units="inches",
            width=0.011,
            pivot="middle",
            minlength=0,
        )
        if critical < top * wall_units:
            axes.axhline(critical, color="0.25", linestyle="--", linewidth=0.7)
        axes.set(title=shape.label, aspect="equal", ylim=(0, top * wall_units))
    for axes in grid.flat[len(shapes) :]:
        axes.set_axis_off()
    for axes in grid.flat[max(0, len(shapes) - columns) : len(shapes)]:
        axes.set_xlabel(f"${name}^+$")
        axes.tick_params(labelbottom=True)
    for axes in grid[:, 0]:
        axes.set_ylabel("$y^+$")
    along = f"{symbol}_x" if symbol else "u"
    figure.colorbar(
        image,
        ax=grid,
        label=rf"${along} \,/\, \max |{along}|$",
        ticks=[-1, -0.5, 0, 0.5, 1],
        pad=0.015,
    )
    key = rf"${arrow_scale / colour_scale:.2g} \; \max |{along}|$ in the plane"
    figure.supxlabel(" ", fontsize=9)
    quiver.axes.quiverkey(
        quiver,
        0.45,
        0.1,
        1,
        key + ("; dashes: critical layer" if critical < top * wall_units else ""),
        coordinates="inches",
        labelpos="E",
        fontproperties={"size": 9},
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
