"""Relief scenes and their measurements against the CPU march and Cycles, for tests and tools."""

import math
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from mathutils import Vector

from tests.support import scenes
from thick_surfaces.bake import grounds, march, noise, waves
from thick_surfaces.bake.heights import expanded
from thick_surfaces.bake.steps import finish
from thick_surfaces.lighting.lamps import Light
from thick_surfaces.materials import baking, store
from thick_surfaces.materials.relief import optics
from thick_surfaces.viewport import shader_inputs
from thick_surfaces.viewport.relief import shader_inputs as relief_inputs
from thick_surfaces.viewport.resources import textures


def spiky(rows: int = 128, columns: int = 128, seed: int = 0) -> np.ndarray:
    """Rough ground, in which one texel in fifty is a spike."""
    rng = np.random.default_rng(seed)
    u, v = (np.arange(columns) + 0.5) / columns, (np.arange(rows)[:, None] + 0.5) / rows
    rough = 0.3 + 0.18 * noise.fractal(u[None], v, 4, seed, 4) + 0.05 * rng.random((rows, columns))
    spikes = rng.random(rough.shape) < 0.02
    return np.where(spikes, rng.uniform(0.6, 1.0, rough.shape), rough.clip(0, 1)).astype(np.float32)


def relief(heights: Any = None, **settings: Any) -> Any:
    """A baked relief material, over these heights if any are given."""
    if heights is not None:
        settings["height_image"] = scenes.image(heights, "Heights")
    material = scenes.material("RELIEF", **settings)
    baking.bake(material)
    return material


def floor(material: Any, side: float = 16.0) -> Any:
    """A square about the origin whose UVs are the world's x and y."""
    uvs = [((u - 0.5) * side, (v - 0.5) * side) for u, v in scenes.SQUARE]
    return scenes.sheet(material, side, uvs)


def camera_rays(over: float = 0.0) -> tuple[np.ndarray, np.ndarray]:
    """Where each pixel's ray crosses z = `over`, and its direction; both (n, 3)."""
    scene: Any = bpy.context.scene
    bpy.context.view_layer.update()
    lens = scene.camera
    top_right, _, low_left, _ = (np.array(corner) for corner in lens.data.view_frame(scene=scene))
    width, height = scene.render.resolution_x, scene.render.resolution_y
    x, y = np.meshgrid((np.arange(width) + 0.5) / width, (np.arange(height) + 0.5) / height)
    local = low_left + (top_right - low_left) * np.stack([x, y, x], axis=-1).reshape(-1, 3)
    matrix = np.array(lens.matrix_world)
    points = local @ matrix[:3, :3].T + matrix[:3, 3]
    rays = points - matrix[:3, 3] if lens.data.type == "PERSP" else points * 0 - matrix[:3, 2]
    rays /= np.linalg.norm(rays, axis=1, keepdims=True)
    return points + rays * ((over - points[:, 2]) / rays[:, 2])[:, None], rays


def landings(material: Any) -> np.ndarray:
    """The UV, 0 to 1, at which each pixel's ray lands (n, 2), read from the ALBEDO view.

    Each coordinate is coloured as an angle, which neither the seam nor filtering moves. A mirrored
    image needs no seam, so there it is half a turn.
    """
    settings = material.thick_surface.relief
    turn = math.pi if material.thick_surface.extension == "MIRROR" else math.tau
    angle = (np.arange(1024) + 0.5) / 1024 * turn
    wheel = 0.5 + 0.5 * np.stack([np.cos(angle), np.sin(angle), 0 * angle], axis=-1)
    before, found = (settings.color_image, settings.color[:]), []
    settings.color = (1.0, 1.0, 1.0)
    for colors in (wheel[None], wheel[:, None]):
        settings.color_image = scenes.image(colors, "Wheel")
        baking.bake(material)
        seen = scenes.render("ALBEDO").reshape(-1, 4).astype(np.float64) - 0.5
        found.append(np.arctan2(seen[:, 1], seen[:, 0]) / turn)
    settings.color_image, settings.color = before
    baking.bake(material)
    bpy.context.scene.thick_surfaces.view = "SHADED"
    return np.stack(found, axis=-1) % 1.0 if turn == math.tau else np.abs(np.stack(found, axis=-1))


