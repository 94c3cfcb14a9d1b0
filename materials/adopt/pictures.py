"""A graph as an image: the user's own where that is all there is, else one made from the graph."""

import hashlib
import json
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any

import bpy

from ...bake.steps import Steps, finish
from .. import store
from ..graphs import algebra, coordinates
from ..graphs.coordinates import Frame
from ..graphs.model import Input, Output, digest, node_of, rewritten
from ..graphs.reader import image_node, is_pixel_art
from ..images import source_file
from ..recipe import GRAPH_MARK, Source
from ..store import integrity
from .users import Users

if TYPE_CHECKING:
    from .sampling import Sample

# Custom properties on a picture. The second has a number after it, and points to an image.
_FACTS, _SOURCE = "thick_surfaces_facts", "thick_surfaces_source_"
_CHANNELS = {"Red": "RED", "Green": "GREEN", "Blue": "BLUE", "X": "RED", "Y": "GREEN", "Z": "BLUE"}


class NotEvaluatedError(Exception):
    """A graph has no picture yet, and this is no time to run Cycles."""


@dataclass(frozen=True)
class Picture:
    """An image, where it lies, and how to read it."""

    image: bpy.types.Image
    frame: Frame
    channel: str = "GREY"
    invert: bool = False
    span: float = 1.0
    """Of heights: what the image's 0 to 1 stands for."""
    remark: str = ""
    """Ends a sentence that starts with what it is the picture of."""
    base: float = 0.0
    """Of heights: what the image's 0 stands for."""
    needs: str = ""
    """As `Sample.needs`."""

    @property
    def managed(self) -> bool:
        """Whether nodes would see other numbers than the file stores."""
        return self.channel != "ALPHA" and not self.image.colorspace_settings.is_data


def of_image(value: Input, role: str) -> Picture | None:
    """If it is an Image Texture's colour; or, for a "VALUE", one channel of it or 1 less that."""
    channel, invert = "GREY", False
    while role == "VALUE" and isinstance(value, Output) and not image_node(value):
        node, inputs = value.node, value.node.inputs
        operation = node.settings.get("operation")
        if node.kind == "RGBToBW":
            value = inputs["Color"]
        elif (
            node_of(value, "SeparateColor", "SeparateXYZ")
            and node.settings.get("mode", "RGB") == "RGB"
        ):
            channel, value = _CHANNELS[value.socket], next(iter(inputs.values()))
        elif node.kind == "Invert" and algebra.is_constant(inputs["Fac"], 1):
            invert, value = not invert, inputs["Color"]
        elif node.kind == "Math" and operation == "SUBTRACT" and inputs["Value"] == 1.0:
            invert, value = not invert, inputs["Value_001"]
        else:
            return None
    if not (isinstance(value, Output) and image_node(value)):
        return None
    image, frame = value.node.settings["image"], coordinates.frame_of_image(value)
    is_alpha = value.socket == "Alpha"
    if frame is None or image.source in ("SEQUENCE", "MOVIE") or (is_alpha and role != "VALUE"):
        return None
    if is_pixel_art(value):
        return None
    return Picture(image, frame, "ALPHA" if is_alpha else channel, invert)


