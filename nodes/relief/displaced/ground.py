"""The shader of displaced ground. Cycles lights it, so only its colour and gloss are left to do."""

from ....materials.relief.rain import RAIN_SOAKING
from ...attach import aovs
from ...common.settings import Settings
from ...common.shading import OwnShader
from ...language.graph import Operand, Value, name_values
from .. import ground, rain_light
from .sheet import Sheet


def shader(settings: Settings, mix: Value) -> Value:
    """Also gives the group its Displacement, and its AOVs."""
    sheet = Sheet(settings)
    graph, uv, own = sheet.graph, sheet.surface.uv, OwnShader(settings, sheet.surface, mix)
    with graph.section("Displaced ground"):
        height = sheet.ground.height(uv)
        point = uv.madd((1.0, 1.0, 0.0), graph.vector(0.0, 0.0, height))
        wet = sheet.layer.height(uv) > height if sheet.layer else graph.constant(0.0)
        soaking: Operand = ground.soaking(sheet, point, wet)
        soak = sheet.rain.soak(sheet.normal) * (1.0 - wet) if sheet.rain else None
        dry = 1.0 - wet
        if soak:
            soaking, dry = soak.madd(-RAIN_SOAKING, 1.0) * soaking, dry - soak
        normal = _normal(sheet)
    name_values(height=height, wet=wet, soaking=soaking, dry=dry, normal=normal)
    is_own = settings.displacement() == "OWN"
    if is_own or settings.own_share() != "NONE":
        heights: dict[str, Operand] = {
            "depth": settings.live("relief.depth"),
            "midlevel": sheet.midlevel,
            "object_scale": sheet.object_scale or 1.0,
        }
        native = own.native(tint=soaking, gloss=dry, ground_scale=sheet.ground.scale, **heights)
    with graph.section("Displaced ground's shader"):
        result = own.blend(
            lambda: ground.shader(sheet, ground.color(sheet, uv) * soaking, normal, uv, dry, 1.0),
            lambda: native["Shader"],
        )
        if soak:
            result = rain_light.with_film(sheet, result, normal, soak)
    if sheet.rain:
        result = rain_light.with_drops(sheet, result, 0.0, dry=1.0 - wet)
    with graph.section("Displacement"):
        graph.output(
            "Displacement",
            native["Displacement"] if is_own else sheet.displacement_and_bump(height),
        )
        if settings.has_aovs():
            graph.output(aovs.WETNESS, ground.wetness(sheet, point, wet, soak))
        return ground.clipped(sheet, result)


def _normal(sheet: Sheet) -> Value:
    """Cycles's own has the slope of the heights. So has a normal map, which then replaces it."""
    graph, settings, surface = sheet.graph, sheet.settings, sheet.surface
    is_mapped = settings.own_share() != "ALL" and settings.fixed("relief.normal_image")
    if not is_mapped or settings.fixed("projection") != "UV":
        return graph.node("NewGeometry")["Normal"]
    if sheet.finish.has_map("normal"):
        return sheet.finish.normal(surface.uv)
    stored = graph.image(settings.stored("normal").images["normal"], surface.uv, sheet.extension)
    x, y, z = (stored["Color"].madd(2.0, -1.0) * surface.flips(surface.uv)).parts()
    # From the images' axes to those of the UV map, which Cycles has tangents for.
    lean = surface.rows[0].unit().madd(x, surface.rows[1].unit() * y)
    return sheet.finish.from_tangent_space(
        (lean + graph.vector(0.0, 0.0, z)).madd(0.5, 0.5), settings.fixed("uv_map")
    )
