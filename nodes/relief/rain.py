"""Rain's settings and its clock, as the formulas of rain take them."""

from ...materials.relief import rain
from ..common.settings import Settings
from ..common.surface import Surface
from ..formulas.rain import rain_rings, rain_soak
from ..language.graph import Operand, Value, name_values


class Rain:
    """The rain at the shaded point's time."""

    def __init__(self, settings: Settings, surface: Surface) -> None:
        self.graph = graph = settings.graph
        self._surface = surface
        with graph.section("Rain's clock"):
            self.amount = settings.live("relief.rain")
            self.unit = settings.live("relief.rain_size", "Rain Size") / settings.metres_per_unit()
            loop = settings.live("relief.rain_loop", "Rain Loop")
            time = graph.math("FRACT", settings.frame() / loop)
            self.lives, periods = (
                graph.math("ROUND", loop / frames).max(1.0)
                for frames in (rain.RING_FRAMES, rain.RUN_FRAMES)
            )
            self.ring_time, self.run_time = time * self.lives, time * periods
            self.pixel = surface.pixel_across() / surface.view.dot(surface.normal)
        name_values(**vars(self))

    def position(self, distance: Operand) -> Value:
        """In the world, this far along the view ray under the mesh."""
        return self.graph.node("NewGeometry")["Position"] - self._surface.view * distance

    def soak(self, normal: Value) -> Value:
        """How wet the ground is."""
        return rain_soak(normal, self.amount)

    def rings(self, position: Value, normal: Value) -> tuple[Value, Value]:
        """The world gradient of the rings, and the mean squared slope of those that have faded."""
        return rain_rings(
            position, normal, self.pixel, self.amount, self.unit, self.ring_time, self.lives
        )
