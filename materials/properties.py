"""`Material.thick_surface`: the kind of surface, and how its images lie on the mesh."""

from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    PointerProperty,
    StringProperty,
)

from ..host.updates import with_updates
from . import by_kind, size_fields
from .finish.properties import FinishSettings
from .kinds import KINDS, ORDINARY
from .store.properties import CLASSES as RECORDS
from .store.properties import BakeRecord

if TYPE_CHECKING:
    from .fabric.properties import FabricSettings
    from .relief.properties import ReliefSettings


class ThickSurface(bpy.types.PropertyGroup):
    """Images are looked up at rotate(uv * tiling) + offset, as a Mapping node would."""

    kind: EnumProperty(
        name="Kind",
        description="What the material's faces stand for",
        items=(
            (ORDINARY, "None", "An ordinary material", 0),
            *((it.identifier, it.label, it.description, it.number) for it in KINDS.values()),
        ),
    )
    tiling: FloatVectorProperty(
        name="Tiling",
        description="Repeats of the images per UV unit. Negative values mirror them",
        size=2,
        subtype="XYZ",
        default=(1.0, 1.0),
        min=-1e5,
        max=1e5,
        soft_min=0.01,
        soft_max=500.0,
        step=10,
    )
    use_real_size: size_fields.real_size()
    repeat_centimetres: size_fields.repeat()
    is_real_size: BoolProperty(description="What Real Size shows", options={"HIDDEN"})
    repeat_metres: FloatVectorProperty(
        description="With Real Size, the lengths of one repeat of the images",
        size=2,
        default=(1.0, 1.0),
        min=1e-6,
        max=1e6,
        options={"HIDDEN"},
    )
    size_key: StringProperty(
        description="Names what each object notes of its UVs for Real Size", options={"HIDDEN"}
    )
    offset: FloatVectorProperty(
        name="Offset",
        description="Shift of the images, in repeats",
        size=2,
        subtype="XYZ",
        min=-1e4,
        max=1e4,
        soft_min=-1.0,
        soft_max=1.0,
        step=1,
    )
    rotation: FloatProperty(
        name="Rotation",
        description="Turn of the texture coordinates",
        subtype="ANGLE",
        min=-1e4,
        max=1e4,
        soft_min=-3.14159265,
        soft_max=3.14159265,
        step=100,
    )
    extension: EnumProperty(
        name="Extension",
        description="What lies beyond the edges of the images",
        items=(
            ("REPEAT", "Repeat", "The images repeat", 0),
            ("MIRROR", "Mirror", "Every other repeat is flipped", 1),
            ("CLIP", "Clip", "Nothing is drawn outside the images", 2),
            ("EXTEND", "Extend", "The images' edges run on for ever", 3),
        ),
    )
    projection: EnumProperty(
        name="Projection",
        description="Where the texture coordinates come from",
        items=(
            ("UV", "UV Map", "One of the mesh's UV maps", 0),
            ("PLANAR", "Planar", "The object's X and Y", 1),
            ("BOX", "Box", "Each face takes the object's plane that it faces most", 2),
            (
                "IMAGE_BOX",
                "Image Box",
                "A box whose sides lie as the Image Texture node has them",
                5,
            ),
            ("CYLINDER", "Cylinder", "Once around the object's Z axis, and along it", 3),
            ("SPHERE", "Sphere", "Longitude and latitude around the object's origin", 4),
        ),
    )
    uv_map: StringProperty(
        name="UV Map", description="The UV map to use. Empty means the one active for rendering"
    )
    use_nodes_in_viewport: BoolProperty(
        name="Nodes in Viewport",
        description=(
            "Once the material has render nodes, let Blender draw them in Material Preview and "
            "Rendered mode. When off, the Thick Surfaces preview is drawn there instead"
        ),
        default=True,
    )
    use_own_shader: BoolProperty(
        name="Own Shader",
        description=(
            "The material's own nodes shade it in Cycles and EEVEE, and the preview follows them. "
            "When off, the settings in this panel do"
        ),
        options=set(),
    )
    force_depth: BoolProperty(
        name="Add Depth Anyway",
        description=(
            "Converting left this material as it was, because depth would change its look. "
            "Draw it with depth all the same"
        ),
        options=set(),
    )
    adopted: StringProperty(
        name="Adopted",
        description="As JSON, what was last taken from the material's own nodes",
        options={"HIDDEN"},
    )
    finish: PointerProperty(type=FinishSettings, description="Metal, gloss and glow")
    preset: StringProperty(
        name="Preset", description="The preset that was chosen last", options={"HIDDEN"}
    )
    bake: PointerProperty(type=BakeRecord, description="The baked images")

    if TYPE_CHECKING:
        fabric: FabricSettings
        relief: ReliefSettings


_SETTINGS = {kind: by_kind.properties(kind).SETTINGS for kind in KINDS.values()}
for _kind, _group in _SETTINGS.items():
    ThickSurface.__annotations__[_kind.name] = PointerProperty(
        type=_group, description=f"{_kind.label} settings"
    )

_ITEMS = [item for kind in KINDS.values() for item in by_kind.properties(kind).ITEMS]

CLASSES = (*RECORDS, *with_updates(*_ITEMS, FinishSettings, *_SETTINGS.values(), ThickSurface))


def register() -> None:
    pointer: Any = PointerProperty(type=ThickSurface, name="Thick Surface")
    bpy.types.Material.thick_surface = pointer
    bpy.types.Object.thick_surfaces_modifiers = StringProperty(  # type: ignore[attr-defined]
        name="Modifiers Given",
        description="The modifiers that Thick Surfaces has added, so that a deleted one stays so",
        options={"HIDDEN"},
    )


def unregister() -> None:
    del bpy.types.Material.thick_surface
    del bpy.types.Object.thick_surfaces_modifiers  # type: ignore[attr-defined]
