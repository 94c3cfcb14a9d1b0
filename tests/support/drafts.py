"""Small drafts, and cloth woven from them."""

import bpy
import numpy as np

from tests.support import node_scenes, scenes

ops = bpy.ops.thick_surfaces

WIF = """[WIF]
Version=1.1
[WEAVING]
Shafts=4
Treadles=4
Rising Shed=true
[WARP]
Threads=6
Color=1
[WEFT]
Threads=5
Color=2
[COLOR PALETTE]
Range=0,255
[COLOR TABLE]
1=255,0,0
2=0,0,255
3=0,255,0
[WARP COLORS]
2=3
[THREADING]
1=1
2=2
3=3
4=4
5=2
6=1
[TIEUP]
1=1,2
2=2,3
3=3,4
4=1
[TREADLING]
1=1
2=2
3=3
4=4
5=2,4
"""
LIFTS = np.array(
    [
        [1, 1, 0, 0, 1, 1],
        [0, 1, 1, 0, 1, 0],
        [0, 0, 1, 1, 0, 0],
        [1, 0, 0, 0, 0, 1],
        [1, 1, 1, 0, 1, 1],
    ],
    bool,
)
"""Of `WIF`, worked out from its text: the first row is pick 1."""
WARP_CHANNELS, WEFT_CHANNEL = np.array([0, 1, 0, 0, 0, 0]), 2
"""The one channel that each of its threads has."""


def sheet(size=1.0, **settings):
    """Matte cloth on a sheet whose corner is the origin, with 1 thread a cm, under a sky."""
    bpy.context.scene.thick_surfaces.use_scene_lights = True
    scenes.world((1, 1, 1))
    settings = {"weave": "DRAFT", "openness": 0.0, "translucency": 0.0} | settings
    material = scenes.material("FABRIC", **settings)
    scenes.sheet(material, size, np.multiply(scenes.SQUARE, size), (size / 2, size / 2, 0))
    material.thick_surface.fabric.threads_per_cm = 1
    return material


def loaded(folder, text=WIF, **settings):
    path, material = folder / "draft.wif", sheet(twist=0, fibre=0, **settings)
    path.write_text(text)
    ops.load_draft(material=material.name, filepath=str(path))
    return material


def dress(material):
    """Give a cloth all that a loom can: stripes of their own widths, a figure and a density."""
    fabric, noise = material.thick_surface.fabric, np.random.default_rng(0).random((4, 4))
    fabric.weave, fabric.figure_ends = "DRAFT", 16
    fabric.figure_image, fabric.density_image = scenes.image(noise), scenes.image(noise.T)
    ops.set_thread_count(material=material.name, text="W3 LR5")
    fabric.warp[0].width, fabric.weft[1].spacing = 1.5, 1.4
    return scenes.baked(material)


def look(threads, pixels, theta=0.0, phi=0.0, middle=None):
    """At this many centimetres of the cloth: by default, those from its corner."""
    middle = (threads / 200,) * 2 if middle is None else middle
    scenes.camera(theta, phi, width=threads / 100, pixels=(pixels,) * 2, target=(*middle, 0))


def both(material, folder, samples=16):
    """The preview's picture and Cycles's."""
    node_scenes.with_nodes(material)
    return scenes.render(samples=2), scenes.cycles(folder, samples)


def repeats_across(picture):
    """The strongest number of waves along the picture's rows, and along its columns."""
    profiles = (picture.mean(axis) - picture.mean() for axis in (0, 1))
    return [
        np.abs(np.fft.rfft(it * np.hanning(len(it)), 16 * len(it))).argmax() / 16 for it in profiles
    ]
