"""The curtain and the puddles, exported and drawn by Godot's Forward+ renderer."""

import math
import subprocess
import tempfile
from pathlib import Path

import bpy
import numpy as np
from PIL import Image

from tests.support import godot
from thick_surfaces.bake.steps import finish
from thick_surfaces.materials import kinds
from thick_surfaces.materials.store import encoder
from tools import benchkit
from tools.package import CHECKOUT

TILE = (720, 480)
GAP = 6
_SCALE = 2
# Values of Godot's enums.
_SKY_BACKGROUND, _AGX, _SOFT_ULTRA = 2, 4, 5
_SETTINGS = f"""[rendering]
lights_and_shadows/directional_shadow/soft_shadow_filter_quality={_SOFT_ULTRA}
"""


def picture() -> Image.Image:
    """Both demos, side by side, with four samples in each pixel."""
    subprocess.run([CHECKOUT / "tools" / "setup_sid.sh", "godot"], check=True)
    with tempfile.TemporaryDirectory() as scratch:
        project = godot.Project(Path(scratch), _SETTINGS)
        for preset in ("CURTAIN", "PUDDLES"):
            _add_demo(project, preset)
        left, right = project.draw("forward_plus").pictures.values()
    both = np.hstack([left, np.ones((len(left), _SCALE * GAP, 4)), right])[::-1, :, :3]
    return Image.fromarray(np.rint(255 * both).astype(np.uint8)).reduce(_SCALE)


def _add_demo(project: godot.Project, preset: str) -> None:
    scene = benchkit.new_file()
    bpy.ops.thick_surfaces.add_demo(preset=preset)
    scene.render.resolution_x, scene.render.resolution_y = (_SCALE * it for it in TILE)
    for light in bpy.data.lights:
        if light.type == "SUN":
            light["godot"] = {"directional_shadow_max_distance": 12.0}
    nodes = {node.type: node for node in scene.world.node_tree.nodes}
    sky = nodes["TEX_ENVIRONMENT"].image
    pixels = np.array(sky.pixels, np.float32).reshape(*sky.size[::-1], 4)[..., :3]
    pixels *= nodes["BACKGROUND"].inputs["Strength"].default_value
    # The middle of a panorama is at +X in Blender, and at Blender's -Y in Godot.
    turned = np.roll(pixels, -math.floor(sky.size[0] / 4), axis=1)
    (project.folder / f"{preset}.exr").write_bytes(finish(encoder.encode(turned)))
    project.shoot(
        preset,
        gltf=project.gltf(preset),
        replace={it.name: project.export(it) for it in bpy.data.materials if kinds.find(it)},
        shadowless=[it.active_material.name for it in scene.objects if not it.visible_shadow],
        sky=f"{preset}.exr",
        environment={"background_mode": _SKY_BACKGROUND, "tonemap_mode": _AGX},
        frames=2,
    )