def texels_apart(uv: np.ndarray, truth: np.ndarray, shape: Any, mirror: bool = False) -> np.ndarray:
    """The distance in texels between UVs within one repeat and UVs anywhere."""
    if mirror:
        truth = 1.0 - np.abs(1.0 - truth % 2.0)
    return np.linalg.norm(((uv - truth + 0.5) % 1.0 - 0.5) * shape[::-1], axis=1)


def marched(material: Any, layer: np.ndarray | None = None) -> np.ndarray:
    """The UV at which the CPU march lands each pixel's ray on `floor` (n, 2)."""
    surface = material.thick_surface
    settings = surface.relief
    ground = march.Field(heights_of(material), settings.depth, extension=surface.extension)
    if layer is None and settings.layer == "LEVEL":
        layer = np.full((1, 1), settings.level)
    over = None if layer is None else march.Field(layer, settings.depth, (1, 1), surface.extension)
    return march.trace(ground, *camera_rays(settings.depth), over, settings.ior)[0][:, :2]


def share_within_a_texel(material: Any, layer: np.ndarray | None = None) -> float:
    """The share of pixels whose ray lands within one texel of the CPU march's."""
    mirror = material.thick_surface.extension == "MIRROR"
    shape = heights_of(material).shape
    return float(
        (texels_apart(landings(material), marched(material, layer), shape, mirror) <= 1).mean()
    )


def heights_of(material: Any, part: str = "ground") -> np.ndarray:
    """The baked heights of the ground or the layer."""
    stored = store.load(material, part)
    assert stored
    return expanded(stored.array("heights"))


def caustic_map(material: Any, theta: float, quality: str = "NORMAL") -> np.ndarray:
    """The light map of `floor` under a sun `theta` degrees from overhead."""
    toward = tuple(scenes.direction(theta, 25.0))
    sun = Light("SUN", (0, 0, 0), toward, (1, 1, 1), 0.005)
    placement = shader_inputs.Placement((0, 0, 0), (0, 0, 1), (1, 0, 0), (0, 1, 0), 1.0)
    found = relief_inputs(
        material, shader_inputs.SceneState("SHADED", quality, 1, (sun,)), placement
    )
    size = int(found.uniforms["caustic_size"])
    return textures.read(found.textures["caustic_atlas"])[1 : size + 1, 1 : size + 1, 0]


def reflectance(theta: float, ior: float) -> float:
    """Fresnel's equations in their sine and tangent form, which the shader does not use."""
    before = math.radians(max(theta, 1e-3))
    if math.sin(before) >= ior:
        return 1.0
    after = math.asin(math.sin(before) / ior)
    s = math.sin(before - after) / math.sin(before + after)
    p = math.tan(before - after) / math.tan(before + after)
    return (s * s + p * p) / 2


def perspective(location: Any, target: Any, pixels: tuple[int, int], lens: float = 50.0) -> None:
    """Make the scene's camera a perspective one."""
    camera = scenes.camera(pixels=pixels)
    camera.data.type, camera.data.lens, camera.data.clip_end = "PERSP", lens, 1000.0
    camera.location = location
    camera.rotation_euler = (Vector(location) - Vector(target)).to_track_quat("Z", "Y").to_euler()


def cycles_pair(
    directory: Path,
    layer: str,
    pixels: tuple[int, int],
    samples: int,
    sun_degrees: float,
    denoise: bool = False,
) -> tuple[np.ndarray, np.ndarray]:
    """Cobbles under water in the preview, and as real meshes in Cycles, in display values.

    Cycles finds a sun through water only by chance, so a narrow sun takes very many samples.
    """
    heights, colors = finish(grounds.generate("COBBLES", 256 if pixels[0] > 128 else 96, 6, 0.6, 1))
    wavy = layer == "WAVES"
    material = relief(
        heights,
        color_image=scenes.image(colors.astype(np.float32) * (1.5, 1.5, 1.5, 1.0), "Colors"),
        depth=0.3 if wavy else 0.12,
        ground_scale=0.4 if wavy else 1.0,
        layer=layer,
        level=0.9 if wavy else 0.66,
        wave_height=0.022,
        wave_count=4,
        half_distance=0.25,
    )
    sheet = floor(material)
    perspective((0.5, -0.55, 0.85), (0.5, 0.45, -0.05), pixels, lens=55.0)
    scenes.light(energy=3.0, theta=45.0, phi=20.0, angle=math.radians(sun_degrees))
    scenes.world((0.25, 0.3, 0.4))
    ours = scenes.render(samples=8)
    bpy.data.objects.remove(sheet)
    real_geometry(material)
    cycles: Any = bpy.context.scene.cycles
    cycles.sample_clamp_indirect = cycles.blur_glossy = 0.0
    cycles.max_bounces = cycles.diffuse_bounces = cycles.glossy_bounces = 16
    theirs = scenes.cycles(directory, 1 if denoise else samples)
    if denoise:
        cycles.samples, cycles.use_denoising = samples, True
        bpy.ops.render.render(write_still=True)
        theirs = scenes.read(bpy.context.scene.render.filepath)
    return display(ours), display(theirs)


