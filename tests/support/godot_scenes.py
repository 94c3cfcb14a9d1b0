"""What the tests have Godot draw. Each function adds shots, and returns what they should show.

Compiling a shader costs Godot seconds, so a few materials serve many shots through their uniforms.
"""

import itertools
import math

import bpy
import numpy as np
from mathutils import Euler, Matrix

from tests.support import drafts, fabric_views, relief_scenes, round_views, scenes
from tests.support.fabric_views import View
from tests.support.godot import quad
from thick_surfaces.bake import tracer
from thick_surfaces.materials.finish import lookups

NAMES = {
    "net": 'Net "no. 2" \\ závěs',
    "lace": "布 кружево",
    "dry": "Stones]\n[x=1",
    "wet": "l'eau",
}
MASKS = {"net": np.tile(fabric_views.square_net(16, 10), (4, 4)), "lace": fabric_views.lace(64)}
THREAD_COLOR, TRANSLUCENCY = (0.8, 0.4, 0.1), 0.3
ANGLES = (0, 30, 45, 60, 75, 120)
FOOTPRINTS = {"near": 0.5, "middle": 3.0, "far": 24.0}

# The sheet is this many metres and masks across.
_SIDE, _REPEATS = 4.096, 64
_TEXEL = 0.001
_UNLIT = 0
_BLUE = {"albedo_color": [0, 0, 1], "shading_mode": _UNLIT}
_MATTE = {"diffuse_mode": 1, "metallic_specular": 0.0}


def new_file():
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)


def fabric(project, name):
    """The path of the exported fabric of this mask."""
    new_file()
    settings = {"color": THREAD_COLOR, "translucency": TRANSLUCENCY, "roundness": 0.0}
    image = scenes.image(MASKS[name])
    material = scenes.material("FABRIC", NAMES[name], opacity_image=image, **settings)
    return project.export(scenes.baked(material))


def transmittance(project, name, path):
    """Views of a QuadMesh and of a glTF mesh. Returns the tracer's picture of each."""
    new_file()
    turned = _turned_sheet()
    meshes = {
        "quad": (Matrix(), {"quads": [quad(path, _SIDE)]}, {"uv_scale": [_REPEATS] * 2}),
        "gltf": (turned, {"gltf": project.gltf(name), "replace": {"Cloth": path}}, {}),
    }
    rng, truths = np.random.default_rng(0), {}
    for theta, (distance, footprint) in itertools.product(ANGLES, FOOTPRINTS.items()):
        centre = tuple(rng.uniform(0, 64, 2))
        view = View(theta, rng.uniform(0, 360), rng.uniform(2, 6), footprint, centre, pixels=32)
        truth = fabric_views.traced(MASKS[name], view)
        for mesh, (place, content, uniforms) in meshes.items():
            camera = scenes.camera(
                theta,
                view.phi,
                width=32 * footprint * _TEXEL,
                pixels=(32, 32),
                distance=_SIDE,
                target=(*np.multiply(centre, _TEXEL), 0),
            )
            camera.matrix_world = place @ camera.matrix_world
            shot = f"{name} {mesh} {distance} {theta}"
            uniforms = uniforms | {"thickness": view.thickness}
            project.shoot(shot, transparent=True, uniforms=uniforms, **content)
            truths[shot] = truth
    return truths


def _turned_sheet():
    """The same sheet in several faces, on a stretched and turned object. Returns the turn."""
    corners = (np.indices((4, 4)).reshape(2, -1).T / 3 - 0.5) * _SIDE
    faces = [(i, i + 4, i + 5, i + 1) for i in range(11) if i % 4 < 3]
    uvs = corners[np.ravel(faces)] * _REPEATS / _SIDE
    points = np.column_stack([corners / (2.0, 0.5), np.zeros(16)])
    sheet = scenes.mesh(points, faces, bpy.data.materials.new("Cloth"), uvs)
    place = Matrix.LocRotScale((1, -2, 0.5), Euler((1.1, 0.3, -0.7)), None)
    sheet.matrix_world = place @ Matrix.Diagonal((2.0, 0.5, 1.0, 1.0))
    return place


