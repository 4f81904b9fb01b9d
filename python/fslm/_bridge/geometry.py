"""Where a flow's walls are, and how much of the flow the models solve. The core knows both."""

from collections.abc import Sequence
from typing import NamedTuple

from .. import _core

# A result's own points may pass a wall by this much, through rounding alone.
WALL_ROUNDOFF = 1e-12


class Domain(NamedTuple):
    """The extent of a flow, in distances from its lower wall."""

    # The models are solved up to this distance, which in a channel is the centre.
    depth: float
    # The flow ends at this distance, which in a channel is the upper wall.
    width: float
    # These weight the energy at the distances that were asked for, to give that of the whole flow.
    weights: list[float]


class Geometry(NamedTuple):
    """The shape of a flow, in the form that the core takes."""

    name: str
    # Only a boundary layer needs this. It is solved up to this height.
    height: float | None

    @property
    def is_pipe(self) -> bool:
        return self.name == "pipe"

    def domain(self, distances: Sequence[float] = ()) -> Domain:
        return Domain(*_core.domain(self, list(distances)))

    def lower_wall(self) -> float:
        """Give the y of the lower wall in a result, which in a channel is -1."""
        return _core.wall(self, 0, False)

    def lower_wall_of_simulation(self, least_y: float) -> float:
        """Give the same for a record or a SPOD file, whose y may be the distance from the wall."""
        return _core.wall(self, least_y, True)
