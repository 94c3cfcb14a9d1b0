"""The modifier that gives a displaced relief's layer its faces, and remembers the undisplaced mesh.

It does nothing unless the engine is Cycles. The faces that it adds lie on the mesh, and their
material moves them to the layer's height, so that keyed settings need nothing of the modifier.

| Layer           | Faces                                                                      |
|-----------------|----------------------------------------------------------------------------|
| Level or waves  | A top, sides and a bottom that close a volume. They are an instance, which |
|                 | Cycles does not dice, so waves are subdivided here                         |
| The same, alone | Over the artist's basin there is only the top, in place of the mesh's own  |
| A height field  | A copy within the mesh, which is diced with the ground                     |

| Attribute  | Holds                                                                    |
|------------|--------------------------------------------------------------------------|
| NORMAL     | The mesh's normal                                                        |
| OFFSET     | The way that a point moves to lift all of its faces by 1                 |
| ON_TOP     | x: 1 on the top, 0 on the bottom. y: 1 if there are points for the waves |
| IS_SURFACE | 1 on the top's faces                                                     |
"""

from typing import Any, NamedTuple

import bpy

from ....materials.relief import displacement
from ...language.geometry import MeshGraph
from ...language.graph import Operand, Value, X, Z
from ..mesh_fields import texture_coordinates

ENGINE, IN_VIEWPORT = "Engine", "In Viewport"
"""The labels of two Value nodes: the index of the scene's render engine, and a switch."""

# Blender lists EEVEE and Workbench first.
_LAST_RASTER_ENGINE = 1
_POINTS_A_WAVE, _MOST_WAVE_FACES = 4, 1 << 17
# The bottom is wider by this share, since Cycles skips a wall that lies exactly in a clear face.
_FLARE = 1e-3
# A sharper corner's point is lifted no further than this.
_LONGEST_OFFSET = 3.0


class Shape(NamedTuple):
    """All that the group depends on but the materials."""

    projection: str
    uv_layer: str
    has_ground: bool
    is_field: bool
    waves_per_uv: int
    """How many of the shortest waves lie along one unit of the mesh's UVs; 0 if there are none."""
    slots: tuple[tuple[int, bool], ...]
    """The slots that are linked to the object, and whether each has the material."""


def build(material: bpy.types.Material, layer: bpy.types.Material | None, shape: Shape) -> Any:
    """The group. With no material for a `layer`, it only stores the attributes."""
    graph = MeshGraph(displacement.LAYER, "Gives Cycles the surface of a relief's layer")
    untouched = graph.mesh
    with graph.section("The undisplaced mesh"):
        graph.store(displacement.NORMAL, graph.run("InputNormal")[0])
        uv = texture_coordinates(graph, shape.projection, shape.uv_layer)
        if shape.projection != "UV" or not shape.uv_layer:
            projection = "BOX" if shape.projection == "UV" else shape.projection
            graph.store(displacement.uv_attribute(projection), uv)
    if layer:
        _add_layer(graph, material, layer, shape, uv)
    with graph.section("Only for Cycles"):
        is_cycles = graph.fact(ENGINE, 0.0) > _LAST_RASTER_ENGINE + 0.5
        is_shown = graph.fact(IN_VIEWPORT, 0.0).max(1.0 - graph.run("IsViewport")[0])
        inputs = {"Switch": is_cycles * is_shown, "False": untouched, "True": graph.mesh}
        graph.mesh = graph.run("Switch", inputs, input_type="GEOMETRY")[0]
    return graph.write()