def shadows(project, path):
    """A floor under the net, lit from several angles. Returns the tracer's transmittance."""
    truths, thickness = {}, 4.0
    for kind, theta in itertools.product(("SUN", "POINT"), (0, 40, 60)):
        new_file()
        # The camera is under the net.
        scenes.camera(width=0.5, pixels=(64, 64), distance=0.2, target=(0, 0, -0.4))
        lamp = scenes.light(kind, 2.5 if kind == "SUN" else 800.0, theta, 20, distance=5.0)
        lamp.location.z -= 0.4
        lamp.data["godot"] = {"light_specular": 0.0}
        floor, uniforms = quad(_MATTE, 1.0, -0.4), {"uv_scale": [160, 160], "thickness": thickness}
        project.shoot(f"unshadowed {kind} {theta}", quads=[floor])
        project.shoot(f"shadow {kind} {theta}", quads=[floor, quad(path, _SIDE)], uniforms=uniforms)
        reach = tracer.reach(scenes.direction(theta, 20), thickness)
        truths[kind, theta] = tracer.trace(MASKS["net"], 16 * tracer.spread(4096), reach).mean()
    return truths


def lit_thread(project, path):
    """The face of one thread. Returns its radiance in each light."""
    truths = {}
    for name, theta, casts, share in (
        ("front", 60, False, 0.5 * (1 - TRANSLUCENCY)),
        ("front, casting", 60, True, 0.5 * (1 - TRANSLUCENCY)),
        ("behind", 120, False, 0.5 * TRANSLUCENCY),
        ("behind, casting", 120, True, 0.5 * TRANSLUCENCY),
        ("ambient", None, False, 0.5),
    ):
        new_file()
        scenes.camera(width=0.03, pixels=(16, 16), distance=2.0, target=(13 / 64, 13 / 64, 0))
        if theta:
            scenes.light(theta=theta, use_shadow=casts)
        ambient = 0.0 if theta else share
        project.shoot(name, quads=[quad(path)], ambient=ambient, uniforms={"thickness": 0.0})
        truths[name] = share * np.array(THREAD_COLOR)

    # In its mirror direction a metal returns its colour times pi D V, or 1 / (4 roughness^4). These
    # are smooth enough for a second bounce not to count.
    scenes.light(energy=0.005 * math.pi, use_shadow=False)
    for name, uniforms, share in (
        ("metal", {"metallic": 1.0, "roughness": 0.25}, 0.005 / (4 * 0.25**4)),
        ("rougher metal", {"metallic": 1.0, "roughness": 0.3}, 0.005 / (4 * 0.3**4)),
        (
            "glow",
            {"emission_strength": 0.5, "emission_color": THREAD_COLOR},
            0.5 + 0.005 * (1 - TRANSLUCENCY),
        ),
    ):
        project.shoot(name, quads=[quad(path)], uniforms=uniforms | {"thickness": 0.0})
        truths[name] = share * np.array(THREAD_COLOR)
    return truths


def round_weave(project):
    """A lustrous weave. Returns the round tracer's transmittances, and the preview's lit pictures.

    Godot draws the lit ones many times over, so that no renderer's way of blending shows.
    """
    new_file()
    cloth = round_views.swatch(
        weave="PLAIN", openness=0.5, color=THREAD_COLOR, luster=0.4, specular=0.5, sheen=0.3
    )
    cloth.material.name = "Weave"
    path, shape = project.export(cloth.material), round_views.threads_of(cloth.material)
    width, passed, lit = cloth.meta["thread_width"], {}, {}
    scenes.world((0, 0, 0))
    sun = scenes.light(energy=2.0, use_shadow=False, angle=2 * math.atan(0.01))
    for theta, distance in itertools.product((0, 45, 75, 120), ("near", "far")):
        view = View(theta, 20, width, width * (0.15 if distance == "near" else 3), pixels=32)
        cloth.frame(view)
        uvs = np.array([it.vector for it in cloth.sheet.data.uv_layers[0].uv], float)
        uniforms = {
            "thickness": width,
            "uv_scale": list(uvs[2] - uvs[0]),
            "uv_offset": [uvs[0, 0], 1 - uvs[2, 1]],
        }
        sheet, shot = quad(path, cloth.sheet.dimensions.x), f"round {distance} {theta}"
        project.shoot(shot, quads=[sheet], uniforms=uniforms, transparent=True)
        passed[shot] = round_views.traced(shape, view)
        for light, place in round_views.LIGHTS.items() if theta == 45 else ():
            sun.rotation_euler = scenes.direction(*place).to_track_quat("Z", "Y").to_euler()
            project.shoot(f"{shot} {light}", quads=[sheet] * 10, uniforms=uniforms)
            lit[f"{shot} {light}"] = scenes.render("SHADED")
    return passed, lit


