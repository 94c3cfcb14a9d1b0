"""What Godot gets of a relief."""

from dataclasses import replace

import bpy

from ...materials.relief import layers, optics
from ...materials.relief.layers import Shape
from ...viewport.shader_inputs import ShaderInputs
from .. import technique
from .controls import Control, of_setting

RENDER_MODES = ("cull_disabled",)

_SETTINGS = (
    "depth",
    "midlevel",
    "color",
    "occlusion",
    "tint",
    "half_distance",
    "murk",
    "murk_color",
)
# Compatibility cannot gather; and the level may be lowered until some ground is dry.
# Nor does a material there have a picture of the scene behind it.
_SWITCHED_OFF = ("CAN_GATHER", "SUBMERGED", "NO_GROUND")
# Godot's TIME starts again after this many seconds, unless the project says otherwise.
_ROLLOVER = 3600


def adapt(
    inputs: ShaderInputs, material: bpy.types.Material, scene: bpy.types.Scene
) -> dict[str, Control]:
    """Add what `godot/relief.gdshaderinc` reads to the viewport's inputs; return its controls."""
    relief = material.thick_surface.relief
    for name in _SWITCHED_OFF:
        inputs.defines.pop(name, None)
    controls = {name: of_setting(relief, name) for name in _SETTINGS}
    controls["layer_roughness"] = of_setting(relief, "roughness")
    layer = layers.of(relief)
    if layer and layer.shape is not Shape.FIELD and relief.use_ground:
        controls["level"] = replace(
            of_setting(relief, "level"),
            description="Height of the layer, on the same scale as the ground",
        )
    if layer and layer.shape is Shape.WAVES:
        _add_waves(inputs, material, scene)
        controls["wave_height"] = of_setting(relief, "wave_height")
        controls["wave_speed"] = Control(1.0, "1 is as fast as in Blender; 0 is still", (0.0, 4.0))
        controls["wave_time"] = Control(0.0, "Seconds that are added to the waves' clock")
    return controls


def left_behind(material: bpy.types.Material) -> list[str]:
    """The labels of the settings in use that have no effect in Godot."""
    relief = material.thick_surface.relief
    layer = layers.of(relief)
    always = ["True Outline"] * relief.use_curvature + ["Rain"] * (relief.rain > 0.0)
    always += ["Sheen"] * any(relief.sheen_color) + ["Scale with Object"] * relief.use_object_scale
    if layer is None:
        return always
    in_use = {
        "use_caustics": layer.shape is not Shape.LEVEL,
        **dict.fromkeys(("dispersion", "use_local_reflections", "show_submerged"), True),
    }
    properties = relief.bl_rna.properties
    labels = [properties[it].name for it, used in in_use.items() if used and getattr(relief, it)]
    return (
        always
        + labels
        + ["Metallic under the layer"] * (material.thick_surface.finish.metallic > 0)
    )


def _add_waves(inputs: ShaderInputs, material: bpy.types.Material, scene: bpy.types.Scene) -> None:
    relief = material.thick_surface.relief
    columns, rows = inputs.uniforms["ground_size"][:2]
    waves = optics.sinusoids(relief, rows / columns)
    # A whole number of loops, so that the waves do not jump when TIME does.
    loops = max(round(_ROLLOVER * technique.fps(scene) / relief.wave_loop), 1) / _ROLLOVER
    shapes = [{"share": wave.amplitude, "cycles": wave.cycles * loops} for wave in waves]
    inputs.uniforms.update(wave_shapes=shapes, wave_shares=sum(it.amplitude for it in waves))
