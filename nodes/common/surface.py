"""The shaded point as nodes see it: the counterpart of `Surface` in the viewport's shaders."""

import math

from ...materials import real_size
from ...materials.relief.constants import BOX_SEAM
from ...materials.relief.outline import CURVES
from ..language.graph import Graph, Operand, Outputs, Value, X, Y, Z, name_values
from .settings import Settings

# How far the Bump node looks sideways, in pixels. A UV map is linear over a face, so a long step
# only gains precision; a projection has a seam, which a short one seldom crosses.
UV_STEP, _PROJECTION_STEP = 10.0, 0.1


class Surface:
    """Texture coordinates and their Jacobian, for whichever ray is being shaded."""

    def __init__(self, settings: Settings) -> None:
        self.graph = graph = settings.graph
        self.extension: str = settings.fixed("extension")
        projection = settings.fixed("projection")
        self._settings, self.is_turned = settings, settings.uses("rotation")
        rows: list[Value] = []
        self.box_gradients: list[Value] = []
        """Of u and v in space, under a box projection whose sides are mixed."""
        with graph.section("Texture coordinates"):
            geometry = graph.node("NewGeometry")
            self.backfacing = geometry["Backfacing"]
            # Both point to the side that the ray came from.
            self.normal, self.view = self._mesh_normal(geometry), geometry["Incoming"]
            if projection == "UV":
                self.mesh_uv = graph.node("UVMap", uv_map=settings.fixed("uv_map"))[0]
                if settings.lacks_uvs():
                    box = self._stored_uv("BOX") or _projected(
                        graph, "BOX", geometry["True Normal"]
                    )
                    self.mesh_uv = graph.mix(self.mesh_uv.length() > 0.0, box, self.mesh_uv)
            elif stored := self._stored_uv(projection):
                self.mesh_uv = stored
            elif projection == "BOX" and CURVES in settings.outline():
                rows = self._box_side(geometry["Position"])
                position = graph.node("TexCoord")["Object"]
                self.mesh_uv = graph.vector(*(position.dot(row) for row in rows))
            else:
                self.mesh_uv = _projected(graph, projection, geometry["True Normal"])
            offset, turn = settings.live("offset"), settings.live("rotation")
            cosine, sine = graph.math("COSINE", turn), graph.math("SINE", turn)
            # Cycles works out whatever is constant, which a Mapping node would redo for each ray.
            turned = graph.vector(cosine, -sine), graph.vector(sine, cosine)
            if names := settings.size_notes():
                unit, repeat = _unit_metres(graph, names), settings.live("repeat_metres", "Repeat")
                tiling = unit / repeat
                self.rows = (turned[0] * unit / repeat.dot(X), turned[1] * unit / repeat.dot(Y))
            else:
                tiling = settings.live("tiling")
                self.rows = (turned[0] * tiling, turned[1] * tiling)
            if not names and (span := settings.tile_span()) != [1, 1]:
                # One repeat covers all the UDIM tiles.
                share = (1 / span[0], 1 / span[1], 0.0)
                self.rows = (self.rows[0] * share[0], self.rows[1] * share[1])
                tiling, offset = tiling * share, offset * share
            self.tiling, self.offset = tiling, offset
            if not self.is_turned:
                self.uv = self.mesh_uv.madd(tiling * (1.0, 1.0, 0.0), offset)
            else:
                self.uv = graph.vector(*(self.mesh_uv.dot(row) for row in self.rows)) + offset
        with graph.section("UV Jacobian"):
            step = UV_STEP if projection == "UV" else _PROJECTION_STEP
            # Before tiling and rotation, and negated on a back face.
            self.mesh_gradients = [self.gradient(c, step) for c in graph.channels(self.mesh_uv)[:2]]
            if rows:
                self._from_box(rows)
        name_values(**vars(self))
        name_values(mesh_u_gradient=self.mesh_gradients[0], mesh_v_gradient=self.mesh_gradients[1])
        name_values(u_row=self.rows[0], v_row=self.rows[1])

    def _mesh_normal(self, geometry: Outputs) -> Value:
        return geometry["Normal"]

    def _stored_uv(self, projection: str) -> Value | None:
        """Projected coordinates that the mesh already has, if it does."""
        return None

    def _box_side(self, position: Value) -> list[Value]:
        """The object's axes that give s and t. Near a seam, each sample draws a side by lot."""
        graph = self.graph
        spaces = {"vector_type": "NORMAL", "convert_from": "WORLD", "convert_to": "OBJECT"}
        facing = abs(graph.node("VectorTransform", {0: self.normal}, **spaces)[0])
        x, y, z = facing.parts()
        x, y, z = (facing - (x.max(y).max(z) - BOX_SEAM)).max(0.0).parts()
        # EEVEE would take neighbouring pixels' sides for a steep slant, and blur the images.
        patches = graph.node("TexNoise", {0: self.normal, "Scale": 2.0 / BOX_SEAM, "Detail": 0.0})
        lot = graph.node("TexWhiteNoise", {0: position})[0]
        lot = graph.mix(self.is_cycles(), graph.ramp(patches[0], 0.25, 0.75), lot) * (x + y + z)
        is_x, is_z = lot < x, lot > x + y
        return [graph.vector(1.0 - is_x, is_x), graph.vector(0.0, is_z, 1.0 - is_z)]

    def _from_box(self, rows: list[Value]) -> None:
        """The Bump node would draw its three points' sides apart."""
        graph, spaces = self.graph, {"convert_from": "WORLD", "convert_to": "OBJECT"}
        axes = [
            graph.node("VectorTransform", {0: axis}, vector_type="VECTOR", **spaces)[0]
            for axis in ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
        ]
        s, t = (graph.vector(*(row.dot(axis) for axis in axes)) for row in rows)
        self.box_gradients = [s.madd(a, t * b) for a, b, _ in (row.parts() for row in self.rows)]
        side = self.backfacing.madd(-2.0, 1.0)
        self.mesh_gradients = [(it - self.normal * it.dot(self.normal)) * side for it in (s, t)]

    def tiled(self, step: Value, scale: Value) -> Value:
        """A step in the mesh's own UVs as one in repeats, times a `scale` that is constant."""
        if self.is_turned:
            return self.graph.vector(*(step.dot(row) for row in self.rows)) * scale
        return step * (self.tiling * scale)

    def gradients(self) -> tuple[Value, Value]:
        """The change of u and of v per world unit, as vectors along the surface."""
        across, up = self.mesh_gradients
        side = self.backfacing.madd(-2.0, 1.0)
        u, v = (across.madd(a, up * b) * side for a, b, _ in (row.parts() for row in self.rows))
        return u, v

    def world_step(self, step: Value) -> Value:
        """The step along the surface that changes `uv` by this much."""
        grad_u, grad_v = self.gradients()
        along_u, along_v = grad_v.cross(self.normal), self.normal.cross(grad_u)
        u, v = step.dot((1.0, 0.0, 0.0)), step.dot((0.0, 1.0, 0.0))
        return along_u.madd(u, along_v * v) / grad_u.dot(along_u)

    def pixel_length(self) -> Value:
        """The world length of a pixel of the render, along the surface."""
        window = self.graph.node("TexCoord")["Window"]
        per_unit = self.gradient(self.graph.channels(window)[0], 1.0).length()
        return 1.0 / (per_unit * self._settings.picture_width())

    def pixel_across(self) -> Value:
        """The world width of a pixel across the view ray, however the surface leans."""
        spaces = {"vector_type": "VECTOR", "convert_from": "CAMERA", "convert_to": "WORLD"}
        up = self.graph.node("VectorTransform", {0: (0.0, 1.0, 0.0)}, **spaces)[0]
        return self.pixel_length() * up.cross(self.view).unit().cross(self.normal).length()

    def gradient(self, height: Value, step: float = UV_STEP) -> Value:
        """No node gives a derivative, but Bump gives the unit vector along normal - gradient.

        That holds for shadow rays too, under any UVs and any object scale.
        """
        return self.gradient_across(self.normal, height, step)

    def gradient_across(self, normal: Value, height: Value, step: float) -> Value:
        """The same, given the normal that the engine shades with."""
        inputs: dict[str, Operand] = {"Height": height, "Distance": 1.0, "Filter Width": step}
        tilted = self.graph.node("Bump", inputs)[0]
        return normal - tilted / tilted.dot(normal)

    def is_cycles(self) -> Value:
        """1 in Cycles and 0 in EEVEE, which does not number a mesh's islands."""
        return self.graph.node("NewGeometry")["Random Per Island"] > 0.0

    def flips(self, uv: Value) -> Value | tuple[float, ...]:
        """-1 along each axis on which the images are mirrored at `uv`, else 1."""
        if self.extension != "MIRROR":
            return (1.0, 1.0, 1.0)
        odd = self.graph.math("FLOOR", self.graph.math("FRACTION", uv * (0.5, 0.5, 0.0)) * 2.0)
        return odd.madd(-2.0, 1.0)

    def inside(self, uv: Value) -> Value:
        """1 within the unit square, else 0."""
        u, v, _ = abs(uv - 0.5).parts()
        return u.max(v) < 0.500001


