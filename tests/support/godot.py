"""A Godot project that is filled from Blender scenes, and drawn by the real engine."""

import json
import math
import os
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix

from tests.support.paths import CHECKOUT, SUPPORT
from thick_surfaces.bake import colors
from thick_surfaces.export.folder import stem_of

RENDERERS = ("forward_plus", "gl_compatibility")
SMALL_SHADOW_MAPS = "[rendering]\nlights_and_shadows/directional_shadow/size=1024\n"
# Values of Godot's enums.
_COLOR_BACKGROUND, _COLOR_AMBIENT, _ORTHOGONAL, _KEEP_WIDTH = 1, 2, 1, 0


@dataclass
class Drawn:
    """Pictures are (rows, columns, 4) from 0 to 1, in sRGB, with row 0 at the bottom."""

    pictures: dict[str, np.ndarray]
    materials: dict[str, Any]

    def linear(self, name: str) -> np.ndarray:
        return colors.srgb_to_linear(self.pictures[name][..., :3])


class Project:
    """Collects materials and shots, since Godot takes far longer to start than to draw."""

    def __init__(self, folder: Path, settings: str = "") -> None:
        self.folder = folder
        self.materials: list[str] = []
        self.shots: list[dict[str, Any]] = []
        (folder / "project.godot").write_text(f"config_version=5\n{settings}")
        shutil.copy(SUPPORT / "godot_shots.gd", folder)

    def export(self, material: Any, inside: str = "art/a folder") -> str:
        """Export it elsewhere and move the files in, as a user would. Returns its path."""
        outside, place = self.folder / ".export", self.folder / inside
        options = {"material": material.name, "directory": str(outside), "target": "GODOT"}
        assert bpy.ops.thick_surfaces.export(**options) == {"FINISHED"}
        place.mkdir(parents=True, exist_ok=True)
        for file in outside.iterdir():
            assert not (place / file.name).exists(), "two materials have one name"
            file.rename(place / file.name)
        self.materials.append(f"{inside}/{stem_of(material.name)}.tres")
        return self.materials[-1]

    def gltf(self, name: str, **options: Any) -> str:
        """The scene's meshes, through Blender's exporter."""
        bpy.ops.export_scene.gltf(filepath=str(self.folder / f"{name}.glb"), **options)
        return f"{name}.glb"

    def shoot(self, name: str, *, ambient: float = 0.0, **content: Any) -> None:
        """A picture from the scene's camera, in the light of its suns and point lamps.

        `quads` are from `quad`. `gltf` is a file, whose materials of the names in `replace` give
        way to exported ones. `uniforms` are set on every exported material.
        """
        scene: Any = bpy.context.scene
        bpy.context.view_layer.update()
        environment = {
            "background_mode": _COLOR_BACKGROUND,
            "background_color": [ambient] * 3,
            "ambient_light_source": _COLOR_AMBIENT,
            "ambient_light_color": [ambient] * 3,
        }
        shot = {
            "name": name,
            "size": [scene.render.resolution_x, scene.render.resolution_y],
            "view": _rows(scene.camera.matrix_world),
            "camera": _lens(scene.camera.data),
            "environment": environment,
            "lights": [_light(it) for it in scene.objects if it.type == "LIGHT"],
            **{"transparent": False, "frames": 2, "gltf": "", "sky": ""},
            **{"quads": [], "shadowless": [], "replace": {}, "uniforms": {}},
        }
        self.shots.append(shot | content)

    def draw(self, renderer: str) -> Drawn:
        """Import what is new, and draw every shot. Any error in Godot's log fails."""
        job = {"materials": self.materials, "shots": self.shots}
        (self.folder / "shots.json").write_text(json.dumps(job))
        if not (self.folder / ".godot").exists():
            self._run("--headless", "--import")
        out = self.folder / f".{renderer}"
        out.mkdir(exist_ok=True)
        self._run(
            *("--rendering-method", renderer, "--resolution", "64x64", "--fixed-fps", "10"),
            *("--audio-driver", "Dummy", "--script", "godot_shots.gd", "--", str(out)),
        )
        report = json.loads((out / "report.json").read_text("utf-8"))
        assert report["method"] == renderer, "Godot fell back to another renderer"
        pictures = {
            it["name"]: np.fromfile(out / it["name"], np.uint8).reshape(*it["size"][::-1], 4)
            for it in self.shots
        }
        return Drawn({name: it[::-1] / 255 for name, it in pictures.items()}, report["materials"])

    def _run(self, *arguments: str) -> None:
        home = {f"XDG_{it}_HOME": str(self.folder / ".home") for it in ("CONFIG", "DATA")}
        done = subprocess.run(
            [CHECKOUT / "tools" / "on_screen.sh", "godot", "--path", self.folder, *arguments],
            env=os.environ | home | {"LC_ALL": "C.UTF-8"},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            timeout=900,
            check=False,
        )
        faults = [line for line in done.stdout.splitlines() if "ERROR" in line or line[:2] == "E "]
        assert done.returncode == 0 and not faults, "\n".join([*faults[:12], done.stdout[-1500:]])


def quad(material: str | dict[str, Any], side: float = 1.0, z: float = 0.0) -> dict[str, Any]:
    """Godot's own QuadMesh, placed as `scenes.sheet`.

    `material` is an exported one's path, or the settings of a StandardMaterial3D.
    """
    matrix = Matrix.Translation((0, 0, z)) @ Matrix.Scale(side, 4)
    return {"material": material, "matrix": _rows(matrix)}


def _rows(matrix: Matrix) -> list[list[float]]:
    return [list(row) for row in matrix]


def _lens(camera: Any) -> dict[str, Any]:
    lens = {"keep_aspect": _KEEP_WIDTH, "near": camera.clip_start, "far": camera.clip_end}
    if camera.type == "ORTHO":
        return lens | {"projection": _ORTHOGONAL, "size": camera.ortho_scale}
    return lens | {"fov": math.degrees(camera.angle_x)}


def _light(obj: Any) -> dict[str, Any]:
    """At an energy of 1, Godot's lights show a white surface that faces them as white."""
    light = obj.data
    settings = {"light_color": list(light.color), "shadow_enabled": light.use_shadow}
    if light.type == "SUN":
        kind = "DirectionalLight3D"
        settings |= {"light_energy": light.energy / math.pi}
    else:
        kind = "OmniLight3D"
        energy = light.energy / (4 * math.pi**2)
        settings |= {"light_energy": energy, "omni_attenuation": 2.0, "omni_range": 50.0}
    settings |= light.get("godot", {})
    return {"type": kind, "settings": settings, "matrix": _rows(obj.matrix_world)}
