"""Tells the files of a downloaded texture set apart by their names."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from ..errors import UserError

SUFFIXES = (".png", ".tif", ".tiff", ".exr", ".tga", ".bmp", ".webp", ".jpg", ".jpeg")
"""Image files, the ones that keep values best first."""


@dataclass(frozen=True)
class File:
    """`invert` marks a depth map, a gloss map, or normals whose green points down."""

    path: Path
    channel: str = "GREY"
    invert: bool = False
    tiles: tuple[int, ...] = ()
    """With UDIM tiles, their numbers. `path` is the first one's."""


# For each role, the words that name it, the surest first.
_WORDS = {
    "COLOR": ("basecolor", "basecolour", "albedo", "color", "colour", "diffuse", "diff", "col",
              "alb", "bc", "basemap", "maintex", "coll"),
    "OPACITY": ("opacity", "alpha", "opacitymask", "mask", "cutout", "opac", "transparency"),
    "HEIGHT": ("displacement", "height", "heightmap", "disp", "displace", "parallax", "depth",
               "bump"),
    "NORMAL": ("normalgl", "normalopengl", "normalogl", "norgl", "nrmgl", "normal", "normals",
               "normalmap", "nor", "nrm", "norm", "nrml", "nml", "normaldx", "nordx"),
    "METALLIC": ("metallic", "metalness", "metal"),
    "ROUGHNESS": ("roughness", "rough", "glossiness", "gloss", "smoothness"),
    "SPECULAR": ("specularlevel", "specular", "spec"),
    "EMISSION": ("emission", "emissive", "emit"),
    "OTHER": ("refl", "reflection", "ao", "occlusion", "ambientocclusion", "cavity", "curvature",
              "fuzz", "translucency", "transmission", "sss", "preview", "thumb", "thumbnail",
              "sphere", "flat", "cube", "idmap", "detailmask", "normalbump", "specularsmoothness",
              "anisorotation", "anisostrength", "anisotropy"),
}  # fmt: skip
_INVERTED = {"depth", "glossiness", "gloss", "smoothness", "normaldx", "nordx"}
# Several maps in one file: the channel of each. Unity stores smoothness, which is 1 - roughness.
_ORM = {"ROUGHNESS": ("GREEN", False), "METALLIC": ("BLUE", False)}
_ORD = {"ROUGHNESS": ("GREEN", False), "HEIGHT": ("BLUE", False)}
_UNITY = {"METALLIC": ("RED", False), "ROUGHNESS": ("ALPHA", True)}
_WITH_ALPHA = {"COLOR": ("GREY", False), "OPACITY": ("ALPHA", False)}
_PACKED = {
    **dict.fromkeys(("orm", "arm", "occlusionroughnessmetallic", "metallicroughness"), _ORM),
    **dict.fromkeys(("maskmap", "metallicsmoothness", "metallicgloss"), _UNITY),
    **dict.fromkeys(("albedotransparency", "alphamasked", "basecoloralpha", "bo"), _WITH_ALPHA),
    "rma": {"ROUGHNESS": ("RED", False), "METALLIC": ("GREEN", False)},
    "mra": {"METALLIC": ("RED", False), "ROUGHNESS": ("GREEN", False)},
    **dict.fromkeys(("ord", "ordp"), _ORD),
}
# Unreal's letters count only as a name's last word.
_LETTERS = {"d": "diffuse", "b": "basecolor", "n": "normaldx", "h": "height", "r": "roughness",
            "m": "metallic", "mt": "metallic", "e": "emissive", "a": "alpha", "o": "opacity",
            "s": "specular"}  # fmt: skip
_ROLES = {word: (role, rank) for role, words in _WORDS.items() for rank, word in enumerate(words)}
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_DIRECTX = re.compile(r"(?<![a-z])dx(?![a-z])|directx", re.IGNORECASE)
_TILE = re.compile(r"(?<=[._-])1(?!000|024)\d{3}(?=\.\w+$)")
_SIZE = re.compile(
    r"(?<![0-9a-z])(\d{1,2}k|hires|512|1024|2048|4096|8192)(?![0-9a-z])", re.IGNORECASE
)
_VARIANT = re.compile(r"(?<![a-z])(?:var|coll?|lod)_?(\d{1,2})(?![0-9k])", re.IGNORECASE)
# Poliigon ends every name with the workflow, after the size.
_WORKFLOW = re.compile(r"(\d+K|HIRES)_(METALNESS|SPECULAR)(?=[._]\d{4}$|$)")
_DEEP = re.compile(r"(?<=[a-z])16(?![0-9k])|16.?bit", re.IGNORECASE)


def variants(paths: Iterable[Path]) -> list[str]:
    """The choices among these files, such as "2K" or "4K VAR2"; none if there is only one set."""
    tags = [_tags(path) for path in paths if _roles(path)]
    options = [sorted({it[axis] for it in tags} - {""}, key=_natural) for axis in (0, 1)]
    sizes, numbers = (found if len(found) > 1 else [""] for found in options)
    choices = [f"{size} {number}".strip() for size in sizes for number in numbers]
    return choices if len(choices) > 1 else []


