"""`Material.thick_surface.relief`: solid ground under the mesh, and a translucent layer over it.

Heights run from 0, at `depth` under the mesh, to 1, on the mesh.
"""

from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
)

# A setting that goes into a bake cannot take keyframes.
_BAKED: Any = {"options": set()}


def _image(name: str, description: str) -> Any:
    return PointerProperty(type=bpy.types.Image, name=name, description=description)


def _color(name: str, description: str, default: tuple[float, float, float]) -> Any:
    return FloatVectorProperty(
        name=name, description=description, subtype="COLOR", default=default, min=0.0, max=1.0
    )


def _factor(name: str, description: str, default: float, **more: Any) -> Any:
    limits: Any = {"min": 0.0, "max": 1.0, **more}
    return FloatProperty(
        name=name, description=description, subtype="FACTOR", default=default, **limits
    )


def _length(name: str, description: str, default: float, soft_max: float, low: float = 0.0) -> Any:
    return FloatProperty(
        name=name,
        description=description,
        subtype="DISTANCE",
        default=default,
        min=low,
        max=1e4,
        soft_max=soft_max,
        step=soft_max / 2,
        precision=3,
    )


def _seed(description: str, **more: Any) -> Any:
    return IntProperty(name="Seed", description=description, min=0, max=1_000_000, **more)


def _level_was_set(relief: Any, _context: Any) -> None:
    relief.level_is_automatic = False


