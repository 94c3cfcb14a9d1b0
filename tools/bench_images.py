"""What the Bake operator costs as a whole, from files on disk to a saved .blend.

Each case runs in a process of its own, so that its peak memory counts Blender's buffers too.
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import bpy
import numpy as np
from PIL import Image

import thick_surfaces
from tests import scenes
from thick_surfaces.materials import baking, baking_meshes
from tools import benchkit, fabric_views
from tools.benchkit import Row

ROOT = Path(__file__).resolve().parents[1]


def cases() -> Iterator[Row]:
    for size in (1024, 4096):
        with tempfile.TemporaryDirectory() as folder:
            _write_sources(Path(folder), size)
            for kind in ("FABRIC", "RELIEF"):
                yield from _rows(kind, size, Path(folder))


def _write_sources(folder: Path, size: int) -> None:
    """As downloaded sets have them: an 8-bit PNG mask, 16-bit PNG heights and a JPEG colour."""
    lace = fabric_views.lace(size)
    Image.fromarray(np.rint(lace * 255).astype(np.uint8)).save(folder / "FABRIC.png")
    coarse = np.random.default_rng(0).random((size // 16, size // 16), np.float32)
    hills = np.asarray(Image.fromarray(coarse).resize((size, size), Image.BICUBIC)).clip(0, 1)
    Image.fromarray(np.rint(hills * 65535).astype(np.uint16)).save(folder / "RELIEF.png")
    colour = np.dstack([hills, hills * 0.7 + lace * 0.1, lace * 0.3])
    Image.fromarray(np.rint(colour * 255).astype(np.uint8)).save(folder / "colour.jpg", quality=90)


def _rows(kind: str, size: int, folder: Path) -> Iterator[Row]:
    command = [sys.executable, "-m", "tools.bench_images", kind, str(folder)]
    subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
    found = json.loads((folder / "result.json").read_text())
    name = f"Bake of {kind.lower()} with colour, {size}² files"
    yield Row(name, [found["seconds"]], "s")
    yield Row(f"{name}: longest freeze", [found["freeze"]], "s", at_most=0.3, note=found["where"])
    note = "one call of Blender's, when the map is first drawn"
    yield Row(f"{name}: decoding the largest map", [found["decode"]], "s", at_most=0.3, note=note)
    limit = 1.5 if kind == "FABRIC" else None
    yield Row(f"{name}: peak memory", [found["peak"] / 1e9], "GB", limit, note="the whole process")
    yield Row(f"{name}: added to the .blend", [found["added"] / 1e6], "MB")


def _measure(kind: str, folder: Path) -> dict[str, float | str]:
    """A freeze is one step of the bake: the window redraws between steps."""
    benchkit.new_file()
    slot = "opacity_image" if kind == "FABRIC" else "height_image"
    shape, colour = (bpy.data.images.load(str(folder / n)) for n in (f"{kind}.png", "colour.jpg"))
    material = scenes.material(kind, color_image=colour, **{slot: shape})
    scenes.sheet(material)
    before = _saved_size(folder)
    marks = [(time.perf_counter(), "the start")]
    for steps in (baking_meshes.check(material), baking.steps(material)):
        marks += [(time.perf_counter(), _innermost(steps)) for _ in steps]
    marks.append((time.perf_counter(), "storing"))
    pauses = np.diff([moment for moment, _ in marks])
    return {
        "seconds": float(pauses.sum()),
        "freeze": float(pauses.max()),
        "where": f"in {marks[pauses.argmax() + 1][1]}",
        "peak": _peak_bytes(),
        "added": _saved_size(folder) - before,
        "decode": max(_decoding(image) for image in bpy.data.images if image.packed_file),
    }


def _decoding(image: bpy.types.Image) -> float:
    image.buffers_free()
    return benchkit.seconds(lambda: image.size[0])


def _peak_bytes() -> int:
    """Not `getrusage`, whose peak a process inherits from the one that started it."""
    fields = Path("/proc/self/status").read_text().split()
    return 1024 * int(fields[fields.index("VmHWM:") + 1])


def _innermost(steps: object) -> str:
    """The function that a generator of nested steps has paused in."""
    while inner := steps.gi_yieldfrom or steps.gi_frame.f_locals.get("steps"):
        if not getattr(inner, "gi_frame", None):
            break
        steps = inner
    return f"{Path(steps.gi_code.co_filename).stem}.{steps.__name__}"


def _saved_size(folder: Path) -> int:
    path = folder / "saved.blend"
    bpy.ops.wm.save_as_mainfile(filepath=str(path), copy=True, compress=False)
    return path.stat().st_size


if __name__ == "__main__":
    thick_surfaces.register()
    try:
        result = _measure(sys.argv[1], Path(sys.argv[2]))
        (Path(sys.argv[2]) / "result.json").write_text(json.dumps(result))
    finally:
        thick_surfaces.unregister()