def _unit_metres(graph: Graph, names: list[str]) -> Value:
    """The lengths of a unit of the mesh's UVs, as in `materials/real_size.py`."""
    spaces = {"vector_type": "VECTOR", "convert_from": "OBJECT", "convert_to": "WORLD"}
    axes = (graph.node("VectorTransform", {0: axis}, **spaces)[0] for axis in (X, Y, Z))
    squares, lengths = graph.vector(*(axis.dot(axis) for axis in axes)), []
    for name, unknown in zip(names, real_size.UNKNOWN, strict=True):
        note = graph.node("Attribute", attribute_type="OBJECT", attribute_name=f'["{name}"]')
        squared = note["Vector"].dot(squares)
        lengths.append(graph.mix(squared > 0.0, squares.dot(unknown), squared).sqrt())
    return graph.vector(*lengths)


def boxed(position: Value, normal: Value, projection: str) -> Value:
    """By BOX or IMAGE_BOX, from a position and a face's normal in object space."""
    graph, (x, y, z), (nx, ny, nz) = position.graph, position.parts(), abs(normal).parts()
    is_not_x, is_z = nx < ny.max(nz), nz > nx.max(ny)
    if projection == "BOX":
        return graph.vector(graph.mix(is_not_x, y, x), graph.mix(is_z, z, y))
    sx, sy, sz = graph.math("SIGN", normal).parts()
    across = graph.mix(is_z, graph.mix(is_not_x, y * sx, -x * sy), -y * sz)
    return graph.vector(across, graph.mix(is_z, z, x))


def _projected(graph: Graph, projection: str, face_normal: Value) -> Value:
    """The formulas of materials/projection.py."""
    position = graph.node("TexCoord")["Object"]
    if projection == "PLANAR":
        return position
    x, y, z = position.parts()
    if projection in ("BOX", "IMAGE_BOX"):
        spaces = {"vector_type": "NORMAL", "convert_from": "WORLD", "convert_to": "OBJECT"}
        normal = graph.node("VectorTransform", {0: face_normal}, **spaces)[0]
        return boxed(position, normal, projection)
    longitude = graph.math("ARCTAN2", y, x).madd(1.0 / math.tau, 0.5)
    if projection == "CYLINDER":
        return graph.vector(longitude, z)
    latitude = graph.math("ARCSINE", z / position.length()).madd(1.0 / math.pi, 0.5)
    return graph.vector(longitude, latitude)
