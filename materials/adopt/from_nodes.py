"""Takes a material's settings from its own nodes, and keeps them in step.

From then on the nodes are the truth. Numbers and plain images follow at once; a graph that Cycles
must evaluate follows at the next bake.
"""

import contextlib
from dataclasses import dataclass, replace

import bpy

from .. import by_kind, kinds, mapping, node_state
from ..errors import UserError
from ..graphs import algebra, closures, coordinates, heights, reader
from ..graphs.closures import Closure
from ..graphs.coordinates import Frame
from ..graphs.heights import Heights
from ..graphs.model import Output, upstream
from ..images import source_file
from ..kinds import Kind
from ..relief import displacement
from . import left_alone, record
from .look import Look
from .pictures import Evaluator, NotEvaluatedError
from .plan import MAPPING, Plan, plain
from .users import Users


@dataclass
class Conversion:
    """What a kind's `adopt` module works with."""

    material: bpy.types.Material
    closure: Closure
    heights: Heights | None
    evaluator: Evaluator
    is_first: bool
    """The user has just asked for it, so settings that the nodes say nothing of may change too."""
    fills_in: bool
    """A material with no mask or heights is given some."""


def take(
    material: bpy.types.Material, kind: Kind | None = None, fills_in: bool = False
) -> list[str]:
    """Convert the material: to this kind, its own, or the one that suits it. Returns notices."""
    _update(material, kind, may_evaluate=True, is_first=True, fills_in=fills_in)
    material.thick_surface.use_own_shader = True
    return notices(material)


def notices(material: bpy.types.Material) -> list[str]:
    """What to tell the artist of a converted material."""
    reason = left_alone.notice(material)
    others = [] if left_alone.applies(material) else record.notices(material)
    return [reason, *others] if reason else others


def refresh(material: bpy.types.Material) -> None:
    """Catch up with the nodes, whatever that takes."""
    if _follows(material):
        _update(material, None, may_evaluate=True)


def follow(material: bpy.types.Material) -> None:
    """Catch up if that is quick. Frees nothing, so a depsgraph handler may call it."""
    if _follows(material) and record.is_behind(material):
        with contextlib.suppress(NotEvaluatedError, UserError):
            _update(material, None, may_evaluate=False)


def _follows(material: bpy.types.Material) -> bool:
    """Setting the colour or the like by hand asks for those settings in place of the own shader."""
    surface = material.thick_surface
    if surface.use_own_shader and kinds.find(material) and record.is_overridden(material):
        surface.use_own_shader = False
    if not surface.use_own_shader and (found := record.read(material)).look:
        # Turning it on again then takes the look anew.
        found.values = {path: it for path, it in found.values.items() if path not in found.look}
        found.tree, found.look = "", []
        record.write(material, found)
    return bool(surface.use_own_shader and kinds.find(material))


def _update(
    material: bpy.types.Material,
    kind: Kind | None,
    may_evaluate: bool,
    is_first: bool = False,
    fills_in: bool = False,
) -> None:
    shader = reader.read(material)
    closure = closures.describe(shader.surface)
    found = heights.of_displacement(shader.displacement) or heights.of_normal(closure.normal)
    if displacement.is_already_real(material):
        closure = closures.describe(heights.raised(shader.surface, shader.displacement))
    evaluator = Evaluator(Users(material), record.evaluated_images(material), may_evaluate)
    conversion = Conversion(material, closure, found, evaluator, is_first, fills_in)
    before = record.read(material)
    plan = Plan(kind or kinds.find(material) or _suited(conversion), frame=_present_frame(material))
    if not is_first:
        plan.findings = replace(before.findings, doubt="", read_on="")
    plan.findings.is_clear = _is_clear(material, shader)
    adoption, look = by_kind.adoption(plan.kind), Look(plan, evaluator)
    normal, cut_out = adoption.plan_shape(plan, conversion, look)
    shape = set(plan.values)
    look.add(closure, normal, cut_out)
    adoption.plan_shading(plan, conversion)
    if isinstance(shader.displacement, Output) and not heights.of_displacement(shader.displacement):
        plan.notices.append("The preview and EEVEE cannot show vector displacement.")
    plan.apply(material, None if is_first else before.values)
    name, for_render = plan.frame.uv_map, evaluator.users.render_uv
    names = ["", for_render] if name in ("", for_render) else [name]
    surface = material.thick_surface
    values = {path: plain(it) for path, it in plan.values.items()}
    look_paths = sorted(plan.values.keys() - shape - set(MAPPING))
    # As they are stored: held to their ranges.
    values |= {path: plain(surface.path_resolve(path)) for path in look_paths}
    rows, told = [list(it) for it in plan.frame.rows], list(dict.fromkeys(plan.notices))
    names = names if plan.frame.projection == "UV" else []
    tree = record.tree_digest(material, shader)
    space = source_file.unusual_working_space()
    facts = tree, values, look_paths, told, rows, names, plan.findings, space
    record.write(material, record.Record(*facts))


def _is_clear(material: bpy.types.Material, shader: reader.Shader) -> bool:
    output = node_state.uses_own_tree(material) and node_state.own_output(material, "CYCLES")
    nodes = {it.node for it in upstream(shader.surface)}
    return bool(output and output.inputs["Volume"].is_linked) or any(
        node.kind in ("BsdfGlass", "BsdfRefraction")
        or not algebra.is_constant(node.inputs.get("Transmission Weight", 0.0), 0)
        for node in nodes
    )


def _suited(conversion: Conversion) -> Kind:
    """The kind that finds most in the nodes to make its shape of."""
    fits = {kind: by_kind.adoption(kind).fitness(conversion) for kind in kinds.KINDS.values()}
    best = max(fits, key=fits.__getitem__)
    if not fits[best]:
        choices = " or ".join(it.label for it in fits)
        raise UserError(
            f'"{conversion.material.name}" has no Image Texture or other pattern in its alpha, '
            f"displacement or normal. Choose {choices} first."
        )
    return best


def _present_frame(material: bpy.types.Material) -> Frame:
    surface = material.thick_surface
    rows = coordinates.rows_of(mapping.rows(material))
    frame = Frame(surface.uv_map, surface.projection, rows, surface.extension)
    return frame if frame.density else Frame()
