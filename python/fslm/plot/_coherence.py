"""The coherence between two heights."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from .. import _core
from .._waves import source
from ._spectra import energetic, heading, prepared
from ._style import SYMBOLS, NothingToDraw, Title, figures, panels, styled, titled


@styled
def coherence(data: xr.Dataset, component: str = "u", *, title: Title = True) -> Figure:
    """The coherence of "u", "v" or "w" with the reference height, against wavelength and height.

    The spectra need a `reference_y_plus`, which the dashes mark. One height gives a curve.
    """
    data = prepared(data)
    if "streamwise_coherence" not in data:
        raise NothingToDraw(f"{source(data)} has no coherence; give spectra.reference_y_plus")
    if component not in (choices := _core.LABELS["component"]):
        raise ValueError(f"there is no component {component}; the choices are {', '.join(choices)}")
    values = data["streamwise_coherence"].sel(component=component).transpose("y_plus", "alpha")
    x, y, reference = data["lambda_x_plus"].values, data["y_plus"], data.attrs["reference_y_plus"]
    figure, ((axes,),) = panels(1, 1, (3.4, 2.4))
    label = rf"Coherence of ${component}$, $\gamma^2$"
    if y.size > 1:
        image = axes.contourf(x, y, values, np.linspace(0, 1, 11), cmap="YlOrRd")
        figure.colorbar(image, ax=axes, label=label, pad=0.02)
        axes.axhline(reference, color="0.25", linestyle="--", linewidth=0.7)
        axes.set(yscale="log", ylabel="$y^+$", ylim=y.values[[0, -1]])
    else:
        axes.plot(x, values[0], color="black")
        axes.set(ylabel=f"{label}, at $y^+ = {figures(y.item())}$", ylim=(0, 1))
    energy = data["alpha"] * data["streamwise_spectrum"].sel(stress=2 * component)
    share = (energy / energy.max("alpha")).max("y_plus").values
    axes.set(xscale="log", xlabel=f"${SYMBOLS['lambda_x_plus']}$", xlim=energetic(x, share))
    return titled(figure, title, heading(data, f"against $y^+ = {figures(reference)}$"))
