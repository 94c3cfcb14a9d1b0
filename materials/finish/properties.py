"""`Material.thick_surface.finish`. Each map multiplies the value of its name, as in glTF."""

from collections.abc import Callable
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, PointerProperty, StringProperty

from .. import fields, kinds
from ..fields import BAKED


def _map(name: str, description: str, factor: str) -> Any:
    return PointerProperty(
        type=bpy.types.Image, name=name, description=description, update=_shown_in_full(factor)
    )


def _shown_in_full(factor: str) -> Callable[[Any, Any], None]:
    """A map that multiplied an untouched 0 would not show."""

    def update(finish: Any, _context: Any) -> None:
        from . import maps

        material = finish.id_data
        if not kinds.find(material):
            return
        owner, name = maps.factor_setting(material, factor)
        if getattr(finish, f"{factor}_image") and not owner.is_property_set(name):
            setattr(owner, name, 1.0)

    return update


def _channel(name: str) -> Any:
    return EnumProperty(
        name="Channel",
        description=f"The channel that holds the {name}",
        items=(
            ("GREY", "Grey", "The grey value", 2),
            ("RED", "Red", "The red channel", 3),
            ("GREEN", "Green", "The green channel", 4),
            ("BLUE", "Blue", "The blue channel", 5),
            ("ALPHA", "Alpha", "The alpha channel", 1),
        ),
        default="GREY",
        **BAKED,
    )


class FinishSettings(bpy.types.PropertyGroup):
    """Specular and roughness themselves are among each kind's settings."""

    metallic: fields.factor("Metallic", "At 1 the surface is a metal of its color", 0.0)
    metallic_image: _map("Metallic Map", "White is metal", "metallic")
    metallic_channel: _channel("metalness: blue in an ORM image")
    roughness_image: _map("Roughness Map", "White is rough", "roughness")
    roughness_channel: _channel("roughness: green in an ORM image")
    roughness_invert: BoolProperty(
        name="Invert", description="The image holds gloss: white is smooth", **BAKED
    )
    specular_image: _map("Specular Map", "White has the full specular level", "specular")
    emission_color: fields.color("Emission", "Color of the light that the surface gives off")
    emission_strength: FloatProperty(
        name="Strength",
        description="Brightness of the light that the surface gives off",
        min=0.0,
        max=1e6,
        soft_max=20.0,
    )
    emission_image: _map("Emission Map", "Multiplies the emission color", "emission")
    use_vertex_colors: BoolProperty(
        name="Vertex Colors", description="Multiply the color by a color attribute of the mesh"
    )
    color_attribute: StringProperty(
        name="Attribute",
        description="The color attribute to use. Empty means the one active for rendering",
    )
    tint_image: fields.image("Tint Map", "Multiplies the color, laid out by the second UV map")
    alpha_image: fields.image("Cut-Out Map", "Black removes the surface, with no thickness")
    alpha_channel: _channel("cut-out")
    use_vertex_alpha: BoolProperty(
        name="Vertex Alpha", description="Cut the surface out by the alpha of the color attribute"
    )
    second_uv_map: StringProperty(
        name="Second UV Map",
        description="The UV map of the tint map. Empty means the one active for rendering",
    )
    lookups: StringProperty(
        name="Lookups",
        description="As JSON, the images that are not laid out or read in the usual way",
        options={"HIDDEN"},
    )
