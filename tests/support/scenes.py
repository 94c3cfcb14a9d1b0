"""Small scenes whose answer is known."""

import math

import bpy
import numpy as np
from mathutils import Matrix, Vector

SQUARE = ((0, 0), (1, 0), (1, 1), (0, 1))


def image(values, name="image"):
    """A packed float data image of (rows, columns) greys, or of RGB or RGBA values."""
    values = np.asarray(values, np.float32)
    pixels = np.ones((*values.shape[:2], 4), np.float32)
    if values.ndim == 2:
        pixels[..., :3] = values[..., None]
    else:
        pixels[..., : values.shape[2]] = values
    result = bpy.data.images.new(
        name, values.shape[1], values.shape[0], alpha=True, float_buffer=True, is_data=True
    )
    result.pixels.foreach_set(pixels.ravel())
    result.pack()
    return result


def material(kind, name="Surface", **settings):
    """A FABRIC or RELIEF material, not yet baked, with these settings of its kind."""
    result = bpy.data.materials.new(name)
    result.thick_surface.kind = kind
    for key, value in settings.items():
        setattr(getattr(result.thick_surface, kind.lower()), key, value)
    return result


def baked(result):
    assert bpy.ops.thick_surfaces.bake(material=result.name) == {"FINISHED"}
    return result


def veil(color, alpha, **settings):
    """A baked fabric of one colour that covers `alpha` from every side."""
    mask = image(np.full((4, 4), alpha))
    return baked(material("FABRIC", opacity_image=mask, color=color, model="FLAT", **settings))


def pond(color, **settings):
    """A baked relief: flat ground of one colour under level water."""
    heights = image(np.full((8, 8), 0.25) + np.eye(8) * 1e-3)
    settings = {"layer": "LEVEL", "level": 1.0, "depth": 0.1} | settings
    return baked(material("RELIEF", height_image=heights, color=color, **settings))


def matte(color, shader="ShaderNodeBsdfDiffuse", result=None):
    """An ordinary material of one shader node: a new one, unless `result` is given."""
    result = result or bpy.data.materials.new("Matte")
    if result.node_tree is None:
        result.use_nodes = True
    tree = result.node_tree
    node = tree.nodes.new(shader)
    node.inputs["Color"].default_value = result.diffuse_color = (*color, 1.0)
    tree.links.new(node.outputs[0], tree.get_output_node("ALL").inputs["Surface"])
    return result


def link(name, data):
    obj = bpy.data.objects.new(name, data)
    bpy.context.scene.collection.objects.link(obj)
    return obj


def mesh(points, faces, surface=None, uvs=None, name="Mesh"):
    """An object. `uvs` has a pair for each face corner."""
    data = bpy.data.meshes.new(name)
    data.from_pydata([tuple(p) for p in points], [], [tuple(map(int, f)) for f in faces])
    if uvs is not None:
        data.uv_layers.new().uv.foreach_set("vector", np.asarray(uvs, np.float32).ravel())
    if surface:
        data.materials.append(surface)
    return link(name, data)


def sheet(surface=None, size=1.0, uvs=SQUARE, location=(0, 0, 0), name="Sheet"):
    """A square about its origin in the XY plane, facing +Z, with u along X and v along Y."""
    points = [((x - 0.5) * size, (y - 0.5) * size, 0) for x, y in SQUARE]
    obj = mesh(points, [(0, 1, 2, 3)], surface, uvs, name)
    obj.location = location
    return obj


def direction(theta, phi):
    """The unit vector `theta` degrees from +Z, at azimuth `phi` degrees from +X."""
    t, p = math.radians(theta), math.radians(phi)
    return Vector((math.sin(t) * math.cos(p), math.sin(t) * math.sin(p), math.cos(t)))


def camera(theta=0.0, phi=0.0, *, width=1.0, pixels=(64, 64), distance=10.0, target=(0, 0, 0)):
    """The scene's camera: orthographic, `width` across, looking from `direction(theta, phi)`.

    The picture's right is (cos phi, sin phi, 0) tilted by theta; its up is (-sin phi, cos phi, 0).
    The film is transparent, so alpha is coverage.
    """
    scene = bpy.context.scene
    obj = scene.camera or link("Camera", bpy.data.cameras.new("Camera"))
    obj.data.type, obj.data.ortho_scale, obj.data.sensor_fit = "ORTHO", width, "HORIZONTAL"
    obj.data.clip_start, obj.data.clip_end = distance / 100, distance * 2
    turn = Matrix.Rotation(math.radians(phi), 4, "Z") @ Matrix.Rotation(math.radians(theta), 4, "Y")
    obj.matrix_world = Matrix.Translation(Vector(target) + direction(theta, phi) * distance) @ turn
    scene.camera = obj
    scene.render.resolution_x, scene.render.resolution_y = pixels
    scene.render.resolution_percentage = 100
    scene.render.film_transparent = True
    return obj


def light(kind="SUN", energy=math.pi, theta=0.0, phi=0.0, distance=3.0, **settings):
    """A light in `direction(theta, phi)` that points at the origin."""
    data = bpy.data.lights.new(kind, kind)
    data.energy = energy
    for key, value in settings.items():
        setattr(data, key, value)
    obj = link(kind, data)
    obj.location = direction(theta, phi) * distance
    obj.rotation_euler = direction(theta, phi).to_track_quat("Z", "Y").to_euler()
    return obj


def world(color):
    """A world of one colour. Returns its Background node."""
    result = bpy.context.scene.world = bpy.data.worlds.new("World")
    if result.node_tree is None:
        result.use_nodes = True
    background = result.node_tree.nodes["Background"]
    background.inputs["Color"].default_value = (*color, 1.0)
    return background


def render(view=None, samples=1):
    """The preview as (rows, columns, 4), scene-linear and premultiplied, row 0 at the bottom."""
    from thick_surfaces.viewport import still

    if view:
        bpy.context.scene.thick_surfaces.view = view
    return still.render(bpy.context.scene, samples=samples)


def read(path):
    """An image file's values as (rows, columns, 4)."""
    loaded = bpy.data.images.load(str(path))
    pixels = np.empty(len(loaded.pixels), np.float32)
    loaded.pixels.foreach_get(pixels)
    width, height = loaded.size
    bpy.data.images.remove(loaded)
    return pixels.reshape(height, width, 4)


def cycles(directory, samples=16):
    """Cycles's picture of the scene, laid out as `render`'s."""
    scene = bpy.context.scene
    scene.render.engine = "CYCLES"
    scene.cycles.samples, scene.cycles.use_denoising = samples, False
    scene.cycles.use_adaptive_sampling = False
    scene.cycles.pixel_filter_type = "BOX"
    scene.render.image_settings.file_format = "OPEN_EXR"
    scene.render.filepath = str(directory / "cycles.exr")
    bpy.ops.render.render(write_still=True)
    return read(scene.render.filepath)
