"""The lamp that is strongest at the shaded point, from the scene's table of lamps.

Only that lamp's shadow and caustics are traced, and they act only on its own share of the light.
"""

from dataclasses import dataclass
from functools import cache

from ..common import raycast
from ..common.lamp_names import FOR_ONE_SLOT, READS_LAMPS, SLOTS, path_of
from ..language.graph import Graph, Named, Operand, Outputs, Value
from ..language.plan import Plan
from .trace import Relief

TYPICAL_COSINE = 0.75
"""At which a lamp meets the ground, where the ground's normal is not known."""

# A lamp's shadows fade in until it is this many times as strong as the next, so that none ends at
# a line. The first slot counts more than that, or two equal suns would both go without.
_CLEAR_LEAD, _FIRST_SLOT_GAIN = 1.3, 1.4
# Lamps that have no slot are taken to be no nearer than the root of this.
_NEAREST_SQUARED = 0.25
_SUN_DISTANCE = 1e5
# A ray toward a lamp stops short of it, and so of the fitting that it is in.
_SHARE_OF_THE_WAY = 0.9
_GREY = (1 / 3, 1 / 3, 1 / 3)


@dataclass(frozen=True)
class KeyLight(Named):
    toward: Value
    """The unit vector toward it."""
    share: Value
    """Its share of all light, on ground that meets each lamp at the typical cosine."""
    irradiance: Value
    """From it, on the ground."""
    other_light: Value
    """The irradiance from all else."""
    distance: Value


def find(relief: Relief, up: Value, normal: Value | None = None) -> KeyLight:
    """Among the lamps on the side `up` of the mesh, for ground with this `normal`."""
    graph = relief.graph
    graph.properties[READS_LAMPS] = True
    found = graph.call(_group(SLOTS, ""), {"Up": up, "Normal": normal or up})
    relief.eevee.replace(found.node, _group(1, FOR_ONE_SLOT))
    return KeyLight(
        *(found[name] for name in ("Toward", "Share", "Irradiance", "Other Light", "Distance"))
    )


def reaches(relief: Relief, key: KeyLight, point: Value | None) -> Operand:
    """0 where an object stands between the lamp and this point of the mesh, or the shaded one.

    Only a Cycles with the Raycast node can tell. Elsewhere it is 1.
    """
    graph = relief.graph
    if not relief.settings.can_raycast():
        return 1.0
    point = point or graph.node("NewGeometry")["Position"]
    # Clear of the mesh, in spite of rounding.
    start = relief.normal.madd(point.length().madd(2e-5, relief.depth * 4e-3), point)
    length = key.distance * (key.irradiance.length() > 0.0) * _SHARE_OF_THE_WAY
    found = graph.call(_sight(casts=True), {"Start": start, "Toward": key.toward, "Length": length})
    relief.eevee.replace(found.node, _sight(casts=False))
    return found[0]


@cache
def _sight(*, casts: bool) -> Plan:
    graph = Graph(".Lamp in sight", "Whether nothing stands between a point and the key light")
    ray = graph.input("Start", "Vector"), graph.input("Toward", "Vector"), graph.input("Length")
    hit = raycast.cast(graph, *ray) if casts else None
    graph.output("Is Lit", 1.0 - hit.other - hit.own if hit else graph.constant(1.0))
    return graph.finish()


@cache
def _group(slots: int, prefix: str) -> Plan:
    graph = Graph(".Key light", "The strongest of the scene's lamps, and its share of the light")
    up, normal = graph.input("Up", "Vector"), graph.input("Normal", "Vector")
    position = graph.node("NewGeometry")["Position"]
    with graph.section("Light with no slot"):
        low, high, rest, ambient = (
            _entry(graph, prefix + it)["Vector"] for it in ("low", "high", "rest", "ambient")
        )
        gap = position.max(low).min(high) - position
        nearness = 1.0 / gap.dot(gap).max(_NEAREST_SQUARED)
        total = rest.madd(nearness, ambient)
        typical = total.dot(_GREY) / TYPICAL_COSINE
    for slot in range(slots):
        with graph.section(f"Lamp {slot + 1}"):
            direction, distance, light = _lamp(graph, slot, position, up)
            strength = light.dot(_GREY)
            total, typical = light.madd(direction.dot(normal).max(0.0), total), typical + strength
            if slot == 0:
                toward, far, key = direction, distance, light
                best, second = strength * _FIRST_SLOT_GAIN, graph.constant(0.0)
            else:
                leads = strength > best
                toward, key = graph.mix(leads, toward, direction), graph.mix(leads, key, light)
                far = graph.mix(leads, far, distance)
                best, second = best.max(strength), second.max(best.min(strength))
    with graph.section("Shares"):
        key = key * graph.ramp(best / second.max(1e-9), 1.0, _CLEAR_LEAD)
        irradiance = key * toward.dot(normal).max(0.0)
        # With no lamp at all, the rays that follow still need a direction.
        graph.output("Toward", graph.mix(best > 0.0, up, toward))
        graph.output("Share", key.dot(_GREY) / typical)
        graph.output("Distance", far)
        graph.output("Irradiance", irradiance)
        graph.output("Other Light", (total - irradiance).max(0.0))
    return graph.finish()


def _entry(graph: Graph, name: str) -> Outputs:
    return graph.node("Attribute", attribute_type="VIEW_LAYER", attribute_name=path_of(name))


def _lamp(graph: Graph, slot: int, position: Value, up: Value) -> tuple[Value, Value, Value]:
    """The unit vector toward it, its distance, and its irradiance on what faces it."""
    place, cone, power = (_entry(graph, f"{name}{slot}") for name in ("place", "cone", "power"))
    offset = position.madd(place["Alpha"], place["Vector"])
    direction = offset.unit()
    share = (direction.dot(cone["Vector"]) + cone["Alpha"]).saturate() * (direction.dot(up) > 0.0)
    distance = offset.length()
    light = power["Vector"] * (share / distance.madd(distance, power["Alpha"]))
    return direction, graph.mix(-place["Alpha"], _SUN_DISTANCE, distance), light
