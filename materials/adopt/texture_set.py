"""Tells the files of a downloaded texture set apart by their names."""

import re
from collections.abc import Iterable
from pathlib import Path

from ..errors import UserError

SUFFIXES = (".png", ".tif", ".tiff", ".exr", ".tga", ".bmp", ".webp", ".jpg", ".jpeg")
"""Image files, the ones that keep values best first."""

# For each role, the words that name it, the surest first.
_WORDS = {
    "COLOR": ("basecolor", "basecolour", "albedo", "color", "colour", "diffuse", "diff", "col",
              "alb", "bc"),
    "OPACITY": ("opacity", "alpha", "mask", "cutout", "opac", "transparency"),
    "HEIGHT": ("displacement", "height", "disp", "displace", "depth", "bump"),
    "NORMAL": ("normalgl", "norgl", "normal", "normals", "nor", "nrm", "norm", "nrml", "nml",
               "normaldx", "nordx"),
    "OTHER": ("roughness", "rough", "gloss", "glossiness", "metallic", "metalness", "specular",
              "spec", "refl", "ao", "occlusion", "ambientocclusion", "arm", "orm", "emission",
              "emissive", "translucency", "preview", "thumb", "thumbnail"),
}  # fmt: skip
_ROLES = {word: (role, rank) for role, words in _WORDS.items() for rank, word in enumerate(words)}
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_TILE_OR_FRAME = re.compile(r"[01]\d{3}$")


def match(paths: Iterable[Path]) -> dict[str, Path]:
    """The best file for each role that has one: COLOR, OPACITY, HEIGHT, NORMAL. Refuses a tie."""
    ranked = []
    for path in paths:
        role, rank = _ROLES.get(_telling_word(path.stem), ("OTHER", 0))
        if role != "OTHER" and path.suffix.lower() in SUFFIXES:
            quality = ("16" not in path.stem[-5:], SUFFIXES.index(path.suffix.lower()))
            ranked.append((is_directx(path.stem), rank, quality, path, role))
    ranked.sort()
    best = {entry[-1]: entry for entry in reversed(ranked)}
    for *merit, path, role in ranked:
        *best_merit, chosen, _ = best[role]
        if merit == best_merit and path != chosen:
            raise UserError(_tie(role, chosen, path))
    return {role: entry[-2] for role, entry in best.items()}


def is_directx(name: str) -> bool:
    """Whether a normal map's name says that green points down."""
    return bool({"dx", "directx", "normaldx", "nordx"} & set(_words(name)))


def is_depth(name: str) -> bool:
    """Whether a height map's name says that white is deep."""
    return _telling_word(name) == "depth"


def _words(name: str) -> list[str]:
    """The words of a name, last first, each after its join with the one before ("base color")."""
    words = [word.lower() for word in _WORD.findall(name)]
    pairs = zip(["", *words], words, strict=False)
    return [each for before, word in reversed(list(pairs)) for each in (before + word, word)]


def _telling_word(name: str) -> str:
    """The last word with a meaning: "Rough_Mask_Cloth_Color" is a colour."""
    return next((word for word in _words(name) if word in _ROLES), "")


def _tie(role: str, first: Path, second: Path) -> str:
    both = f'"{first.name}" and "{second.name}"'
    if len({_TILE_OR_FRAME.sub("", path.stem) for path in (first, second)}) == 1:
        return (
            f"{both} are UDIM tiles or frames of a sequence. Pick the files of one tile or frame."
        )
    return f"{both} could both be the {role.lower()} map. Pick the files of one set."
