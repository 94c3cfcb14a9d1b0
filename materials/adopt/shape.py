"""What the kinds share in taking their mask or heights from nodes."""

from ..graphs import algebra, coordinates
from ..graphs.coordinates import Frame
from ..graphs.model import Input, Output
from . import pictures
from .from_nodes import Conversion
from .pictures import Picture
from .plan import Plan


def picture_of(conversion: Conversion, value: Input, role: str, label: str) -> Picture:
    """Of a "VALUE" or a "HEIGHT", in a frame that tiling, rotation and offset can express."""
    found = pictures.of_image(value, "VALUE") or conversion.evaluator.picture(value, role, label)
    if not found.frame.is_exact and len(conversion.evaluator.users.distinct()) == 1:
        return conversion.evaluator.picture(value, role, label, "MESH")
    if coordinates.decomposed(found.frame.rows) is None:
        return conversion.evaluator.picture(value, role, label, "UVS")
    return found


def color_frame(conversion: Conversion) -> Frame | None:
    """The frame of the colour's first image, if the mapping can express it."""
    varying = (it for it in algebra.factors(conversion.closure.color) if isinstance(it, Output))
    frames = (coordinates.frame_of(it, conversion.evaluator.users.render_uv) for it in varying)
    return next(
        (it for it in frames if it and it.is_exact and coordinates.decomposed(it.rows)), None
    )


def map_to(plan: Plan, setting: str, picture: Picture, frame: Frame | None = None) -> None:
    """Make the picture the shape, and its frame, or this one, the mapping."""
    plan.map_as(frame or picture.frame, picture.image)
    plan.own(**{setting: picture.image})
    plan.note(setting, picture)
    if not picture.frame.is_exact:
        plan.findings.doubt = "Its images are projected in a way that has no exact equal here"
    if picture.needs in ("MESH", "WORLD"):
        plan.findings.read_on = picture.needs


def doubt(plan: Plan, label: str, remarks: list[str]) -> None:
    """What a picture cannot hold of the shape would be lost in renders too."""
    for remark in remarks[:1]:
        plan.findings.doubt = f"Its {label} {remark.partition(', and ')[0].partition('. ')[0]}"


def map_to_color(plan: Plan, conversion: Conversion) -> None:
    """Where the nodes give no shape, one that is picked later lies as the colour does."""
    if conversion.is_first and (frame := color_frame(conversion)):
        plan.map_as(frame, None)