def _add_layer(graph: MeshGraph, material: Any, layer: Any, shape: Shape, uv: Value) -> None:
    with graph.section("The material's faces"):
        is_ours = graph.run("MaterialSelection", {"Material": material})[0]
        index = graph.run("InputMaterialIndex")[0]
        for slot, has_it in shape.slots:
            is_ours = graph.choose(graph.math("COMPARE", index, slot, 0.5), is_ours, float(has_it))
        parts = graph.run("SeparateGeometry", {0: graph.mesh, "Selection": is_ours}, domain="FACE")
        faces = parts["Selection"]
    if not shape.is_field:
        with graph.section("Top"):
            faces = _marked(graph, faces if shape.has_ground else _looking_up(graph, faces))
            top = _subdivided(graph, faces, uv, shape.waves_per_uv)
        with graph.section("Sides and bottom"):
            faces = _closed(graph, top, faces) if shape.has_ground else top
    with graph.section("Join"):
        faces = graph.run("SetMaterial", {0: faces, "Material": layer})[0]
        if not shape.is_field:
            faces = graph.run("GeometryToInstance", {0: faces})[0]
        graph.mesh = graph.join(graph.mesh if shape.has_ground else parts["Inverted"], faces)


def _looking_up(graph: MeshGraph, faces: Value) -> Value:
    """Cycles takes the volume to lie behind the faces, so a sheet that looks down is flipped."""
    normal = graph.run("InputNormal")[0]
    inputs = {"Geometry": faces, "Attribute": normal.dot(Z)}
    is_down = graph.run("AttributeStatistic", inputs, domain="FACE")["Max"] < 0.0
    turned = graph.run("FlipFaces", {0: faces, "Selection": is_down})[0]
    return graph.stored(turned, displacement.NORMAL, normal)


def _marked(graph: MeshGraph, faces: Value) -> Value:
    normal = graph.run("InputNormal")[0]
    at_point = graph.on("POINT", normal)
    agreement = graph.on("CORNER", at_point.dot(graph.on("FACE", normal)))
    offset = at_point / agreement.max(1.0 / _LONGEST_OFFSET)
    faces = graph.stored(faces, displacement.OFFSET, offset, "POINT")
    return graph.stored(faces, displacement.IS_SURFACE, graph.constant(1.0), "FACE")


def _subdivided(graph: MeshGraph, faces: Value, uv: Value, waves_per_uv: int) -> Value:
    """Where that would take too many faces, the waves are left to the shading."""
    has_waves: Operand = 0.0
    if waves_per_uv:
        inputs = {"Geometry": faces, "Attribute": (graph.at(uv, graph.after) - uv).length()}
        longest = graph.run("AttributeStatistic", inputs, domain="CORNER")["Max"]
        cuts = (longest * (waves_per_uv * _POINTS_A_WAVE)).max(1.0)
        level = graph.math("ROUND", graph.math("LOGARITHM", cuts, 2.0))
        count = graph.run("AttributeDomainSize", {0: faces})["Face Count"]
        has_waves = (graph.math("POWER", 4.0, level) * count < _MOST_WAVE_FACES).max(level < 0.5)
        faces = graph.run("SubdivideMesh", {0: faces, "Level": level * has_waves})[0]
    return graph.stored(faces, displacement.ON_TOP, graph.vector(1.0, has_waves), "POINT")


def _closed(graph: MeshGraph, top: Value, coarse: Value) -> Value:
    """Without a bottom, Cycles would take any camera below the ground to be under water."""
    is_border = graph.run("InputMeshEdgeNeighbors")[0] < 1.5
    inputs = {0: top, "Selection": is_border, "Offset Scale": 0.0}
    sides = graph.run("ExtrudeMesh", inputs, mode="EDGES")
    nothing, zero = graph.vector(0.0, 0.0), graph.constant(0.0)
    shell = graph.stored(sides[0], displacement.ON_TOP, nothing, "POINT", sides["Top"])
    shell = graph.stored(shell, displacement.IS_SURFACE, zero, "FACE", sides["Side"])
    bottom = graph.stored(
        graph.run("FlipFaces", {0: coarse})[0], displacement.IS_SURFACE, zero, "FACE"
    )
    box, position = graph.run("BoundBox", {0: coarse}), graph.run("InputPosition")[0]
    flare = (position - (box["Min"] + box["Max"]) * 0.5) * _FLARE
    on_top = graph.run(
        "InputNamedAttribute", {"Name": displacement.ON_TOP}, data_type="FLOAT_VECTOR"
    )
    inputs = {0: graph.join(shell, bottom), "Offset": flare * (1.0 - on_top[0].dot(X))}
    return graph.run("SetPosition", inputs)[0]
