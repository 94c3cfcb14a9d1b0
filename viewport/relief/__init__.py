"""A relief as shader inputs: how it is traced, and how the lights reach its ground."""

import math
from dataclasses import replace
from typing import Any

import bpy
from mathutils import Vector

from ...bake import edges
from ...lighting.lamps import Light
from ...materials import mapping
from ...materials.relief import beyond, layers, optics
from ...materials.relief.layers import Shape
from ...materials.relief.properties import ReliefSettings
from .. import finish
from ..shader_inputs import Placement, SceneState, ShaderInputs
from . import baked_maps, draft, light_maps, rain, submerged, tracing
from .light_maps import CHANNELS, LightMapInputs

# A mesh this flat has one direction to a sun all over, so its shadows can be kept in a map.
FLAT = 0.9995
# Some GPUs allow a shader 16 samplers, and the renderer adds up to six to a material's.
_MOST_TEXTURES = 10


def shader_inputs(
    material: bpy.types.Material, state: SceneState, placement: Placement
) -> ShaderInputs:
    """All that drawing this material takes. Features that are off are left out of the shader."""
    surface = material.thick_surface
    relief = surface.relief
    traced: ShaderInputs = tracing.tracing_inputs(
        material, state.quality, state.frame, placement.scale
    )
    # Blender has `textureGather` everywhere; the engines that get the technique may not.
    traced.defines["CAN_GATHER"] = 1
    traced.defines["LIGHT_PERIOD"] = 2 if surface.extension == "MIRROR" else 1
    layer = layers.of(relief)
    if layer and layer.lies_on_ground:
        traced.defines["LIGHT_UNBENT"] = 1
    if relief.shadows != "NONE" and relief.use_ground:
        traced.defines[f"SHADOW_{relief.shadows}"] = 1

    effort = tracing.EFFORTS[state.quality]
    defines = {**traced.defines, "SHADOW_STEPS": effort.shadow_steps}
    defines.update(MAPPED_SHADOWS=0, MARCHED_SHADOWS=0, CAUSTICS=0)
    defines.update(dict.fromkeys(_features(relief, state, traced), 1))
    if placement.outline:
        defines.update(dict.fromkeys(placement.outline, 1))
        defines.update(EDGE_BORDER=edges.BORDER, EDGE_DISC=edges.DISC)
    to_uv = mapping.rows(material, placement.unit_metres)
    uniforms = {**traced.uniforms, **_light_uniforms(relief), **_uv_to_mesh(to_uv)}
    result = ShaderInputs("relief/surface.glsl", defines, dict(traced.textures), uniforms)
    result.is_raised = beyond.midlevel(relief) < 1.0
    finish.add_to(result, material)
    rain.add_to(result, relief, state.frame, placement)
    if "SUBMERGED" in defines:
        # Under the layer, only a metal is glossy.
        defines.pop("GLOSS", None)
    if state.view == "SHADED" and not beyond.is_pane(relief):
        _add_light(result, material, state, placement, traced)
    if beyond.has_level(relief) and placement.flatness > FLAT:
        result.mirror_depth = (uniforms["midlevel"] - uniforms["level"]) * uniforms["depth"]
    if beyond.shows_objects(relief):
        submerged.add_to(result, material, state.quality, to_uv)
    return result


def painted_attribute(_material: bpy.types.Material) -> str | None:
    """No attribute shapes a relief."""
    return None


prepare, add_strokes = baked_maps.prepare, draft.add_strokes
texel_bytes, can_shrink = baked_maps.texel_bytes, baked_maps.can_shrink


def _features(relief: ReliefSettings, state: SceneState, traced: ShaderInputs) -> list[str]:
    wet = layers.of(relief) is not None
    uniforms = traced.uniforms
    trough = uniforms["level"] - uniforms.get("swell", 0.0)
    is_deep = trough > uniforms["ground_high"] or not relief.use_ground
    covered = beyond.has_level(relief) and is_deep
    searches = relief.search in ("EXACT", "LINEAR") and state.quality != "DRAFT"
    mirrors_relief = relief.use_local_reflections and relief.use_ground and not covered
    features = {
        "CLIP_SILHOUETTE": relief.clip_silhouette,
        "SUBMERGED": covered,
        "SHEEN": any(relief.sheen_color) and not covered,
        "STUDIO_SKY": wet and state.studio,
        "DISPERSION": wet and searches and relief.dispersion > 0.0,
        "SCATTER": wet and relief.scatter > 0.0,
        "MURK": wet and relief.murk > 0.0,
        "ROUGH_LAYER": wet and relief.roughness > 0.0,
        "LOCAL_REFLECTIONS": wet and searches and mirrors_relief,
    }
    return [name for name, is_on in features.items() if is_on]


def _light_uniforms(relief: ReliefSettings) -> dict[str, Any]:
    """The uniforms of `relief/shade.glsl` that come straight from the settings."""
    return {
        "occlusion": relief.occlusion,
        "sheen_color": tuple(relief.sheen_color),
        "sheen_roughness": relief.sheen_roughness,
        "soaking": relief.wet_darkening,
        "damp_height": relief.damp_height,
        "outer_reflectance": optics.outer_reflectance(relief.ior),
        "inner_reflectance": optics.inner_reflectance(relief.ior),
        "extinction": tuple(rate + relief.murk for rate in optics.absorption(relief)),
        "murk": relief.murk,
        "reabsorption": relief.reabsorption,
        "murk_color": tuple(relief.murk_color),
        "entering": [1.0] * CHANNELS,
    }