def chosen(paths: Iterable[Path], variant: str) -> str:
    """The variant of this name. With no name, the smallest size and the first colour."""
    choices = variants(paths)
    if variant and variant.upper() not in choices:
        known = f"Choose one of {', '.join(choices)}." if choices else "There is only one."
        raise UserError(f'These files have no variant "{variant}". {known}')
    return variant.upper() or next(iter(choices), "")


def match(paths: Iterable[Path], variant: str = "") -> dict[str, File]:
    """The best file for each role of `_WORDS` that has one. Refuses a tie."""
    # macOS leaves a "._" file beside each one that it copies.
    paths = sorted(it for it in paths if not it.name.startswith("._"))
    wanted = set(chosen(paths, variant).split())
    ranked = []
    for path, tiles in _with_tiles(paths):
        # A map that exists in one size or variant only serves them all.
        strangers = sum(bool(tag) and tag not in wanted for tag in _tags(path))
        roles = _roles(path)
        # A name that starts the others', as "bricks" does, is the colour's if no other is.
        if path.suffix.lower() in SUFFIXES and _starts_others(path, paths):
            strangers, roles = 9, {"COLOR": (0, File(path))}
        for role, (rank, file) in roles.items():
            quality = (not _DEEP.search(path.stem), SUFFIXES.index(path.suffix.lower()))
            merit = (strangers, rank, quality, _natural(" ".join(_tags(path))))
            ranked.append((merit, role, replace(file, tiles=tiles)))
    ranked.sort(key=lambda entry: entry[0])
    best = {entry[1]: entry for entry in reversed(ranked)}
    for merit, role, file in ranked:
        best_merit, _, first = best[role]
        if merit == best_merit and file != first:
            raise UserError(
                f'"{first.path.name}" and "{file.path.name}" could both be the {role.lower()} map. '
                "Pick the files of one set."
            )
    return {role: entry[2] for role, entry in best.items()}


def tile_pattern(name: str) -> str:
    """A tile's file name with <UDIM> for its number."""
    return _TILE.sub("<UDIM>", name)


def _starts_others(path: Path, paths: list[Path]) -> bool:
    """Whether another file has this name, and then words that tell a role."""
    rests = (it.name[len(path.stem) :] for it in paths if it.name.startswith(path.stem))
    return any(rest[0] in "-_. " and _roles(Path(f"x{rest}")) for rest in rests if rest)


def _with_tiles(paths: list[Path]) -> list[tuple[Path, tuple[int, ...]]]:
    """Each file, or for UDIM tiles the first, with the tiles' numbers."""
    counts = Counter(tile_pattern(path.name) for path in paths)
    found: dict[object, tuple[Path, tuple[int, ...]]] = {}
    for path in paths:
        pattern, number = tile_pattern(path.name), _TILE.search(path.name)
        first, numbers = found.get(pattern, (path, ()))
        is_tile = number and (counts[pattern] > 1 or int(number[0]) <= 1100)
        found[pattern] = first, (*numbers, int(number[0])) if number and is_tile else ()
    return list(found.values())


def _tags(path: Path) -> tuple[str, str]:
    """Its size and its variant, each perhaps empty."""
    size, variant = _SIZE.search(path.stem), _VARIANT.search(path.stem)
    is_lod = variant and variant[0].lower().startswith("lod")
    number = f"{'LOD' if is_lod else 'VAR'}{int(variant[1])}" if variant else ""
    return size[1].upper() if size else "", number


def _natural(text: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", text)] or [1 << 20]


def _roles(path: Path) -> dict[str, tuple[int, File]]:
    """What the file holds, and for each role how sure its name is."""
    if path.suffix.lower() not in SUFFIXES:
        return {}
    stem = _WORKFLOW.sub(r"\1", path.stem)
    words = [word.lower() for word in _WORD.findall(_VARIANT.sub(_kept_word, _SIZE.sub("_", stem)))]
    word = _telling_word(words)
    if word in _PACKED:
        # A map of its own is surer than a channel.
        return {role: (40, File(path, *how)) for role, how in _PACKED[word].items()}
    role, rank = _ROLES.get(word, ("OTHER", 0))
    if role == "OTHER":
        return {}
    invert = word in _INVERTED or (role == "NORMAL" and bool(_DIRECTX.search(stem)))
    return {role: (rank + 16 * (invert and role == "NORMAL"), File(path, invert=invert))}


def _kept_word(found: re.Match[str]) -> str:
    """Of "col2", the word that tells the role."""
    return "col" if found[0].lower().startswith("col") else "_"


def _telling_word(words: list[str]) -> str:
    """The last word with a meaning, alone or joined: "Rough_Mask_Base_Color" is a colour."""
    if len(words) > 1 and words[-1] in _LETTERS:
        return _LETTERS[words[-1]]
    for end in range(len(words), 0, -1):
        for length in (3, 2, 1):
            joined = "".join(words[max(end - length, 0) : end])
            if joined in _ROLES or joined in _PACKED:
                return joined
    return ""
