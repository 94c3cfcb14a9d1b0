"""Plans the colour, normal and finish that make the preview look like a material's own shader."""

from dataclasses import replace

import bpy

from ..finish import maps
from ..graphs import algebra, coordinates
from ..graphs.closures import Closure
from ..graphs.coordinates import MESH, VIEW
from ..graphs.model import Input, Output, node_of, upstream
from . import pictures
from .pictures import Evaluator, Picture
from .plan import Plan

BY_VIEW = "changes with the view or the object, and the preview has it as seen head-on"

# The channels and the inversion that each map's settings can express.
_HAS_CHANNEL, _HAS_INVERT = ("metallic", "roughness", "alpha"), ("roughness",)


class Look:
    """Each input becomes a number times a picture, and the colour perhaps more."""

    def __init__(self, plan: Plan, evaluator: Evaluator) -> None:
        self.plan, self.evaluator = plan, evaluator
        self._second_uv: str | None = None
        self._attribute: str | None = None

    def add(self, closure: Closure, normal: Input | None, cut_out: Input) -> None:
        """All but the mask or the heights."""
        plan = self.plan
        self._color(closure.color)
        self._normal(normal)
        self._emission(closure.emission)
        roughness = 0.5 if closure.roughness is None else closure.roughness
        for role, value in (
            ("metallic", closure.metallic),
            ("roughness", roughness),
            ("specular", closure.specular),
        ):
            plan.values[maps.factor_path_of(plan.kind, role)] = self._scalar(role, value)
        self._cut_out(cut_out)
        plan.finish(second_uv_map=self._second_uv or "", color_attribute=self._attribute or "")
        if closure.unshown:
            plan.notices.append(f"The preview leaves out {', '.join(sorted(closure.unshown))}.")

    def picture(
        self, setting: str, value: Input, role: str, direct: Picture | None, placed: bool = False
    ) -> bpy.types.Image:
        """The image for a setting: `direct` if that can be placed, else one made from the graph."""
        label = setting.removesuffix("_image")
        found = direct or self.evaluator.picture(value, role, label)
        if self._is_second(found) is None:
            found = self.evaluator.picture(value, role, label, "MESH")
        second = self._is_second(found)
        if second is None:
            self.plan.notices.append(
                f"The preview lays the {label} out by another UV map than its own."
            )
        self._second_uv = found.frame.uv_map if second else self._second_uv
        self.plan.note(setting, found, bool(second), placed)
        self.remark(label, value, found)
        return found.image

    def remark(self, label: str, value: Input, found: Picture | None) -> list[str]:
        """Name what a still picture cannot hold of this graph. Returns ends of sentences."""
        remarks = [found.remark] if found and found.remark else []
        images = (it.node.settings.get("image") for it in upstream(value))
        is_film = any(it and it.source in ("SEQUENCE", "MOVIE") for it in images)
        if is_film or any(it.node.curves for it in upstream(value)):
            remarks.append("is animated, and was read at one frame")
        if VIEW in coordinates.needs(value):
            remarks.append(BY_VIEW)
        self.plan.notices += [f"The {label} {remark}." for remark in remarks]
        users, needs = self.evaluator.users, found.needs if found else ""
        if needs in ("MESH", "WORLD") and users.differ(in_world=needs == "WORLD"):
            name = users.distinct()[0].name
            self.plan.notices.append(
                f'The {label} depends on the mesh, and was read on "{name}" alone.'
            )
        return remarks

    def _is_second(self, picture: Picture) -> bool | None:
        """Whether it lies on the second UV map; None if on neither that nor the first."""
        frame, first = picture.frame, self.plan.frame
        names = [
            it or self.evaluator.users.render_uv
            for it in (
                frame.uv_map,
                first.uv_map,
                frame.uv_map if self._second_uv is None else self._second_uv,
            )
        ]
        if frame.projection == first.projection and (
            frame.projection != "UV" or names[0] == names[1]
        ):
            return False
        return True if frame.projection == "UV" and names[0] == names[2] else None

    def _vertex_colors(self, varying: list[Input], socket: str) -> bool:
        """Take a colour attribute out of these factors."""
        for value in varying:
            node = node_of(value, "VertexColor", "Attribute")
            if node and isinstance(value, Output) and value.socket == socket:
                name = node.settings.get("layer_name", node.settings.get("attribute_name"))
                if self._attribute in (None, name) and self._is_color_attribute(node.kind, name):
                    self._attribute = name
                    varying.remove(value)
                    return True
        return False

    def _is_color_attribute(self, kind: str, name: str) -> bool:
        meshes = (it.data for it in self.evaluator.users.objects)
        return kind == "VertexColor" or any(
            name in getattr(it, "color_attributes", ()) for it in meshes
        )

    def _color(self, value: Input) -> None:
        constant, varying = self._factors("color", value)
        uses_attribute = self._vertex_colors(varying, "Color")
        if max(constant) > 1 and varying:
            constant, varying = (1.0,) * 3, [algebra.product([*varying, constant])]
        groups: dict[object, list[Input]] = {}
        for factor in varying:
            frame = coordinates.frame_of(factor, self.evaluator.users.render_uv)
            needs = (*sorted(coordinates.uv_maps(factor)), MESH in coordinates.needs(factor))
            groups.setdefault(frame or needs, []).append(factor)
        # The one that lies as the mask does comes first: it is then filtered with the mask.
        ordered = [groups[key] for key in sorted(groups, key=lambda key: key != self.plan.frame)]
        first, rest = ordered[0] if ordered else [], [it for group in ordered[1:] for it in group]
        self.plan.own(color=constant, color_image=self._color_image("color_image", first))
        tint = self._color_image("tint_image", rest)
        self.plan.finish(tint_image=tint, use_vertex_colors=uses_attribute)

    def _color_image(self, setting: str, factors: list[Input]) -> bpy.types.Image | None:
        value = algebra.product(factors)
        return (
            self.picture(setting, value, "COLOR", pictures.of_image(value, "COLOR"))
            if factors
            else None
        )

    def _emission(self, value: Input) -> None:
        constant, varying = self._factors("emission", value)
        strength = max(*constant, 0.0)
        self.plan.finish(
            emission_image=self._color_image("emission_image", varying if strength else []),
            emission_color=tuple(it / strength for it in constant) if strength else (1.0, 1.0, 1.0),
            emission_strength=strength,
        )

    def _scalar(self, role: str, value: Input) -> float:
        """Plan the map, and return the number that multiplies it."""
        (number, *_), varying = self._factors(role, value)
        if varying and (role == "alpha" or not 0 <= number <= 1):
            number, varying = 1.0, [algebra.product([*varying, number])]
        value = algebra.product(varying)
        direct = pictures.of_image(value, "VALUE")
        if direct and not (
            (role in _HAS_CHANNEL or direct.channel == "GREY")
            and (role in _HAS_INVERT or not direct.invert)
        ):
            direct = None
        image = self.picture(f"{role}_image", value, "VALUE", direct) if varying else None
        is_direct = direct is not None and image == direct.image
        settings: dict[str, object] = {f"{role}_image": image}
        if role in _HAS_CHANNEL:
            settings[f"{role}_channel"] = direct.channel if direct and is_direct else "GREY"
        if role in _HAS_INVERT:
            settings[f"{role}_invert"] = bool(direct and is_direct and direct.invert)
        self.plan.finish(**settings)
        return min(max(number, 0.0), 1.0)

    def _cut_out(self, value: Input) -> None:
        found = algebra.factors(value)
        self.plan.finish(use_vertex_alpha=self._vertex_colors(found, "Alpha"))
        shown = [it for it in found if VIEW not in coordinates.needs(it)]
        left = self._scalar("alpha", algebra.product(shown))
        if len(shown) < len(found) or left < 1:
            self.plan.notices.append("The preview leaves out transparency that has no pattern.")

    def _normal(self, value: Input | None) -> None:
        self.plan.own(normal_image=None, normal_format="OPENGL")
        if not isinstance(value, Output):
            return
        direct, is_directx = _normal_map(value)
        # A kind's own normal map turns with the mapping; Blender's keeps the mesh's tangents.
        (a, b, _), (c, d, _) = self.plan.frame.rows
        is_turned = bool(b or c or min(a, d) < 0 or self.plan.frame.extension == "MIRROR")
        image = self.picture("normal_image", value, "NORMAL", direct, placed=is_turned)
        is_directx = is_directx and direct is not None and image == direct.image
        self.plan.own(normal_image=image, normal_format="DIRECTX" if is_directx else "OPENGL")

    def _factors(self, label: str, value: Input) -> tuple[tuple[float, ...], list[Input]]:
        """The product of the constant factors, and the others."""
        found = algebra.factors(value)
        moving = [it for it in found if isinstance(it, Output) and it.node.curves]
        self.remark(label, algebra.product(moving), None)
        found = [
            it.node.settings["value"] if isinstance(it, Output) and it in moving else it
            for it in found
        ]
        constant = algebra.rgb(algebra.product([it for it in found if not isinstance(it, Output)]))
        return constant, [it for it in found if isinstance(it, Output)] if any(constant) else []


def _normal_map(value: Output) -> tuple[Picture | None, bool]:
    """The image of a Normal Map node at full strength, and whether its green points down."""
    node = node_of(value, "NormalMap")
    if not (node and node.settings["space"] == "TANGENT" and node.inputs["Strength"] == 1.0):
        return None, False
    is_directx, color = node.settings.get("convention") == "DIRECTX", node.inputs["Color"]
    if combine := node_of(color, "CombineColor", "CombineXYZ"):
        parts = [pictures.of_image(it, "VALUE") for it in combine.inputs.values()]
        read = [it and (it.channel, it.invert) for it in parts]
        if (
            read != [("RED", False), ("GREEN", True), ("BLUE", False)]
            or len({it and (it.image, it.frame) for it in parts}) > 1
        ):
            return None, False
        return parts[0] and replace(parts[0], channel="GREY"), not is_directx
    return pictures.of_image(color, "COLOR"), is_directx