def _uv_to_mesh(to_uv: list[list[float]]) -> dict[str, tuple[float, float]]:
    """The rows of the matrix that undoes the material's tiling and rotation."""
    (a, b, _), (c, d, _) = to_uv
    scale = 1.0 / (a * d - b * c) if a * d != b * c else 0.0
    return {"uv_to_mesh_u": (d * scale, -b * scale), "uv_to_mesh_v": (-c * scale, a * scale)}


def _add_light(
    result: ShaderInputs,
    material: bpy.types.Material,
    state: SceneState,
    placement: Placement,
    traced: ShaderInputs,
) -> None:
    """Decide how each light is shadowed and focused, and draw the maps for it."""
    surface = material.thick_surface
    relief = surface.relief
    map_inputs = _map_inputs(material, state, placement, traced)
    # A studio light turns with the view, so no map may depend on it.
    result.follows_light = not state.studio
    lights = state.lights[:1] if state.studio else state.lights

    if relief.shadows != "NONE" and relief.use_ground:
        casting = [i for i, light in enumerate(lights) if light.casts_shadow or state.studio]
        can_map = placement.flatness > FLAT and not state.studio and _has_area(map_inputs)
        can_map &= len(result.textures) + 1 + _has_caustics(relief) <= _MOST_TEXTURES
        mapped = [i for i in casting if can_map and i < CHANNELS and lights[i].kind == "SUN"]
        result.defines["MAPPED_SHADOWS"] = sum(1 << i for i in mapped)
        result.defines["MARCHED_SHADOWS"] = sum(1 << i for i in casting if i not in mapped)
        if mapped:
            suns = tuple((*light.axis, light.radius) for light in lights[: mapped[-1] + 1])
            found = light_maps.shadows(replace(map_inputs, lights=suns))
            result.textures["self_shadow_atlas"] = found.texture
            result.uniforms["shadow_size"] = found.size[0]

    if _has_caustics(relief) and lights and _has_area(map_inputs):
        count = 1 if state.quality == "DRAFT" else CHANNELS
        normal = Vector(map_inputs.plane[0])
        sources = tuple(_caustic_source(x, state, placement, normal) for x in lights[:count])
        found = light_maps.caustics(replace(map_inputs, lights=sources))
        result.defines["CAUSTICS"] = (1 << len(sources)) - 1
        result.textures["caustic_atlas"] = found.texture
        result.uniforms["caustic_size"] = found.size[0]
        for index, source in enumerate(sources):
            reflected = optics.fresnel(normal.dot(source[:3]), relief.ior)
            result.uniforms["entering"][index] = max(1.0 - reflected, 1e-3)


def _has_caustics(relief: ReliefSettings) -> bool:
    layer = layers.of(relief)
    return bool(layer and layer.shape is not Shape.LEVEL and relief.use_caustics)


def _map_inputs(
    material: bpy.types.Material, state: SceneState, placement: Placement, traced: ShaderInputs
) -> LightMapInputs:
    """What the light maps depend on, but for the lights."""
    surface = material.thick_surface
    plane: Any = placement.normal, placement.grad_u, placement.grad_v
    if placement.flatness <= FLAT:
        # A curved mesh has no one direction: its caustics are those of light from straight above.
        u, v = placement.density
        plane = (0.0, 0.0, 1.0), (u, 0.0, 0.0), (0.0, v, 0.0)
    plane = tuple(tuple(float(f"{x:.5g}") for x in row) for row in plane)
    names = ("ground", "layer") if "LAYER_FIELD" in traced.defines else ("ground",)
    # Clipped ground has a map of one repeat, like repeating ground.
    extension = "EXTEND_MIRROR" if surface.extension == "MIRROR" else "EXTEND_REPEAT"
    return LightMapInputs(
        # The extension also decides the border of the height textures.
        owner=(material.session_uid, plane, state.studio, surface.extension),
        bakes=tuple(tracing.part(material, name).key for name in names),
        traced=replace(traced, defines={**traced.defines, extension: 1}),
        plane=plane,
        lights=(),
        period=int(traced.defines["LIGHT_PERIOD"]),
        effort=tracing.EFFORTS[state.quality],
    )


def _caustic_source(
    light: Light, state: SceneState, placement: Placement, normal: Vector
) -> tuple[float, float, float, float]:
    """The one direction, and the radius, that stand for a light in the caustics pass."""
    if state.studio:
        return normal.x, normal.y, normal.z, 0.01
    toward = light.direction_from(placement.centre)
    if placement.flatness <= FLAT or toward.dot(normal) < 0.02:
        toward = normal
    distance = 1.0 if light.kind == "SUN" else math.dist(light.position, placement.centre)
    return toward.x, toward.y, toward.z, min(light.radius / max(distance, 1e-6), 1.0)


def _has_area(map_inputs: LightMapInputs) -> bool:
    """Whether the UVs span both directions."""
    return Vector(map_inputs.plane[1]).cross(Vector(map_inputs.plane[2])).length > 1e-12
