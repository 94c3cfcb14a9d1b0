"""What the Bake operator costs as a whole, from files on disk to a saved .blend.

Each case runs in a process of its own, so that its peak memory counts Blender's buffers too. A
freeze is one step of the bake, as the window redraws between steps. It is taken in CPU time over
all threads, which other load on the machine does not stretch, and which a software driver's
drawing counts in.
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from PIL import Image

import thick_surfaces
from tests.support import fabric_views, scenes
from thick_surfaces.bake.steps import finish
from thick_surfaces.host import caches
from thick_surfaces.materials import baking
from thick_surfaces.materials.baking import meshes
from thick_surfaces.materials.store import encoder
from thick_surfaces.operators.bake import prepare_drawing
from thick_surfaces.viewport import context
from tools import benchkit
from tools.benchkit import Row

ROOT = Path(__file__).resolve().parents[1]
LONGEST_FREEZE = 0.3
# The kind, its mask or heights, and how the case is called. The EXR is packed.
CASES = (
    ("FABRIC", "mask.png", "fabric"),
    ("RELIEF", "heights.png", "relief"),
    ("RELIEF", "heights.exr", "relief from a packed float EXR"),
)


def cases() -> Iterator[Row]:
    for size in (1024, 4096):
        with tempfile.TemporaryDirectory() as folder:
            _write_sources(Path(folder), size)
            for kind, file, name in CASES[: 3 if size == 4096 else 2]:
                yield from _rows(f"Bake of {name} with colour, {size}²", kind, Path(folder) / file)


def _write_sources(folder: Path, size: int) -> None:
    """As downloaded sets have them: an 8-bit PNG mask, 16-bit or float heights, a JPEG colour."""
    lace = fabric_views.lace(size)
    Image.fromarray(np.rint(lace * 255).astype(np.uint8)).save(folder / "mask.png")
    coarse = np.random.default_rng(0).random((size // 16, size // 16), np.float32)
    hills = np.asarray(Image.fromarray(coarse).resize((size, size), Image.BICUBIC)).clip(0, 1)
    Image.fromarray(np.rint(hills * 65535).astype(np.uint16)).save(folder / "heights.png")
    (folder / "heights.exr").write_bytes(finish(encoder.encode(np.dstack([hills] * 3))))
    colour = np.dstack([hills, hills * 0.7 + lace * 0.1, lace * 0.3])
    Image.fromarray(np.rint(colour * 255).astype(np.uint8)).save(folder / "colour.jpg", quality=90)


def _rows(name: str, kind: str, file: Path) -> Iterator[Row]:
    command = [sys.executable, "-m", "tools.bench_images", kind, str(file)]
    subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
    found = json.loads(file.with_name("result.json").read_text())
    yield Row(name, [found["seconds"]], "s")
    for fact, label, limit, note in (
        ("freeze", "longest freeze", LONGEST_FREEZE, found["where"]),
        ("first", "first draw", LONGEST_FREEZE, "1920 × 1080 under a sun, with its shadow maps"),
        ("later", "a later draw", None, "the same picture, once the textures are made"),
        ("cold", "compiling its shaders", None, "once a session; it adds to the first draw"),
        ("reopened", "first draw of the saved file", None, "it decodes the stored maps"),
    ):
        yield Row(f"{name}: {label}", [found[fact]], "CPU s", limit, note=note)
    limit = 1.5 if kind == "FABRIC" else None
    yield Row(f"{name}: peak memory", [found["peak"] / 1e9], "GB", limit, note="the whole process")
    yield Row(f"{name}: added to the .blend", [found["added"] / 1e6], "MB")


def _measure(kind: str, file: Path) -> dict[str, float | str]:
    """Bake as the window's operator does, draw, and draw again with nothing kept."""
    benchkit.new_file()
    context.ensure()
    scenes.camera(40, 20, pixels=(1920, 1080))
    scenes.light()
    sources = [bpy.data.images.load(str(path)) for path in (file, file.with_name("colour.jpg"))]
    if file.suffix == ".exr":
        sources[0].pack()
    slot = "opacity_image" if kind == "FABRIC" else "height_image"
    material = scenes.material(kind, color_image=sources[1], **{slot: sources[0]})
    scenes.sheet(material)
    before = _saved_size(file.parent)

    start, marks = time.perf_counter(), [(time.process_time(), "the start")]
    for steps in (meshes.check(material), baking.steps(material, prepare_drawing)):
        marks += [(time.process_time(), _innermost(steps)) for _ in steps]
    marks.append((time.process_time(), "storing"))
    pauses = np.diff([moment for moment, _ in marks])
    found = {
        "seconds": time.perf_counter() - start,
        "freeze": float(pauses.max()),
        "where": f"in {marks[pauses.argmax() + 1][1]}",
        "peak": _peak_bytes(),
    }
    cold = _cpu_seconds(scenes.render)
    found["added"] = _saved_size(file.parent) - before
    _forget_textures()
    found["reopened"] = _cpu_seconds(scenes.render)

    # The same bake again, now that every shader that it is drawn with is compiled.
    material.thick_surface.bake.parts.clear()
    _forget_textures()
    finish(baking.steps(material, prepare_drawing))
    found["first"] = _cpu_seconds(scenes.render)
    found["later"] = _cpu_seconds(scenes.render)
    found["cold"] = max(cold - found["first"], 0.0)
    return found


def _forget_textures() -> None:
    caches.clear()
    for image in bpy.data.images:
        image.buffers_free()


def _cpu_seconds(job: Callable[[], Any]) -> float:
    start = time.process_time()
    job()
    return time.process_time() - start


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
        Path(sys.argv[2]).with_name("result.json").write_text(json.dumps(result))
    finally:
        thick_surfaces.unregister()
