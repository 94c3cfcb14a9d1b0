"""The nodes' figures in docs/accuracy.md. A folder as argument gets their picture."""

import sys
import tempfile
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from PIL import Image

import thick_surfaces
from tests.support import node_measures, node_scenes
from thick_surfaces.viewport import context
from tools.benchkit import new_file

SIZE = (400, 225)
# For Cycles and for EEVEE, which is slow without a GPU. Dithered fabric needs more than water.
SAMPLES = {"CURTAIN": (32, 16), "POOL": (8, 4)}


def table(scratch: Path) -> list[str]:
    """The worst error of each measure."""
    masks = [
        (mask, h)
        for mask in (node_scenes.binary_mask(), node_scenes.soft_mask())
        for h in (1, 3, 6)
    ]
    new_file()
    cycles, eevee = np.abs(node_measures.transmittance_errors(masks, scratch))
    shadows, features = [], []
    for mask, _ in masks[::3]:
        new_file()
        shadows.append(node_measures.shadow_errors(mask, 6, scratch))
    for layer in node_measures.LAYERS:
        new_file()
        features.append(node_measures.feature_error(layer, 55, scratch))
    return [
        "| Measure | Worst error |",
        "|---|---|",
        f"| Transmittance, Cycles | {cycles.max():.3f} |",
        f"| Transmittance, EEVEE | {eevee.max():.3f} |",
        f"| A sun's shadow, Cycles | {np.abs(shadows).max():.3f} |",
        f"| Place of ground features, Cycles | {max(features):.2f} pixels |",
    ]


def pictures(directory: Path) -> None:
    """The demos in the preview, Cycles and EEVEE."""
    with tempfile.TemporaryDirectory() as scratch:
        rows = [_three_ways(preset, Path(scratch) / "shot.png") for preset in ("CURTAIN", "POOL")]
    Image.fromarray(np.vstack(rows)).save(directory / "rendering.jpg", quality=88)


def _three_ways(preset: str, path: Path) -> Any:
    def shot() -> Any:
        with Image.open(path) as image:
            return np.asarray(image.convert("RGB"))

    scene: Any = new_file()
    bpy.ops.thick_surfaces.add_demo(preset=preset)
    scene.render.resolution_x, scene.render.resolution_y = SIZE
    scene.render.filepath = str(path)
    bpy.ops.thick_surfaces.render_preview(filepath=str(path), samples=4)
    shots = [shot()]
    for material in bpy.data.materials:
        if material.thick_surface.kind != "NONE":
            bpy.ops.thick_surfaces.build_nodes(material=material.name)
    bpy.ops.thick_surfaces.raise_bounces()
    scene.cycles.samples, scene.eevee.taa_render_samples = SAMPLES[preset]
    node_scenes.without_anisotropy()
    for engine in ("CYCLES", node_scenes.EEVEE):
        scene.render.engine = engine
        bpy.ops.render.render(write_still=True)
        shots.append(shot())
    return np.hstack(shots)


def main() -> None:
    context.ensure()
    thick_surfaces.register()
    with tempfile.TemporaryDirectory() as scratch:
        print("\n".join(table(Path(scratch))), flush=True)
    if len(sys.argv) > 1:
        pictures(Path(sys.argv[1]))


if __name__ == "__main__":
    main()