def features(project):
    """Red and green blotches on rough ground, and a blue sheet sunk into it.

    Returns the preview's picture of each shot.
    """
    return _features(project, "dry", "NONE") | _features(project, "wet", "WAVES")


def _features(project, name, layer):
    truths = {}
    new_file()
    rng = np.random.default_rng(1)
    red = fabric_views.clouds(rng, 128, 12) > 0.5
    material = relief_scenes.relief(
        fabric_views.clouds(rng, 64, 6),
        name=NAMES[name],
        color_image=scenes.image(0.8 * np.dstack([red, ~red, 0 * red])),
        **{"layer": layer, "depth": 0.25, "level": 0.8, "wave_height": 0.035, "wave_count": 4},
        tint=(1, 1, 1),
    )
    surface = material.thick_surface
    surface.tiling, surface.rotation, surface.offset = (5, 4), 0.4, (0.3, 0.1)
    scenes.sheet(material, 4.0)
    path = project.export(material)
    model = {"gltf": project.gltf(name), "replace": {material.name: path}}
    relief_scenes.perspective((0.3, -1.1, 0.9), (0, 0, 0), (128, 96))

    def shoot(shot, content, seconds=0.0, **changes):
        scene, before = bpy.context.scene, {it: getattr(surface.relief, it) for it in changes}
        for key, value in changes.items():
            setattr(surface.relief, key, value)
        scene.frame_set(1 + round(seconds * scene.render.fps))
        uniforms = changes | {"wave_speed": 0.0, "wave_time": seconds}
        project.shoot(shot, ambient=1.0, uniforms=uniforms, **content)
        truths[shot] = scenes.render("ALBEDO")[..., :3]
        for key, value in before.items():
            setattr(surface.relief, key, value)

    on_quad = {"quads": [quad(path, 4.0)]}
    shoot(name, on_quad)
    shoot(f"{name} gltf", model)
    shoot(f"{name} shallower", on_quad, depth=0.1)
    if layer == "WAVES":
        shoot("wet level", on_quad, wave_height=0.0, level=1.0)
        shoot("wet puddles", on_quad, level=0.3)
        shoot("wet later", on_quad, seconds=1.0)
        for shot in ("running", "running later"):
            project.shoot(shot, ambient=1.0, frames=10, **on_quad)
    scenes.sheet(scenes.matte((0, 0, 1)), 4.0, location=(0, 0, -0.11))
    sunk = {"quads": [quad(path, 4.0), quad(_BLUE, 4.0, -0.11)]}
    shoot(f"{name} sunk", sunk, level=0.4)
    return truths