def display(picture: np.ndarray) -> np.ndarray:
    """Scene-linear RGB as the Standard view transform shows it."""
    rgb = picture[..., :3].clip(0.0, 1.0)
    return np.where(rgb < 0.0031308, 12.92 * rgb, 1.055 * rgb ** (1 / 2.4) - 0.055)


def real_geometry(material: Any) -> None:
    """Three by three repeats of the ground as a mesh, and the layer as a glass surface over it."""
    settings = material.thick_surface.relief
    heights = heights_of(material) * settings.ground_scale
    matte, tree, output = _node_material("Ground")
    diffuse, picture = (tree.nodes.new(f"ShaderNode{name}") for name in ("BsdfDiffuse", "TexImage"))
    picture.image = settings.color_image
    tree.links.new(tree.nodes.new("ShaderNodeNewGeometry").outputs["Position"], picture.inputs[0])
    tree.links.new(picture.outputs[0], diffuse.inputs["Color"])
    tree.links.new(diffuse.outputs[0], output.inputs["Surface"])
    height_mesh((heights - 1.0) * settings.depth, matte)

    water = real_water(settings)
    rise = np.zeros((2, 2))
    if settings.layer == "WAVES":
        time = bpy.context.scene.frame_current / settings.wave_loop
        rise = waves.surface(optics.sinusoids(settings), time, 192)
    height_mesh(rise * settings.wave_height + (settings.level - 1.0) * settings.depth, water)


def real_water(settings: Any) -> Any:
    """A glass surface over an absorbing volume, with a relief's optics."""
    water, tree, output = _node_material("Water")
    glass, volume = (
        tree.nodes.new(f"ShaderNode{name}") for name in ("BsdfGlass", "VolumeAbsorption")
    )
    glass.inputs["Color"].default_value = (1.0, 1.0, 1.0, 1.0)
    glass.inputs["IOR"].default_value, glass.inputs["Roughness"].default_value = settings.ior, 0.0
    volume.inputs["Color"].default_value = (*settings.tint, 1.0)
    volume.inputs["Density"].default_value = math.log(2.0) / settings.half_distance
    tree.links.new(glass.outputs[0], output.inputs["Surface"])
    tree.links.new(volume.outputs[0], output.inputs["Volume"])
    return water


def _node_material(name: str) -> tuple[Any, Any, Any]:
    material: Any = bpy.data.materials.new(name)
    if material.node_tree is None:
        material.use_nodes = True
    return material, material.node_tree, material.node_tree.get_output_node("ALL")


def height_mesh(z: np.ndarray, material: Any) -> None:
    """One mesh from -1 to 2 each way, with a vertex on each texel's centre."""
    size = len(z)
    index = np.arange(-size - 1, 2 * size + 1)
    x, y = np.meshgrid((index + 0.5) / size, (index + 0.5) / size)
    points = np.dstack([x, y, z[np.ix_(index % size, index % size)]])
    number = np.arange(x.size, dtype=np.int32).reshape(x.shape)
    quads = np.stack(
        [number[:-1, :-1], number[:-1, 1:], number[1:, 1:], number[1:, :-1]], -1
    ).ravel()
    mesh: Any = bpy.data.meshes.new(material.name)
    mesh.vertices.add(x.size)
    mesh.vertices.foreach_set("co", points.astype(np.float32).ravel())
    mesh.loops.add(len(quads))
    mesh.loops.foreach_set("vertex_index", quads)
    mesh.polygons.add(len(quads) // 4)
    mesh.polygons.foreach_set("loop_start", np.arange(0, len(quads), 4, dtype=np.int32))
    mesh.update()
    mesh.shade_smooth()
    mesh.materials.append(material)
    scenes.link(material.name, mesh)
