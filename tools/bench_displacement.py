"""A long traced street beside adaptive subdivision; and the pool as it plays."""

from collections.abc import Iterator
from typing import Any

import bpy

from tests.support import relief_scenes, scenes
from thick_surfaces.bake import grounds
from thick_surfaces.bake.steps import finish
from thick_surfaces.viewport import still
from tools import benchkit
from tools.bench_nodes import peak_memory
from tools.bench_relief import normal_mapping
from tools.benchkit import Job, Row

ROUNDS = 3
STREET, REPEAT = 100.0, 2.0


def cases() -> Iterator[Row]:
    yield from _street()
    yield _pool()


def _cobbles(**settings: Any) -> Any:
    scene: Any = benchkit.new_file()
    scene.render.engine = "CYCLES"
    scene.cycles.use_denoising = scene.cycles.use_adaptive_sampling = False
    scenes.light(energy=3.0, theta=45.0, phi=20.0)
    scenes.world((0.25, 0.3, 0.4))
    heights, colors = finish(grounds.generate("COBBLES", 256, 6, 0.6, 1))
    settings |= {"color_image": scenes.image(colors), "depth": 0.1, "wave_height": 0.01}
    return relief_scenes.relief(heights, **settings)


def _street() -> Iterator[Row]:
    """One sample at 960 x 540, from eye height."""
    material, scene = _cobbles(), bpy.context.scene
    material.thick_surface.tiling = (STREET / REPEAT,) * 2
    street = scenes.sheet(material, STREET)
    relief_scenes.perspective((0.0, -45.0, 1.6), (0.0, -38.0, 0.0), (960, 540), lens=35.0)
    scene.cycles.samples = 1
    bpy.ops.thick_surfaces.build_nodes(material=material.name)
    for name in ("nodes", "adaptive subdivision"):
        if name != "nodes":
            _displace(street, material.thick_surface.relief)
        start = benchkit.clock()
        memory = peak_memory(bpy.ops.render.render)
        yield Row(
            f"Cycles: first sample of a 100 m street, {name}", [benchkit.clock() - start], "s"
        )
        yield Row(f"Cycles: its memory, {name}", [memory], "MB")


def _displace(obj: Any, relief: Any) -> None:
    obj.data.materials[0] = material = scenes.matte((0.3, 0.3, 0.3))
    material.displacement_method, tree = "DISPLACEMENT", material.node_tree
    place, scale, image, move = (
        tree.nodes.new(f"ShaderNode{it}")
        for it in ("NewGeometry", "VectorMath", "TexImage", "Displacement")
    )
    scale.operation, scale.inputs["Scale"].default_value = "SCALE", 1.0 / REPEAT
    image.image = relief.height_image
    move.inputs["Midlevel"].default_value, move.inputs["Scale"].default_value = 1.0, relief.depth
    tree.links.new(place.outputs["Position"], scale.inputs[0])
    tree.links.new(scale.outputs[0], image.inputs[0])
    tree.links.new(image.outputs[0], move.inputs["Height"])
    tree.links.new(move.outputs[0], tree.get_output_node("ALL").inputs["Displacement"])
    modifier = obj.modifiers.new("Adaptive", "SUBSURF")
    modifier.subdivision_type = "SIMPLE"
    if hasattr(modifier, "use_adaptive_subdivision"):
        modifier.use_adaptive_subdivision = True
    else:
        bpy.context.scene.cycles.feature_set = "EXPERIMENTAL"
        obj.cycles.use_adaptive_subdivision = True


def _pool() -> Row:
    """Each frame is a new one, so the caustics are drawn again."""
    scene: Any = benchkit.new_file()
    bpy.ops.thick_surfaces.add_demo(preset="POOL")
    scene.render.resolution_x, scene.render.resolution_y = 960, 540
    shot = still.Shot(scene)

    def play() -> None:
        scene.frame_set(scene.frame_current + 1)
        shot.update()
        shot.timed()()

    def times(job: Job) -> list[float]:
        job()
        return [benchkit.seconds(job) for _ in range(5)]

    playing = times(play)
    relief = next(it for it in bpy.data.materials if it.thick_surface.kind == "RELIEF")
    with normal_mapping(relief):
        ratios = [a / b for a, b in zip(playing, times(play), strict=True)]
    return Row("The pool playing / normal mapping", ratios, "×", at_most=8.0)
