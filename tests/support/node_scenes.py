"""What the tests of the render nodes share. As a script, it is a render farm with no add-on."""

import subprocess
import sys
from pathlib import Path

import bpy
import numpy as np

from tests.support import scenes
from tests.support.paths import CHECKOUT

EEVEE = "BLENDER_EEVEE_NEXT" if bpy.app.version < (5, 0) else "BLENDER_EEVEE"


def binary_mask():
    """Bars of two widths and an L-shaped knot, so that no flip or turn goes unnoticed."""
    mask = np.zeros((16, 24), np.float32)
    mask[:3], mask[:, :2], mask[7:9, 8:16], mask[7:13, 8:10] = 1, 1, 1, 1
    return mask


def soft_mask():
    """Wavy threads that are mostly mid-tones."""
    y, x = np.indices((32, 32)) * (2 * np.pi / 32)
    threads = np.maximum(np.sin(2 * x + np.sin(y)), 0.8 * np.sin(3 * y + x))
    return np.round(threads.clip(0, 1) ** 2 * 255) / 255


def fabric(mask=None, **settings):
    mask = binary_mask() if mask is None else mask
    return scenes.material("FABRIC", opacity_image=scenes.image(mask), **settings)


def with_own_nodes(material):
    """With the Principled BSDF that a new material has from 5.0 on."""
    if material.node_tree is None:
        material.use_nodes = True
    return material


def with_nodes(material):
    assert bpy.ops.thick_surfaces.build_nodes(material=material.name) == {"FINISHED"}
    return material


def blurred(picture, size=4):
    """Means over blocks of pixels."""
    rows, columns = picture.shape[0] // size, picture.shape[1] // size
    return picture.reshape(rows, size, columns, size, *picture.shape[2:]).mean((1, 3))


def brightness_with_every_mapping(material, directory, extension="MIRROR"):
    """In Cycles, which draws a shader black when it outgrows its stack."""
    surface = material.thick_surface
    surface.extension, surface.rotation, surface.projection = extension, 0.2, "BOX"
    scenes.sheet(material)
    scenes.light("POINT", 100)
    scenes.world((1, 1, 1))
    scenes.camera(30, width=0.3, pixels=(16, 16), target=(0.25, 0.25, 0))
    with_nodes(material)
    return scenes.cycles(directory, 2)[..., :3].mean()


def without_anisotropy():
    """Mesa 22's software driver streaks where neighbouring pixels read far-apart texels."""
    for owner in (bpy.context.scene.render, bpy.context.preferences.system):
        if hasattr(owner, "anisotropic_filter"):
            owner.anisotropic_filter = "FILTER_0"


def farm(directory, *jobs, file=None):
    """Render each (engine, frame) of a file, or of the open one, in a process with no add-on."""
    path = directory / "farm.blend"
    if file:
        path.write_bytes(file.read_bytes())
    else:
        bpy.ops.wm.save_as_mainfile(filepath=str(path), copy=True)
    command = [
        sys.executable,
        "-m",
        "tests.support.node_scenes",
        path,
        *(f"{e}:{f}" for e, f in jobs),
    ]
    result = subprocess.run(command, cwd=CHECKOUT, capture_output=True, text=True, timeout=900)
    assert result.returncode == 0, result.stdout + result.stderr
    return [np.load(directory / f"{index}.npy") for index in range(len(jobs))]


def _render_jobs(path, *jobs):
    bpy.ops.wm.open_mainfile(filepath=path, use_scripts=False)
    assert not hasattr(bpy.types.Material, "thick_surface")
    scene, directory = bpy.context.scene, Path(path).parent
    for index, job in enumerate(jobs):
        engine, frame = job.split(":")
        scene.frame_set(int(frame))
        np.save(
            directory / f"{index}.npy",
            _eevee(directory) if engine == EEVEE else scenes.cycles(directory, 32),
        )


def _eevee(directory):
    scene = bpy.context.scene
    scene.render.engine, scene.eevee.taa_render_samples = EEVEE, 8
    scene.render.filter_size = 1.0
    if bpy.app.version < (5, 0):
        # With no loops, every step is an image node, and a software driver takes many minutes.
        bpy.context.preferences.system.anisotropic_filter = "FILTER_0"
    scene.render.image_settings.file_format = "OPEN_EXR"
    scene.render.filepath = str(directory / "eevee.exr")
    bpy.ops.render.render(write_still=True)
    return scenes.read(scene.render.filepath)


if __name__ == "__main__":
    _render_jobs(*sys.argv[1:])
