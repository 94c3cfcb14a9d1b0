"""Captions on the manual's pictures, and sheets of them."""

from collections.abc import Sequence

from PIL import Image, ImageDraw, ImageFont

GAP = 6


def captioned(tile: Image.Image, caption: str) -> Image.Image:
    """The same picture, with the words in its lower left corner."""
    draw, font = ImageDraw.Draw(tile, "RGBA"), ImageFont.load_default(20)
    corner = 16, tile.height - 34
    left, top, right, bottom = draw.textbbox(corner, caption, font)
    draw.rounded_rectangle((left - 8, top - 6, right + 8, bottom + 6), 5, (0, 0, 0, 150))
    draw.text(corner, caption, "white", font)
    return tile


def sheet(tiles: Sequence[Image.Image], columns: int) -> Image.Image:
    """Pictures of one size, row by row."""
    width, height = (side + GAP for side in tiles[0].size)
    whole = Image.new("RGB", (columns * width - GAP, len(tiles) // columns * height - GAP), "white")
    for index, tile in enumerate(tiles):
        whole.paste(tile, (index % columns * width, index // columns * height))
    return whole
