"""A plain set that shows off any one material, for the command line's preview."""

import bpy
import numpy as np

from .kit import DemoSet


def build(demo: DemoSet, material: bpy.types.Material) -> None:
    """Fabric hangs in pleats before a dark wall; relief lies flat, seen at a slant."""
    demo.sky((0.3, 0.42, 0.65), (0.7, 0.72, 0.75), (0.2, 0.19, 0.18))
    demo.sun((-0.6, -0.5, 0.7), 3.0)
    if material.thick_surface.kind == "RELIEF":
        material.thick_surface.tiling = (6.0, 6.0)
        demo.plane("Relief", (0.0, 1.0, 0.0), (6.0, 6.0), material)
        demo.camera((0.3, -1.5, 1.3), (0.0, 0.0, 0.0))
        return
    x, z = np.meshgrid(np.linspace(-1.0, 1.0, 300), (-0.6, 0.6))
    y = 0.09 * np.sin(x * 16.0)
    # UVs follow the cloth's own length, so that the pleats do not stretch the pattern.
    along = np.hypot(np.gradient(x, axis=1), np.gradient(y, axis=1)).cumsum(axis=1)
    demo.grid("Fabric", np.dstack([x, y, z]), np.dstack([along, z]) * 2.0, material)
    demo.box("Wall", (0.0, 1.0, 0.0), (8.0, 0.1, 5.0), demo.plain("Wall", (0.03, 0.05, 0.08)))
    demo.camera((0.5, -2.2, 0.1), (0.0, 0.0, 0.0))
