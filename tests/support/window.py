"""Drives the real window from inside Blender. `window_launch` starts it.

A script is a generator that yields the seconds to leave Blender alone.
"""

import importlib
import json
import os
import sys
import time
import traceback
from collections.abc import Callable, Generator
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bpy_extras.view3d_utils import location_3d_to_region_2d
from numpy.typing import NDArray

Script = Generator[float, None, Any]

MODULE = "bl_ext.user_default.thick_surfaces"
FOLDER = Path(os.environ["SCREEN_DIR"])
WIDTH, HEIGHT = 1600, 1000

results: dict[str, Any] = {}


def play(script: Script) -> None:
    """Run a script to its end, write `results`, and quit."""
    bpy.context.preferences.view.show_splash = False
    bpy.context.preferences.view.smooth_view = 0
    bpy.context.preferences.view.show_tooltips = False
    bpy.context.preferences.view.use_save_prompt = False

    def step() -> float | None:
        try:
            return next(script)
        except StopIteration:
            results["finished"] = True
        except Exception:
            traceback.print_exc()
        finally:
            (FOLDER / "results.json").write_text(json.dumps(results, indent=1))
        bpy.ops.wm.quit_blender()
        return None

    bpy.app.timers.register(step, first_interval=0.5, persistent=True)


def install() -> None:
    """What Preferences > Install from Disk does."""
    bpy.ops.extensions.package_install_files(
        filepath=os.environ["THICK_SURFACES_ZIP"], repo="user_default", enable_on_install=True
    )


def module(name: str) -> Any:
    """A module of the installed copy."""
    return importlib.import_module(f"{MODULE}.{name}")


def window(index: int = 0) -> Any:
    return bpy.context.window_manager.windows[index]


def area(index: int = 0) -> Any:
    return next(it for it in window(index).screen.areas if it.type == "VIEW_3D")


def space(index: int = 0) -> Any:
    return area(index).spaces.active


def region(kind: str = "WINDOW", index: int = 0) -> Any:
    return [it for it in area(index).regions if it.type == kind][-1]


def in_viewport() -> Any:
    """A context in which operators act as if called from the 3D viewport."""
    return bpy.context.temp_override(window=window(), area=area(), region=region())


def open_sidebar() -> Script:
    """Press N and choose our tab."""
    if not space().show_region_ui:
        yield from press("N")
    yield from until(lambda: region("UI").width > 1)
    yield 0.3
    region("UI").active_panel_category = "Thick Surfaces"
    region("UI").tag_redraw()
    yield 0.3


def pixel_of(point: Any, where: Any = None) -> tuple[int, int]:
    """Where in its window a point of the world shows."""
    where = where or region()
    x, y = location_3d_to_region_2d(where, where.data, point)
    return int(x) + where.x, int(y) + where.y


def press(key: str, at: tuple[int, int] | None = None, **modifiers: bool) -> Script:
    """Press and release a key or a mouse button, over the viewport unless `at` says where."""
    x, y = at or (region().x + 200, region().y + 100)
    window().event_simulate("MOUSEMOVE", "NOTHING", x=x, y=y)
    yield 0.1
    for value in ("PRESS", "RELEASE"):
        window().event_simulate(key, value, x=x, y=y, **modifiers)
    yield 0.1


def until(condition: Callable[[], Any], seconds: float = 60.0) -> Script:
    """Wait for a condition, and return whether it came."""
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        yield 0.1
    return True


def at_rest() -> Script:
    """Wait until the preview has finished refining and the screen stays as it is."""
    last, same = screen(), 0
    deadline = time.monotonic() + 240
    while same < 4 and time.monotonic() < deadline:
        yield 0.25
        preview = sys.modules.get(f"{MODULE}.viewport.preview")
        busy = preview and bpy.app.timers.is_registered(preview._settle)
        busy = busy or bpy.app.is_job_running("SHADER_COMPILATION")
        now = screen()
        last, same = now, same + 1 if np.array_equal(now, last) and not busy else 0


def screen() -> NDArray[np.uint8]:
    """The X server's own pixels, (rows, columns, 3) with row 0 at the bottom."""
    data = (FOLDER / "Xvfb_screen0").read_bytes()[-WIDTH * HEIGHT * 4 :]
    return np.frombuffer(data, np.uint8).reshape(HEIGHT, WIDTH, 4)[::-1, :, 2::-1]


def colors_at(points: Any, where: Any = None, index: int = 0) -> list[list[float]]:
    """The display colour, 0 to 1, around each point of the world."""
    pixels = screen()
    spots = np.add([pixel_of(it, where) for it in points], (window(index).x, window(index).y))
    return [
        (np.median(pixels[y - 2 : y + 3, x - 2 : x + 3], axis=(0, 1)) / 255).round(3).tolist()
        for x, y in spots
    ]


def screenshot(name: str, part: Any = None) -> None:
    """Save the screen, or an area of it, as a PNG."""
    pixels = screen()
    if part:
        pixels = pixels[part.y : part.y + part.height, part.x : part.x + part.width]
    rgba = np.dstack([pixels / 255, np.ones(pixels.shape[:2])]).astype(np.float32)
    with bpy.data.temp_data() as data:
        image = data.images.new(name, *pixels.shape[1::-1])
        image.pixels.foreach_set(rgba.ravel())
        image.save(filepath=str(FOLDER / f"{name}.png"))
