"""Draw calls: binds a pass's shader for each material, and draws its batches."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import gpu

from ...gpu_shaders import loader
from ...gpu_shaders.blocks import Block
from ..resources import watchdog
from ..scene.bound_material import BoundMaterial, Pass
from ..scene.camera import View
from ..scene.draw_list import Draw
from ..scene.meshes import TABLE_WIDTH
from . import distance

BARE = loader.VertexStage(
    "passes/mesh.vert.glsl",
    attributes=(("IVEC4", "corner"),),
    flat=(("VEC2", "v_identity"),),
    constants=(("INT", "first_instance"),),
)
WITH_NORMAL = replace(BARE, smooth=(("VEC3", "v_position"), ("VEC3", "v_normal")))
WITH_UV = replace(
    BARE,
    attributes=(*BARE.attributes, ("VEC2", "mesh_uv"), ("VEC4", "uv_edges")),
    smooth=(*WITH_NORMAL.smooth, ("VEC2", "v_mesh_uv")),
    flat=(*BARE.flat, ("VEC3", "v_grad_u"), ("VEC3", "v_grad_v"), ("VEC3", "v_face")),
)

# By define: the vertex attributes that it hands on, smooth or flat, as "v_" and their name.
_EXTRAS = {
    "OUTLINE": ("VEC4", ("along_s", "along_t"), ()),
    "OUTLINE_CURVES": ("VEC3", ("by_ss", "by_st", "by_tt"), ()),
    "OUTLINE_EDGES": ("VEC4", ("edge_distances",), ("edge_directions", "edge_folds")),
    "SECOND_UV": ("VEC2", ("second_uv",), ()),
    "VERTEX_COLORS": ("VEC4", ("vertex_color",), ()),
    "PAINTED": ("FLOAT", ("painted",), ()),
}
_ENTRIES = {Pass.LAYERED: "passes/fabric.frag.glsl", Pass.OPAQUE: "passes/relief.frag.glsl"}

# Any GPU shades a 4K screen at once, so a pixel counts for just so much that more are tiled.
_ROUNDS_A_PIXEL = 16

Call = tuple[Draw, gpu.types.GPUBatch, int, int]
"""A draw, the batch to use for it, its first instance and the number of instances."""


class MaterialError(Exception):
    """A material's shader did not compile."""

    def __init__(self, material: int, cause: loader.ShaderError) -> None:
        super().__init__(str(cause))
        self.material = material


@dataclass(frozen=True)
class Bindings:
    """Defines, textures and blocks for a shader. `a | b` has those of both."""

    defines: dict[str, Any] = field(default_factory=dict)
    textures: dict[str, gpu.types.GPUTexture] = field(default_factory=dict)
    blocks: dict[str, Block] = field(default_factory=dict)

    def __or__(self, other: "Bindings") -> "Bindings":
        return Bindings(
            self.defines | other.defines, self.textures | other.textures, self.blocks | other.blocks
        )


def _with_extras(defines: dict[str, Any]) -> loader.VertexStage:
    """`WITH_UV`, and what else of the mesh these defines read."""
    stage = WITH_UV
    for define, (kind, smooth, flat) in _EXTRAS.items():
        if define in defines:
            stage = replace(
                stage,
                attributes=(*stage.attributes, *((kind, it) for it in (*smooth, *flat))),
                smooth=(*stage.smooth, *((kind, f"v_{it}") for it in smooth)),
                flat=(*stage.flat, *((kind, f"v_{it}") for it in flat)),
            )
    if "BOX_BLEND" in defines:
        axes = (("VEC3", f"v_local_{axis}") for axis in "xyz")
        stage = replace(
            stage, smooth=(*stage.smooth, ("VEC3", "v_local")), flat=(*stage.flat, *axes)
        )
    return stage


def whole(draws: Iterable[Draw]) -> list[Call]:
    """One call for each draw, with all its instances."""
    return [(draw, draw.part.batch, draw.first, len(draw.matrices)) for draw in draws]