def lit_relief(project):
    """A pond with a ledge, in a low sun, tinted by its first UV map and its vertex colours.

    Returns the preview's picture of each shot.
    """
    new_file()
    heights = np.where(np.arange(64) < 24, 0.9, 0.2) * np.ones((64, 1))
    material = relief_scenes.relief(heights, layer="LEVEL", depth=0.25, occlusion=0.0)
    surface, rng = material.thick_surface, np.random.default_rng(2)
    relief, finish = surface.relief, surface.finish
    relief.use_local_reflections, relief.color = False, (0.9, 0.8, 0.7)
    finish.tint_image, finish.emission_image = (
        scenes.image(rng.uniform(0.4, 1, (4, 4, 3))) for _ in range(2)
    )
    finish.use_vertex_colors, finish.emission_color = True, (1.0, 0.5, 0.25)
    mesh = scenes.sheet(material, uvs=[(v * 0.7, u * 0.9) for u, v in scenes.SQUARE]).data
    mesh.uv_layers.new(name="Ground").uv.foreach_set("vector", np.ravel(scenes.SQUARE) * 1.0)
    surface.uv_map = "Ground"
    painted = mesh.color_attributes.new("Paint", "FLOAT_COLOR", "POINT")
    painted.data.foreach_set("color", [1, 0.3, 1, 1, 0.4, 1, 1, 1, 1, 1, 0.3, 1, 1, 1, 1, 1])
    mesh.color_attributes.active_color = painted
    mesh.color_attributes.render_color_index = 0
    path, truths = project.export(scenes.baked(material)), {}
    model = project.gltf("ledge", export_vertex_color="ACTIVE")
    scenes.camera(width=0.9, pixels=(64, 32), distance=3.0)
    scenes.world((0, 0, 0))
    scenes.light(theta=50, phi=180, energy=2.5, angle=2 * math.atan(0.01))
    plain = {"level": 0.0, "murk": 0.0, "metallic": 0.0, "emission_strength": 0.0}
    for name, changes in {
        "ledge": {},
        "pond": {"level": 0.8},
        "murky pond": {"level": 0.8, "murk": 6.0},
        "metal ledge": {"metallic": 1.0},
    }.items():
        uniforms = plain | changes
        for key, value in uniforms.items():
            setattr(relief if hasattr(relief, key) else finish, key, value)
        project.shoot(name, gltf=model, replace={material.name: path}, uniforms=uniforms)
        truths[name] = scenes.render("SHADED")[..., :3]
    bpy.data.lights.remove(bpy.data.lights[0])
    relief.level, finish.metallic, finish.emission_strength = 0.8, 0.0, 0.8
    uniforms = {"level": 0.8, "emission_strength": 0.8}
    project.shoot("glowing pond", gltf=model, replace={material.name: path}, uniforms=uniforms)
    return truths | {"glowing pond": scenes.render("SHADED")[..., :3]}


def variants():
    """Small baked materials that, between them, have every item of each list that picks code."""
    new_file()
    picture = scenes.image(np.random.default_rng(0).uniform(0.5, 1, (8, 8, 3)))
    maps = {"color_image": picture, "normal_image": picture}
    bases = {
        "FABRIC": ({"opacity_image": scenes.image(MASKS["net"][:16, :16])}, ("filter", "model")),
        "RELIEF": (
            {"height_image": picture, "layer_image": picture, "drop_resolution": 32},
            ("layer", "search", "shadows"),
        ),
    }
    extras = {
        "FABRIC": ({}, maps, {"weave": "PLAIN", **maps}, {"pattern_only": True}, {"sheen": 0.5}),
        "RELIEF": ({}, maps, {"scatter": 0.2}, {"clip_silhouette": True}, {"murk": 1.0}),
    }
    yarn = dict.fromkeys(("luster", "twist", "fibre", "uneven_width", "uneven_spacing"), 0.5)
    for name, settings in {
        "WOVEN": {"weave": "TWILL", "weft_color": (1, 0.5, 0.5), **yarn},
        "INFLATED": {**bases["FABRIC"][0], **maps},
    }.items():
        yield scenes.baked(scenes.material("FABRIC", name, profile="ROUND", **settings))
    yield drafts.dress(scenes.material("FABRIC", "DRAFT", density_attribute="Hem", slubs=0.5))
    yield scenes.baked(scenes.material("FABRIC", "CLOSED", weave="KNIT", openness=0.0))
    for kind, (base, lists) in bases.items():
        for index, extra in enumerate(extras[kind]):
            material = scenes.material(kind, f"{kind}_{index}", **base, **extra)
            surface = material.thick_surface
            group = getattr(surface, kind.lower())
            for owner, name in ((surface, "extension"), *((group, it) for it in lists)):
                items = owner.bl_rna.properties[name].enum_items
                assert len(items) <= len(extras[kind]), name
                setattr(owner, name, items[index % len(items)].identifier)
            if index == 1:
                finish = surface.finish
                finish.use_vertex_colors = finish.use_vertex_alpha = True
                for role in ("metallic", "roughness", "specular", "emission", "tint", "alpha"):
                    setattr(finish, f"{role}_image", picture)
                turned = lookups.Lookup(((0, 1, 0), (1, 0, 0)), second_uv=True)
                finish.lookups = lookups.as_text({"normal_image": (picture, turned)})
            yield scenes.baked(material)
