"""The figures and the picture of docs/accuracy.md."""

import tempfile
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from PIL import Image, ImageDraw, ImageFont

import thick_surfaces
from tests.support import outline_scenes, relief_scenes, scenes
from thick_surfaces.bake.heights import sample
from thick_surfaces.materials import mapping, store
from thick_surfaces.viewport import context
from tools.benchkit import new_file

SIZE = (640, 360)


def table(scratch: Path) -> list[str]:
    """Wrong pixels that are left, and rays that land within two texels."""
    lines = [
        "| Mesh | Outline, preview | Cycles | Rays, preview | Cycles |",
        "|---|---|---|---|---|",
    ]
    for shape in outline_scenes.TILING:
        new_file()
        material = outline_scenes.material(shape)
        outline_scenes.mesh(shape, material)
        outline_scenes.aim(shape, 192)
        truth = outline_scenes.truth(shape)
        preview = scenes.render()[..., 3], relief_scenes.landings(material)
        cycles = outline_scenes.in_cycles(material, scratch)
        shares = [truth.still_wrong(alpha) for alpha, _ in (preview, cycles)]
        shares += [truth.within_two_texels(uvs) for _, uvs in (preview, cycles)]
        lines.append(f"| {shape.title()} | {' | '.join(f'{it:.1%}' for it in shares)} |")
    return lines


def pictures(directory: Path) -> None:
    """The demo with a smooth outline, with a true one, and really displaced."""
    scene: Any = new_file()
    bpy.ops.thick_surfaces.add_demo(preset="STONES")
    scene.render.resolution_x, scene.render.resolution_y = SIZE
    scene.render.engine, scene.cycles.samples = "CYCLES", 12
    reliefs = [it for it in bpy.data.materials if it.thick_surface.kind == "RELIEF"]
    tiles = {}
    with tempfile.TemporaryDirectory() as scratch:
        path = scene.render.filepath = f"{scratch}/tile.png"
        for label, is_cut in (("Preview, smooth outline", False), ("Preview, true outline", True)):
            for material in reliefs:
                material.thick_surface.relief.use_curvature = is_cut
            bpy.ops.thick_surfaces.render_preview(filepath=path, samples=6)
            tiles[label] = Image.open(path).convert("RGB")
        for material in reliefs:
            bpy.ops.thick_surfaces.build_nodes(material=material.name)
        bpy.ops.render.render(write_still=True)
        tiles["Cycles, true outline"] = Image.open(path).convert("RGB")
        for obj in [it for it in scene.objects if it.active_material in reliefs]:
            _displace(obj)
        bpy.ops.render.render(write_still=True)
        tiles["Cycles, really displaced"] = Image.open(path).convert("RGB")
    sheet = Image.new("RGB", [2 * side + 6 for side in SIZE], "white")
    for index, (label, tile) in enumerate(tiles.items()):
        ImageDraw.Draw(tile).text((12, SIZE[1] - 30), label, "black", ImageFont.load_default(18))
        sheet.paste(tile, (index % 2 * (SIZE[0] + 6), index // 2 * (SIZE[1] + 6)))
    sheet.save(directory / "outlines.jpg", quality=90)


def _displace(obj: Any) -> None:
    """Cut the mesh finely, and move and colour its points as the relief's images say."""
    material = obj.active_material
    relief, rows = material.thick_surface.relief, np.array(mapping.rows(material))
    obj.data.materials[0] = matte = scenes.matte((1, 1, 1))
    obj.modifiers.clear()
    fine = obj.modifiers.new("Fine", "SUBSURF")
    fine.subdivision_type = "SIMPLE"
    fine.levels = int(np.log(300_000 / len(obj.data.polygons)) / np.log(4))
    if obj.name == "Column":
        _cut_rings(obj.data, 40)
        fine.levels = 4
    evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    mesh: Any = bpy.data.meshes.new_from_object(evaluated)
    obj.modifiers.clear()
    obj.data = mesh
    points, normals = (np.array([getattr(v, it) for v in mesh.vertices]) for it in ("co", "normal"))
    if mesh.uv_layers:
        uvs = np.zeros((len(points), 2))
        uvs[[it.vertex_index for it in mesh.loops]] = [it.vector for it in mesh.uv_layers[0].uv]
        sides, weights = [uvs], np.ones((len(points), 1))
    else:
        sides = [points[:, axes] for axes in ([1, 2], [0, 2], [0, 1])]
        weights = (np.abs(normals) - np.abs(normals).max(axis=1, keepdims=True) + 0.12).clip(0)
    stored = store.load(material, "ground")
    assert stored
    colors = (stored.array("srgb")[..., :3] / 255.0) ** 2.2 * relief.color
    maps = np.dstack([relief_scenes.heights_of(material), colors]).transpose(2, 0, 1)
    found = sum(
        share * np.array([sample(it, *(uv @ rows[:, :2].T * len(it)).T, "REPEAT") for it in maps])
        for uv, share in zip(sides, weights.T / weights.sum(axis=1), strict=True)
    )
    points += normals * ((found[0] - 1.0) * relief.depth)[:, None]
    mesh.vertices.foreach_set("co", points.ravel())
    painted = mesh.color_attributes.new("Color", "FLOAT_COLOR", "POINT")
    painted.data.foreach_set("color", np.roll(found, -1, axis=0).T.ravel())
    mesh.shade_smooth()
    tree = matte.node_tree
    read = tree.nodes.new("ShaderNodeVertexColor")
    read.layer_name = "Color"
    tree.links.new(read.outputs[0], tree.nodes["Diffuse BSDF"].inputs["Color"])


def _cut_rings(mesh: Any, count: int) -> None:
    import bmesh

    shape = bmesh.new()
    shape.from_mesh(mesh)
    upright = [it for it in shape.edges if it.calc_length() > 1.0]
    bmesh.ops.subdivide_edges(shape, edges=upright, cuts=count)
    shape.to_mesh(mesh)
    shape.free()


if __name__ == "__main__":
    context.ensure()
    thick_surfaces.register()
    with tempfile.TemporaryDirectory() as folder:
        print("\n".join(table(Path(folder))))