@dataclass(frozen=True)
class Painter:
    """Draws into the bound frame buffer, once from each view."""

    instances: gpu.types.GPUTexture
    views: Sequence[View]
    lighting: Bindings
    by_material: Mapping[BoundMaterial, Bindings] = field(default_factory=dict)
    """What only one material's shader gets."""
    prelude: tuple[str, ...] = ()
    """Files that go before each material's own."""

    def shapes(
        self,
        calls: list[Call],
        fragment: str = "passes/constant.frag.glsl",
        extra: Bindings | None = None,
    ) -> None:
        """Triangles alone, whatever their material."""
        if calls:
            self._run(calls, [fragment], BARE, extra or Bindings())

    def depths(self, calls: list[Call]) -> None:
        """Opaque things, into a depth buffer. Only those that need their shader get it."""
        needs = [it[0].bound.is_cut_out or it[0].bound.drawn_as is Pass.OPAQUE for it in calls]
        self.shapes([it for it, needed in zip(calls, needs, strict=True) if not needed])
        self.shaded([it for it, needed in zip(calls, needs, strict=True) if needed])

    def shaded(self, calls: list[Call], extra: Bindings | None = None, outputs: int = 1) -> None:
        """Each call with its own material, in the order given."""
        start = 0
        for end in range(1, len(calls) + 1):
            bound = calls[start][0].bound
            if end == len(calls) or calls[end][0].bound is not bound:
                self._shade(bound, calls[start:end], extra or Bindings(), outputs)
                start = end

    def _shade(
        self, bound: BoundMaterial, calls: list[Call], extra: Bindings, outputs: int
    ) -> None:
        own = Bindings(
            bound.defines | {"WITH_NORMAL": 1}, dict(bound.inputs.textures), bound.blocks
        )
        bindings = self.lighting | own | self.by_material.get(bound, Bindings()) | extra
        if bound.drawn_as is Pass.PLAIN:
            self._run(
                calls,
                [*self.prelude, bound.inputs.file],
                _with_extras(bindings.defines) if "WITH_UV" in bindings.defines else WITH_NORMAL,
                bindings,
            )
            return
        bindings.defines["WITH_UV"] = 1
        # A view with a prelude is bent, and has no pixel size to go by.
        if not self.prelude:
            bindings.defines.update(distance.defines([call[0] for call in calls], self.views))
        files = [*self.prelude, bound.inputs.file, _ENTRIES[bound.drawn_as]]
        try:
            self._run(
                calls,
                files,
                _with_extras(bindings.defines),
                bindings,
                outputs,
                bound.drawn_as is Pass.OPAQUE,
            )
        except loader.ShaderError as error:
            raise MaterialError(bound.uid, error) from error

    def _run(
        self,
        calls: list[Call],
        files: list[str],
        stage: loader.VertexStage,
        bindings: Bindings,
        outputs: int = 1,
        writes_depth: bool = False,
    ) -> None:
        mesh = calls[0][0].mesh
        textures = bindings.textures | {"instances": self.instances, "points": mesh.points}
        blocks = bindings.blocks | {"camera": self.views[0].block}
        program: Any = loader.shader(
            files,
            vertex=stage,
            defines=bindings.defines | {"TABLE_WIDTH": TABLE_WIDTH},
            textures=textures,
            blocks=blocks,
            outputs=outputs,
            writes_depth=writes_depth,
        )
        loader.bind(program, textures, blocks)
        rounds = _ROUNDS_A_PIXEL if "WITH_UV" in bindings.defines else 0
        for view in (it for it in self.views for _ in watchdog.tiles(it.rect, rounds)):
            gpu.state.viewport_set(*view.rect)
            program.uniform_block("camera", view.block.buffer)
            for draw, batch, first, count in calls:
                if draw.mesh is not mesh:
                    mesh = draw.mesh
                    program.uniform_sampler("points", mesh.points)
                program.uniform_int("first_instance", first)
                batch.draw_instanced(program, instance_count=count)
