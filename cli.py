"""The `thick-surfaces` command, for pipelines. It runs on the `bpy` wheel, with no window."""

import argparse
import math
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .materials.errors import UserError, from_operator

if TYPE_CHECKING:
    from .materials.properties import ThickSurface

_DEMOS = ("curtain", "pool", "puddles", "raindrops", "stones")
# Options of `bake` that set a property, by the kind that they belong to.
_KIND_OPTIONS = {"fabric": ("thickness",), "relief": ("depth", "level")}
_SWATCH_CENTIMETRES = 10
_MAIN_FILES = {"glsl": ".json", "godot": ".tres"}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command. Returns 0, or 1 for bad input; a bad command line exits with 2."""
    parser = _parser()
    options = parser.parse_args(arguments)
    for kind, names in _KIND_OPTIONS.items():
        for name in names:
            if getattr(options, name, None) is not None and options.kind != kind:
                parser.error(f"--{name} needs --kind {kind}")
    try:
        _start()
        for path in options.run(options):
            print(path)
    except UserError as error:
        print(f"thick-surfaces: {error}", file=sys.stderr)
        return 1
    return 0


def _parser() -> argparse.ArgumentParser:
    shared = argparse.ArgumentParser(add_help=False)
    shared.add_argument("-o", "--output", type=Path, default=Path(), metavar="DIR", help="folder")
    shared.add_argument(
        "--size", type=_size, default=(960, 600), metavar="WxH", help="of pictures (960x600)"
    )
    shared.add_argument("--samples", type=_count, default=4, help="in each pixel (4)")

    parser = argparse.ArgumentParser(prog="thick-surfaces", description=__doc__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    demo = commands.add_parser("demo", parents=[shared], help="bake and draw the demos")
    demo.add_argument(
        "names", nargs="*", type=_demo, metavar="NAME", help=f"{', '.join(_DEMOS)} (the first two)"
    )
    demo.set_defaults(run=_draw_demos)

    bake = commands.add_parser(
        "bake", parents=[shared], help="write an image's maps, a shader and a preview"
    )
    bake.add_argument("image", type=Path, metavar="IMAGE", help="a mask, or a height map")
    bake.add_argument("--kind", choices=tuple(_KIND_OPTIONS), default="fabric")
    bake.add_argument("--color", type=Path, metavar="IMAGE", help="a colour image")
    bake.add_argument("--invert", action="store_true", help="black is thread, or white is deep")
    bake.add_argument("--thickness", type=_amount, help="fabric: in texels (the thread width)")
    bake.add_argument("--depth", type=_amount, help="relief: in world units (0.1)")
    bake.add_argument("--level", type=_share, help="relief: height of water, 0 to 1 (dry)")
    _add_export_options(bake)
    bake.set_defaults(run=_bake)

    draft = commands.add_parser(
        "draft", parents=[shared], help="weave a WIF file, and write its shader, preview and draft"
    )
    draft.add_argument("file", type=Path, metavar="WIF", help="a weaving draft")
    draft.add_argument("--threads-per-cm", type=_thread_count, default=12.0, help="of warp (12)")
    draft.add_argument("--openness", type=_share, default=0.05, help="share of holes (0.05)")
    _add_export_options(draft)
    draft.set_defaults(run=_weave)
    return parser


def _add_export_options(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--target",
        type=str.lower,
        choices=tuple(_MAIN_FILES),
        default="glsl",
        help="a GLSL function and its parameters, or a Godot material (glsl)",
    )
    command.add_argument("--overwrite", action="store_true", help="replace files of the same names")


def _demo(text: str) -> str:
    if text.lower() not in _DEMOS:
        raise argparse.ArgumentTypeError(f'"{text}" is not one of {", ".join(_DEMOS)}')
    return text.lower()


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f'"{text}" is not a whole number from 1 up')
    return int(text)


def _size(text: str) -> tuple[int, int]:
    width, cross, height = text.lower().partition("x")
    if not cross:
        raise argparse.ArgumentTypeError(f'"{text}" is not a size such as 960x600')
    return _count(width), _count(height)


def _amount(text: str, most: float = 1e4) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not 0.0 <= number <= most:
        raise argparse.ArgumentTypeError(f'"{text}" is not a number from 0 to {most:g}')
    return number


def _share(text: str) -> float:
    return _amount(text, 1.0)


def _thread_count(text: str) -> float:
    if (count := _amount(text, 1000.0)) < 0.01:
        raise argparse.ArgumentTypeError(f'"{text}" is less than 0.01')
    return count


def _start() -> None:
    try:
        import bpy
    except ImportError as error:
        raise UserError(
            f"Blender's module did not load: {error}. On Debian it needs: apt-get install libegl1 "
            "libgl1 libgl1-mesa-dri libsm6 libxfixes3 libxi6 libxkbcommon0 libxrender1 libxxf86vm1"
        ) from error
    if not hasattr(bpy.types.Material, "thick_surface"):
        from . import register

        register()


def _empty_file() -> Any:
    import bpy

    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    return bpy.context.scene


def _run(operator: str, **arguments: Any) -> None:
    """Call one of our operators."""
    import bpy

    with from_operator():
        getattr(bpy.ops.thick_surfaces, operator)(**arguments)


def _draw(scene: Any, path: Path, options: argparse.Namespace) -> None:
    scene.render.resolution_x, scene.render.resolution_y = options.size
    scene.render.resolution_percentage = 100
    _run("render_preview", filepath=str(path.absolute()), samples=options.samples)


def _draw_demos(options: argparse.Namespace) -> list[Path]:
    written = []
    for name in options.names or _DEMOS[:2]:
        scene = _empty_file()
        _run("add_demo", preset=name.upper())
        written.append(options.output / f"{name}.png")
        _draw(scene, written[-1], options)
    return written


def _bake(options: argparse.Namespace) -> list[Path]:
    def configure(material: Any) -> None:
        _configure(material.thick_surface, options)

    return _export(options, options.image.stem, options.kind.upper(), configure)


def _weave(options: argparse.Namespace) -> list[Path]:
    """The square of the UVs is `_SWATCH_CENTIMETRES` wide."""
    from .export import folder

    def configure(material: Any) -> None:
        fabric = material.thick_surface.fabric
        fabric.openness = options.openness
        _run("load_draft", material=material.name, filepath=str(options.file.absolute()))
        fabric.threads_per_cm = options.threads_per_cm
        _run("save_draft", material=material.name, filepath=str(saved.absolute()))
        # With no mesh, the square counts as a metre.
        fabric.thread_size *= 100 / _SWATCH_CENTIMETRES

    saved = options.output / f"{folder.stem_of(options.file.stem)}_woven.wif"
    _check_free(saved, options)
    return [*_export(options, options.file.stem, "FABRIC", configure), saved]


def _check_free(path: Path, options: argparse.Namespace) -> None:
    if path.exists() and not options.overwrite:
        raise UserError(f'"{path}" exists already. Choose another folder, or add --overwrite.')


def _export(
    options: argparse.Namespace, name: str, kind: str, configure: Callable[[Any], None]
) -> list[Path]:
    from .demos import swatch
    from .demos.kit import DemoSet
    from .export import folder

    stem = folder.stem_of(name)
    preview = options.output / f"{stem}_preview.png"
    _check_free(preview, options)
    demo = DemoSet(_empty_file(), "Swatch")
    material = demo.surface(stem, kind)
    configure(material)
    swatch.build(demo, material)
    _run("bake", material=material.name)
    _run(
        "export",
        material=material.name,
        directory=str(options.output.absolute()),
        overwrite=options.overwrite,
        target=options.target.upper(),
    )
    _draw(demo.scene, preview, options)
    main_file = folder.stem_of(material.name) + _MAIN_FILES[options.target]
    return [options.output / main_file, preview]


def _configure(surface: "ThickSurface", options: argparse.Namespace) -> None:
    settings, image = getattr(surface, options.kind), _load(options.image)
    if options.kind == "fabric":
        settings.opacity_image, settings.mask_invert = image, options.invert
    else:
        settings.height_image, settings.height_invert = image, options.invert
        settings.layer = "NONE" if options.level is None else "LEVEL"
    if options.color:
        settings.color_image = _load(options.color)
    for name in _KIND_OPTIONS[options.kind]:
        if (value := getattr(options, name)) is not None:
            setattr(settings, name, value)


def _load(path: Path) -> Any:
    import bpy

    if not path.is_file():
        raise UserError(f'There is no file "{path}". Check the path.')
    try:
        return bpy.data.images.load(str(path.absolute()))
    except RuntimeError as error:
        raise UserError(f'Cannot read "{path}". Check its permissions.') from error


if __name__ == "__main__":
    sys.exit(main())
