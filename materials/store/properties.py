"""`Material.thick_surface.bake`: which baked images a material uses, and what they were made from.

The record points at its images, so they follow a material that is copied, renamed, linked or
appended, and Blender counts how many materials share them.
"""

import bpy
from bpy.props import CollectionProperty, IntProperty, PointerProperty, StringProperty


class BakedMap(bpy.types.PropertyGroup):
    """One array of a part, under the name that the part gave it."""

    image: PointerProperty(
        type=bpy.types.Image, name="Image", description="The packed image that holds the values"
    )
    layout: StringProperty(
        name="Layout", description="The array's type and shape, such as uint8 512 512 4"
    )


class BakedSource(bpy.types.PropertyGroup):
    """One source image as it was when the part was baked."""

    stamp: StringProperty(
        name="Stamp", description="Checksum of the image's file. Empty for unsaved pixels"
    )
    digest: StringProperty(name="Digest", description="Hash of the values that were read")
    channel: StringProperty(name="Channel", description="The channel that was read")
    remark: StringProperty(name="Remark", description="What was odd about the values")


class BakedPart(bpy.types.PropertyGroup):
    """The stored result of one `recipe.Part`, under its name."""

    version: IntProperty(name="Version", description="Version of the stored format", min=0)
    kind: StringProperty(name="Kind", description="The kind of surface that it was baked for")
    key: StringProperty(name="Key", description="Hash of all that the result depends on")
    settings: StringProperty(
        name="Settings", description="The options, and how each source was read, as JSON"
    )
    meta: StringProperty(name="Facts", description="What the bake found out, as JSON")
    maps: CollectionProperty(type=BakedMap, name="Maps", description="The baked images")
    sources: CollectionProperty(type=BakedSource, name="Sources", description="The images read")


class BakeRecord(bpy.types.PropertyGroup):
    """All that is baked for one material."""

    parts: CollectionProperty(type=BakedPart, name="Parts", description="The pieces of the bake")
    repairs: IntProperty(
        name="Repairs", description="How often a part has got new images under the same key"
    )


CLASSES = (BakedMap, BakedSource, BakedPart, BakeRecord)
