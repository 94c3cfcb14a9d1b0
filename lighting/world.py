"""Which environment lights a scene: its world, or the image chosen in the preview's settings."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import bpy
from mathutils import Euler, Matrix

from .lamps import Vec3, vec3

if TYPE_CHECKING:
    from numpy.typing import NDArray

Rows = tuple[Vec3, ...]

UNTURNED: Rows = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
SOFTBOX = "softbox"


@dataclass(frozen=True)
class Sky:
    """An environment: `tint`, times the picture if there is one.

    `picture` is an image's `session_uid`, a file's path, or `SOFTBOX`.
    """

    tint: Vec3
    picture: int | str | None = None
    mirror_ball: bool = False
    turn: Rows = UNTURNED
    """From the world into the picture's space."""
    unread_strength: float | None = None
    """The Background's strength, where unread nodes such as a Sky Texture colour it."""


def rows(matrix: Any) -> Rows:
    """A rotation as plain rows."""
    return tuple(vec3(row) for row in matrix)


def about_z(angle: float) -> Rows:
    """The turn of a Mapping node with this Z rotation."""
    return rows(Matrix.Rotation(angle, 3, "Z"))


def of_world(world: Any) -> Sky:
    """A world's colour or Environment Texture. Other nodes between the two are passed over."""
    if not world:
        return Sky((0.0, 0.0, 0.0))
    uses_nodes = world.node_tree and (bpy.app.version >= (5, 0) or world.use_nodes)
    output = world.node_tree.get_output_node("ALL") if uses_nodes else None
    background = _upstream(output, "BACKGROUND")
    if not background:
        return Sky(vec3(world.color))
    color, factor = background.inputs["Color"], background.inputs["Strength"]
    numbers = [it.from_socket for it in factor.links if it.from_node.type == "VALUE"]
    strength = (*numbers, factor)[0].default_value
    texture = _upstream(background, "TEX_ENVIRONMENT")
    if not texture or not texture.image:
        rgb = _upstream(background, "RGB")
        value = (rgb.outputs[0] if rgb else color).default_value
        unread = strength if color.is_linked and not rgb else None
        return Sky(vec3(channel * strength for channel in value[:3]), unread_strength=unread)
    sky = Sky(vec3([strength] * 3), texture.image.session_uid, texture.projection == "MIRROR_BALL")
    if mapping := _upstream(texture, "MAPPING"):
        turn = Euler(mapping.inputs["Rotation"].default_value).to_matrix()
        sky = replace(
            sky, turn=rows(turn.transposed() if mapping.vector_type == "TEXTURE" else turn)
        )
    return sky


def radiance(image: Any) -> "NDArray[Any] | None":
    """An environment image's linear, finite values as (rows, columns, channels), if it has any."""
    import numpy as np

    from ..bake.steps import finish
    from ..materials.images import decoder

    width, height = image.size
    if not width * height:
        return None
    values = np.empty((height, width, image.channels), np.float32)
    image.pixels.foreach_get(values.ravel())
    if not image.is_float and not image.colorspace_settings.is_data:
        finish(decoder.linearise_bytes(values, image.colorspace_settings.name))
    return np.nan_to_num(values, copy=False, posinf=65000.0)


def _upstream(node: Any, node_type: str) -> Any:
    """The nearest node of this type that feeds `node`."""
    queue = [node] if node else []
    for current in queue:
        for link in (link for socket in current.inputs for link in socket.links):
            if link.is_muted or link.from_node in queue:
                continue
            if link.from_node.type == node_type and not link.from_node.mute:
                return link.from_node
            queue.append(link.from_node)
    return None