@dataclass
class Evaluator:
    """Finds the picture of a graph among `known`. If it `may_evaluate`, it makes missing ones."""

    users: Users
    known: list[bpy.types.Image] = field(default_factory=list)
    may_evaluate: bool = False

    def picture(self, value: Input, role: str, label: str, way: str = "ANY") -> Picture:
        """`role` is VALUE, COLOR or NORMAL; HEIGHT, a value stretched to fill 0 to 1; or SLOPES,
        the heights that a normal stands for. See `sampling.sample` for `way`."""
        keys = ((it, _key(_as_named_then(value, it), role, way)) for it in self.known)
        image = next((it for it, key in keys if it.get(GRAPH_MARK) == key), None)
        if self.may_evaluate and (image is None or finish(has_changed(image, self.users))):
            image = self._evaluated(value, role, f"{self.users.material.name} {label}", way)
            image[GRAPH_MARK] = _key(value, role, way)
            self.known.insert(0, image)
        if image is None:
            raise NotEvaluatedError
        facts = json.loads(image[_FACTS])
        frame = Frame(**facts["frame"] | {"rows": tuple(map(tuple, facts["frame"]["rows"]))})
        known = {name: facts[name] for name in ("span", "remark", "base", "needs") if name in facts}
        return Picture(image, frame, **known)

    def _evaluated(self, value: Input, role: str, name: str, way: str) -> bpy.types.Image:
        import numpy as np

        from ..store import encoder
        from . import sampling

        read_as = {"HEIGHT": "VALUE", "SLOPES": "NORMAL"}.get(role, role)
        found = sampling.sample(value, read_as, self.users, way)
        values = self._heights(found) if role == "SLOPES" else found.values
        base, span = 0.0, 1.0
        if role in ("HEIGHT", "SLOPES"):
            base, span = float(values.min()), float(np.ptp(values))
            values = (values - base) / (span or 1.0)
        if role == "COLOR":
            values = values.clip(0.0, np.finfo(np.float16).max).astype(np.float16)
        else:
            values = np.rint(values.clip(0.0, 1.0) * 65535).astype(np.uint16)
        image = store.packed_image(name, encoder.suffix(values), finish(encoder.encode(values)))
        facts: dict[str, Any] = {
            "frame": asdict(found.frame),
            "base": base,
            "span": span,
            "remark": found.remark,
            "images": [it.name_full for it in sampling.images_of(value)],
            "needs": found.needs,
        }
        for index, source in enumerate(sampling.images_of(value)):
            image[f"{_SOURCE}{index}"] = source
        signature = finish(_signature(image, facts, self.users))
        image[_FACTS] = json.dumps({**facts, "signature": signature})
        return image

    def _heights(self, found: "Sample") -> Any:
        """In world units, from a normal map whose tangents are those of the UVs."""
        import numpy as np

        from ...bake import normal_maps

        normals, frame = found.values * 2 - 1, found.frame
        to_uv = np.array(frame.matrix.inverted())[:2, :2] * self.users.uv_length(frame.uv_map)
        return normal_maps.heights(normals, to_uv)


def has_changed(image: bpy.types.Image, users: Users) -> Steps[bool]:
    """Whether the images or the meshes that a picture was made from are no longer as they were."""
    facts = json.loads(image[_FACTS])
    if not (yield from integrity.verify(image)):
        return True
    return bool(facts["signature"] != (yield from _signature(image, facts, users)))


def with_factor(picture: Picture, factor: float) -> Picture:
    """Heights times a number, which may turn them over."""
    base = min(picture.base * factor, (picture.base + picture.span) * factor)
    invert = picture.invert != (factor < 0)
    return replace(picture, base=base, span=picture.span * abs(factor), invert=invert)


def _key(value: Input, role: str, way: str) -> str:
    return hashlib.sha256(f"{role} {way} {digest(value)}".encode()).hexdigest()[:24]


def _sources(picture: Any, facts: dict[str, Any]) -> dict[Any, str]:
    """The images that it was made from, each with the name that it had then."""
    if f"{_SOURCE}0" not in picture:
        # Up to version 1.1, pictures knew them only by their names.
        return {it: it.name_full for it in bpy.data.images if it.name_full in facts["images"]}
    pointed = ((picture.get(f"{_SOURCE}{i}"), name) for i, name in enumerate(facts["images"]))
    return {image: name for image, name in pointed if image}


def _as_named_then(value: Input, picture: Any) -> Input:
    """Appending, remapping and renaming give the same image another name."""
    names = _sources(picture, json.loads(picture[_FACTS]))
    if all(image.name_full == name for image, name in names.items()):
        return value

    def change(_old: Output, new: Output) -> Input:
        settings = new.node.settings
        if settings.get("image") not in names:
            return new
        renamed = {**settings, "image": names[settings["image"]]}
        return replace(new, node=replace(new.node, settings=renamed))

    return rewritten(value, change)


def _signature(picture: Any, facts: dict[str, Any], users: Users) -> Steps[str]:
    from ..images import reader

    texts = [users.signature(facts["needs"])] if facts["needs"] else []
    if space := source_file.unusual_working_space():
        texts.append(space)
    for image in _sources(picture, facts):
        if image.source in ("SEQUENCE", "MOVIE"):
            continue
        source = Source(image, "COLOR")
        stamp = yield from source_file.stamp(source)
        texts.append(
            stamp or (yield from reader.digest((yield from reader.reading(source)).values))
        )
    return " ".join(texts)
