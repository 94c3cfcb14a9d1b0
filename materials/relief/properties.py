"""`Material.thick_surface.relief`: solid ground under the mesh, and a translucent layer over it.

Heights run from 0 to 1 over `depth`. The height `midlevel` lies on the mesh.
"""

from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    IntProperty,
)

from .. import fields, size_fields
from ..fields import BAKED
from .layers import LAYERS, Layers
from .rain import Rain


def _level_was_set(relief: "ReliefSettings", _context: Any) -> None:
    relief.level_is_automatic = False


class ReliefSettings(Layers, Rain, bpy.types.PropertyGroup):
    """The ground, the layer, the layer's optics, and how rays find them."""

    use_ground: BoolProperty(
        name="Relief Ground",
        description=(
            "Trace a ground under the mesh. When off, the scene shows through: water fills a basin "
            "that you have modelled, and drops lie on a clear pane"
        ),
        default=True,
        **BAKED,
    )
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
        **BAKED,
    )
    ground_count: IntProperty(
        name="Count",
        description="Stones, tiles, slabs or hills across one repeat",
        default=8,
        min=1,
        max=256,
        soft_max=32,
        **BAKED,
    )
    ground_centimetres: size_fields.ground()
    ground_unevenness: fields.factor(
        "Unevenness", "How worn and irregular the ground is", 0.5, **BAKED
    )
    ground_seed: fields.seed("Picks another ground of the same kind", **BAKED)
    ground_resolution: IntProperty(
        name="Resolution",
        description="Width and height of the generated maps",
        subtype="PIXEL",
        default=1024,
        min=16,
        max=4096,
        **BAKED,
    )
    height_image: fields.image(
        "Height", "Height map: white is highest, and black lies Depth under that"
    )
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
        **BAKED,
    )
    height_invert: BoolProperty(
        name="Invert", description="The image is a depth map: white is deep", **BAKED
    )
    height_normalize: BoolProperty(
        name="Normalize", description="Stretch the heights to fill the whole depth", **BAKED
    )
    color_image: fields.image(
        "Color Map", "Colour of the ground. It replaces a generated ground's own"
    )
    color: fields.color("Color", "Multiplies the colour of the ground", (1.0, 1.0, 1.0))
    normal_image: fields.image(
        "Normal Map", "Tangent-space normals. Empty: they come from the heights"
    )
    normal_format: EnumProperty(
        name="Format",
        description="Which way the normal map's green channel points",
        items=(
            ("OPENGL", "OpenGL", "Green points up the image, as in Blender", 0),
            ("DIRECTX", "DirectX", "Green points down the image", 1),
        ),
        **BAKED,
    )
    depth: fields.length("Depth", "From height 1 down to height 0", 0.1, 2.0)
    midlevel: fields.factor(
        "Midlevel",
        "The height that lies on the mesh. At 1 the ground sinks in, and at 0 it stands out",
        1.0,
        min=-100.0,
        max=100.0,
        soft_min=0.0,
        soft_max=1.0,
    )
    use_object_scale: BoolProperty(
        name="Scale with Object",
        description="The relief is deeper on a larger object, as displacement in Object Space is",
        options=set(),
    )
    reference_scale: FloatProperty(
        name="Reference Scale",
        description="For Scale with Object: the scale at which the relief has its Depth",
        default=1.0,
        min=1e-6,
        max=1e6,
        options={"HIDDEN"},
    )
    cycles_method: EnumProperty(
        name="Cycles Method",
        description="How Cycles renders the relief. The preview and EEVEE always trace it",
        items=(
            (
                "TRACED",
                "Traced",
                "The shader traces the depth on the flat mesh. For huge or instanced ground",
                0,
            ),
            (
                "DISPLACED",
                "Displaced",
                "Real ground and real water, with true shadows and passes. Adds modifiers",
                1,
            ),
        ),
        options=set(),
    )
    ground_scale: fields.factor(
        "Ground Height",
        "Flattens the ground toward the full depth, to leave room over it",
        1.0,
        min=0.001,
    )
    ground_specular: fields.factor("Specular", "Gloss of dry ground; 0.5 reflects 4% head-on", 0.0)
    ground_roughness: fields.factor("Roughness", "Spread of the dry ground's gloss", 0.5)
    sheen_color: fields.color(
        "Sheen", "Soft shine of dry ground at grazing angles, as on velvet", (0.0, 0.0, 0.0)
    )
    sheen_roughness: fields.factor("Sheen Roughness", "How far from grazing the sheen shows", 0.5)

    layer: EnumProperty(
        name="Layer",
        description="The shape of the translucent layer over the ground",
        items=(
            ("NONE", "None", "Dry ground", 0),
            *((it.identifier, it.label, it.description, it.number) for it in LAYERS.values()),
        ),
    )
    level: fields.factor(
        "Level",
        "Height of the layer, on the same scale as the ground. "
        "Until you set it, a bake puts it at the ground's mean height",
        0.6,
        update=_level_was_set,
    )
    level_is_automatic: BoolProperty(
        name="Automatic Level",
        description="The level came from a bake, and the next bake may change it",
        options={"HIDDEN"},
    )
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
    tint: fields.color(
        "Tint",
        "The layer's colour. A channel at 1 is not absorbed; one at 0 halves over the Clarity",
        (0.3, 0.8, 0.9),
    )
    half_distance: fields.length(
        "Clarity",
        "How far light goes in the layer before half of a fully absorbed colour is gone",
        0.15,
        10.0,
        1e-5,
    )
    roughness: fields.factor("Roughness", "Blur of what the layer reflects", 0.0)
    scatter: fields.factor("Blur", "How fast the ground blurs with the path through the layer", 0.0)
    murk: FloatProperty(
        name="Murk",
        description="Cloudiness: the times that visibility halves over one unit of length",
        min=0.0,
        max=1e5,
        soft_max=50.0,
        step=10,
    )
    murk_color: fields.color("Murk Color", "Colour of the cloud in the layer", (0.25, 0.4, 0.38))
    reabsorption: fields.factor(
        "Deepen Tint",
        "Also tints the light that the layer's surface throws back down. At 1, bright ground takes "
        "the deeper colour that a path tracer gives",
        0.0,
    )
    wet_darkening: fields.factor(
        "Soaking", "Darkens wet ground beyond what the layer's optics do, as porous stone", 0.0
    )
    damp_height: fields.factor(
        "Damp Rim", "How far above the layer the ground is damp, as a share of the depth", 0.0
    )

    search: EnumProperty(
        name="Method",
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
    occlusion: fields.factor(
        "Occlusion", "How much hollows are hidden from the environment's light", 1.0
    )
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
            "Objects in the layer are refracted, tinted and lit through it, and shadow the ground. "
            "Props stand among dry stones. When off, the surface hides what is under it"
        ),
    )
    use_curvature: BoolProperty(
        name="True Outline",
        description=(
            "Rays follow the mesh's curves and edges, so that the outline and its shadow show the "
            "relief in profile. For renders, each object gets a modifier"
        ),
    )
    clip_silhouette: BoolProperty(
        name="Clip Silhouette",
        description="Draw nothing where a ray leaves the 0 to 1 UV square before it lands",
    )

    def needs_depth(self) -> bool:
        """Whether the artist has set anything that only a traced or displaced relief shows."""
        is_wet = self.layer != "NONE" or self.rain > 0.0
        return bool(is_wet or self.use_curvature or self.show_submerged or self.ground != "IMAGE")


ITEMS = ()
SETTINGS = ReliefSettings
GLOSS = {"specular": "ground_specular", "roughness": "ground_roughness"}