class ReliefSettings(bpy.types.PropertyGroup):
    """The ground, the layer, the layer's optics, and how rays find them."""

    ground: EnumProperty(
        name="Ground",
        description="Where the ground's heights and colours come from",
        items=(
            ("IMAGE", "Image", "A height map of your own", 0),
            ("COBBLES", "Cobbles", "Rounded stones in soil, with dips that hold puddles", 1),
            ("TILES", "Tiles", "Glazed square tiles in grout", 2),
            ("MARBLE", "Marble", "Veined slabs with narrow joints", 3),
            ("TERRAIN", "Terrain", "Fractal hills of sand, grass and rock", 4),
        ),
        **_BAKED,
    )
    ground_count: IntProperty(
        name="Count",
        description="Stones, tiles, slabs or hills across one repeat",
        default=8,
        min=1,
        max=256,
        soft_max=32,
        **_BAKED,
    )
    ground_unevenness: _factor("Unevenness", "How worn and irregular the ground is", 0.5, **_BAKED)
    ground_seed: _seed("Picks another ground of the same kind", **_BAKED)
    ground_resolution: IntProperty(
        name="Resolution",
        description="Width and height of the generated maps",
        subtype="PIXEL",
        default=1024,
        min=16,
        max=4096,
        **_BAKED,
    )
    height_image: _image("Height", "Height map: white lies on the mesh, black at the full depth")
    height_channel: EnumProperty(
        name="Channel",
        description="The channel of the height map that holds the heights",
        items=(
            ("AUTO", "Automatic", "The channel that varies", 0),
            ("ALPHA", "Alpha", "The alpha channel", 1),
            ("GREY", "Grey", "Red, green and blue together", 2),
            ("RED", "Red", "The red channel", 3),
            ("GREEN", "Green", "The green channel", 4),
            ("BLUE", "Blue", "The blue channel", 5),
        ),
        **_BAKED,
    )
    height_invert: BoolProperty(
        name="Invert", description="The image is a depth map: white is deep", **_BAKED
    )
    height_normalize: BoolProperty(
        name="Normalize", description="Stretch the heights to fill the whole depth", **_BAKED
    )
    color_image: _image("Color Map", "Colour of the ground. It replaces a generated ground's own")
    color: _color("Color", "Multiplies the colour of the ground", (1.0, 1.0, 1.0))
    normal_image: _image("Normal Map", "Tangent-space normals. Empty: they come from the heights")
    normal_format: EnumProperty(
        name="Format",
        description="Which way the normal map's green channel points",
        items=(
            ("OPENGL", "OpenGL", "Green points up the image, as in Blender", 0),
            ("DIRECTX", "DirectX", "Green points down the image", 1),
        ),
        **_BAKED,
    )
    depth: _length("Depth", "From the mesh (height 1) down to height 0", 0.1, 2.0)
    ground_scale: _factor(
        "Ground Height",
        "Flattens the ground toward the full depth, to leave room over it",
        1.0,
        min=0.001,
    )
    ground_specular: _factor("Specular", "Gloss of dry ground; 0.5 reflects 4% head-on", 0.0)
    ground_roughness: _factor("Roughness", "Spread of the dry ground's gloss", 0.5)

    layer: EnumProperty(
        name="Layer",
        description="The shape of the translucent layer over the ground",
        items=(
            ("NONE", "None", "Dry ground", 0),
            ("LEVEL", "Level", "Flat, like still water or a glass coat", 1),
            ("IMAGE", "Image", "A second height map, on the same scale as the ground's", 2),
            ("WAVES", "Waves", "Waves that move with the frame, tile and loop", 3),
            ("DROPS", "Drops", "Beads scattered over the ground", 4),
        ),
    )
    level: _factor(
        "Level",
        "Height of the layer: 0 at the full depth, 1 on the mesh. "
        "Until you set it, a bake puts it at the ground's mean height",
        0.6,
        update=_level_was_set,
    )
    level_is_automatic: BoolProperty(
        name="Automatic Level",
        description="The level came from a bake, and the next bake may change it",
        options={"HIDDEN"},
    )
    layer_image: _image(
        "Layer Height", "Heights of the layer. Where the ground is higher, it is dry"
    )
    wave_height: _length("Wave Height", "Typical height from trough to crest", 0.01, 0.2)
    wave_count: IntProperty(
        name="Count",
        description="Number of the longest waves across one repeat",
        default=5,
        min=1,
        max=24,
    )
    wave_detail: _factor("Detail", "Strength of the ripples that ride on the long waves", 0.5)
    wave_direction: FloatProperty(
        name="Direction",
        description="Where the waves travel, measured from the U axis",
        subtype="ANGLE",
        default=0.5,
        min=-1e4,
        max=1e4,
        soft_min=-3.14159265,
        soft_max=3.14159265,
        step=100,
    )
    wave_spread: _factor("Spread", "0 sends all waves one way; 1 sends them every way", 1.0)
    wave_loop: IntProperty(
        name="Loop",
        description="Number of frames after which the waves repeat exactly",
        default=120,
        min=1,
        max=1_000_000,
        soft_max=1000,
    )
    wave_cycles: IntProperty(
        name="Speed",
        description="Times that the longest waves rise and fall in one loop; 0 freezes them",
        default=4,
        min=0,
        max=100_000,
        soft_max=30,
    )
    wave_seed: _seed("Picks other waves of the same kind")
    drop_count: IntProperty(
        name="Count",
        description="Drops in one repeat. Fewer are placed when there is no room left",
        default=400,
        min=1,
        max=20_000,
        soft_max=3000,
        **_BAKED,
    )
    drop_size: _factor(
        "Size",
        "Width of the largest drop, as a share of a repeat",
        0.07,
        min=0.002,
        max=0.5,
        **_BAKED,
    )
    drop_height: _factor(
        "Height", "Height of the largest drop, as a share of the depth", 0.35, **_BAKED
    )
    drop_seed: _seed("Scatters the drops anew", **_BAKED)

    ior: FloatProperty(
        name="IOR",
        description="Index of refraction of the layer: ice 1.31, water 1.333, glass 1.5",
        default=1.333,
        min=0.25,
        max=10.0,
        soft_min=1.0,
        soft_max=3.0,
        step=1,
        precision=3,
    )
    dispersion: FloatProperty(
        name="Dispersion",
        description="Index of refraction for blue less that for red: water 0.006, diamond 0.044",
        min=0.0,
        max=0.4,
        step=0.1,
        precision=3,
    )
    tint: _color(
        "Tint",
        "The layer's colour. A channel at 1 is not absorbed; one at 0 halves every Half Distance",
        (0.3, 0.8, 0.9),
    )
    half_distance: _length(
        "Half Distance",
        "Path after which half of a fully absorbed colour is left",
        0.15,
        10.0,
        1e-5,
    )
    roughness: _factor("Roughness", "Blur of what the layer reflects", 0.0)
    scatter: _factor("Blur", "How fast the ground blurs with the path through the layer", 0.0)
    murk: FloatProperty(
        name="Murk",
        description="Cloudiness: the times that visibility halves over one unit of length",
        min=0.0,
        max=1e5,
        soft_max=50.0,
        step=10,
    )
    murk_color: _color("Murk Color", "Colour of the cloud in the layer", (0.25, 0.4, 0.38))
    reabsorption: _factor(
        "Reabsorption",
        "Also tints the light that the layer's surface throws back down. At 1, bright ground takes "
        "the deeper colour that a path tracer gives",
        0.0,
    )
    wet_darkening: _factor(
        "Soaking", "Darkens wet ground beyond what the layer's optics do, as porous stone", 0.0
    )
    damp_height: _factor(
        "Damp Rim", "How far above the layer the ground is damp, as a share of the depth", 0.0
    )

    search: EnumProperty(
        name="Search",
        description="How a ray finds the ground",
        items=(
            ("EXACT", "Exact", "Leaps over baked maximum heights, and never skips a feature", 0),
            ("LINEAR", "Linear and Binary", "Even steps, then halving. Can skip thin features", 1),
            ("OFFSET", "Offset Mapping", "One shift by the local height. For shallow relief", 2),
            ("NORMAL", "Normal Mapping", "No parallax at all, to compare with", 3),
        ),
    )
    linear_steps: IntProperty(
        name="Steps",
        description="Linear steps at a grazing view. Steep and distant views take fewer",
        default=32,
        min=2,
        max=2048,
        soft_max=256,
    )
    shadows: EnumProperty(
        name="Self-Shadows",
        description="Shadows that the ground casts on itself",
        items=(
            ("NONE", "None", "No self-shadows", 0),
            ("HARD", "Hard", "Sharp, as if every light were a point", 1),
            ("SOFT", "Soft", "With a penumbra that follows each light's size", 2),
        ),
        default="SOFT",
    )
    occlusion: _factor("Occlusion", "How much hollows are hidden from the environment's light", 1.0)
    use_caustics: BoolProperty(
        name="Caustics",
        description="Let waves, drops and an image layer focus light on the ground",
        default=True,
    )
    use_local_reflections: BoolProperty(
        name="Mirror the Relief",
        description="Trace reflected rays, so that a bank shows in its puddle",
        default=True,
    )
    show_submerged: BoolProperty(
        name="Show Submerged Objects",
        description=(
            "Let objects show down to the ground, though not refracted or tinted. "
            "When off, the layer hides what is under its surface"
        ),
    )
    clip_silhouette: BoolProperty(
        name="Clip Silhouette",
        description="Draw nothing where a ray leaves the 0 to 1 UV square before it lands",
    )


CLASSES = (ReliefSettings,)
