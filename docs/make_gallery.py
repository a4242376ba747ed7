"""The gallery's tables and pictures. `python -m docs.make_gallery` draws every picture again."""

from collections.abc import Iterator
from contextlib import closing
from functools import cache
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from ledfx import Palette, Pixels, typeset
from ledfx.layout.loading import load_layout
from ledfx.model.color.gradients import GRADIENTS
from ledfx.model.frames import Indices, to_bytes
from ledfx.model.source import SourceContext
from ledfx.parsing.files import bundled, write_atomically
from ledfx.sources.effect.catalog import Catalog
from ledfx.sources.effect.effect import Effect
from ledfx.sources.effect.effect_source import run_effect
from ledfx.sources.effect.live_pictures import use_samples
from ledfx.sources.text.icons import ICONS

FPS, FRAMES = 14, 42
MAX_PICTURE_BYTES = 50_000
CASE, UNLIT = (8, 8, 10), (24, 24, 28)
TYPING = {0.1: "G", 0.9: "W", 1.05: "E", 1.25: "L", 1.4: "L", 1.6: "Space", 1.9: "O", 2.05: "K", 2.2: "Enter"}
SPEED_UP = {
    "clock": 60,
    "countdown": 3,
    "sunrise": 4,
    "sand": 3,
    "progress": 2,
    "text": 1.5,
    "chip_breathe": 1.5,
    "chip_pattern": 1.7,
    "julia": 2,
}

# For each folder of effects: its title and its layout. The rest go under the last title.
SECTIONS = {
    "effects": ("For shows", "matrix-32x32"),
    "keyboard": ("For keyboards, under QMK's names", "keyboard-tkl"),
    "sound": ("For sound", "matrix-32x32"),
    "": ("Text, gauges, the screen, streams and the chips' own engines", "matrix-32x32"),
}


def owners(pixels: Pixels) -> Indices:
    """Shape (height, width): the pixel that lights each dot of a picture, or -1. Flat shapes keep the files small."""
    scale, border = (5 if pixels.grid_step is not None else 14) / pixels.pitch, 3
    low, high = pixels.position - pixels.size / 2, pixels.position + pixels.size / 2
    corners = np.rint((np.hstack([low, high]) - np.tile(low.min(axis=0), 2)) * scale).astype(int) + border
    image = Image.new("I", tuple(corners[:, 2:].max(axis=0) + border - 1), -1)
    for number, (left, top, right, bottom) in enumerate(corners.tolist()):
        gap, radius = (1, 0) if pixels.grid_step is not None else (2, 2)
        ImageDraw.Draw(image).rounded_rectangle((left, top, right - gap - 1, bottom - gap - 1), radius, number)
    return np.array(image, np.intp)


def colors(effect: Effect, pixels: Pixels) -> Iterator[np.ndarray]:
    """Each frame's colours, and the colour of the case last."""
    context, typing = SourceContext(pixels), dict(TYPING)
    use_samples(context)
    with closing(run_effect(effect, context, {})) as source:
        for t in (np.arange(FRAMES) / FPS * SPEED_UP.get(effect.name, 1)).tolist():
            context.live.now = t
            context.live.feed(55 + 40 * np.sin(2 * np.pi * t * FPS / FRAMES))
            for time in [time for time in typing if time <= t]:
                context.live.press(pixels.board.key_pixels(typing.pop(time)) or [len(pixels) // 2], time)
            yield np.vstack([np.maximum(to_bytes(source.frame(t)), UNLIT), CASE]).astype(np.uint8)


def save_picture(effect: Effect, pixels: Pixels, path: Path) -> None:
    """A lossless WebP, with as many colours as fit its budget."""
    film, owner = Image.fromarray(np.array(list(colors(effect, pixels)))), owners(pixels)
    for count in (255, 160, 96, 64, 48, 32):
        rows = np.array(film.quantize(count, Image.Quantize.MAXCOVERAGE, kmeans=3).convert("RGB"))
        rows[:, -1] = CASE
        first, *rest = (Image.fromarray(row[owner]) for row in rows)
        with write_atomically(path) as file:
            first.save(file, "webp", save_all=True, append_images=rest, duration=1000 // FPS, lossless=True)
        if path.stat().st_size <= MAX_PICTURE_BYTES:
            return


def save_palettes(path: Path) -> None:
    columns, (width, height) = 4, (200, 44)
    image = Image.new("RGB", (columns * width + 12, -(-len(GRADIENTS) // columns) * height + 12), CASE)
    for number, name in enumerate(GRADIENTS):
        left, top = 12 + number % columns * width, 8 + number // columns * height
        strip = to_bytes(Palette(name)(np.linspace(0, 1, width - 12)))
        image.paste(Image.fromarray(np.tile(strip, (20, 1, 1))), (left, top + 18))
        ImageDraw.Draw(image).text((left, top), name, "#e0e0e0", font_size=14)
    with write_atomically(path) as file:
        image.save(file, "png", optimize=True)


def save_letters(path: Path) -> None:
    icons = [f":{name}:" for name in ICONS]
    alphabets = ["".join(map(chr, range(first, last))) for first, last in ((0x3B1, 0x3CA), (0x430, 0x450))]
    lines = [*alphabets, *(" ".join(icons[first:last]) for first, last in ((0, 12), (12, 28), (28, None)))]
    inks = [typeset(line, rows) for rows in (8, 5) for line in lines]
    width = max(ink.shape[1] for ink in inks) + 4
    cells = np.vstack([np.pad(ink, ((2, 2), (2, width - 2 - ink.shape[1]))) for ink in inks])
    dots = np.kron(cells, np.pad(np.ones((3, 3), bool), (0, 1)))
    with write_atomically(path) as file:
        Image.fromarray(np.where(dots[..., None], (255, 176, 32), CASE).astype(np.uint8)).save(file, "png")


def table(effects: list[Effect], columns: int) -> str:
    lines = ["|" + " |" * columns, "|" + ":-:|" * columns]
    for first in range(0, len(effects), columns):
        row = effects[first : first + columns]
        pictures = [f"![{effect.name}](../gallery/{effect.name}.webp)" for effect in row]
        for cells in (pictures, list(map(caption, row))):
            lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def caption(effect: Effect) -> str:
    speed_up = f" Shown {SPEED_UP[effect.name]} times as fast." if effect.name in SPEED_UP else ""
    return f"[**`{effect.name}`**](effect-settings.md#{effect.name})<br>{effect.description}{speed_up}"


def section_of(effect: Effect) -> str:
    folder = Path(effect.function.__code__.co_filename).parent.name
    return folder if folder in SECTIONS else ""


@cache
def built_in_effects() -> list[Effect]:
    ours = bundled("effects").resolve()
    found = Catalog([ours]).all().values()
    return [effect for effect in found if Path(effect.function.__code__.co_filename).is_relative_to(ours)]


def tables() -> str:
    parts = []
    for section, (title, layout) in SECTIONS.items():
        members = [effect for effect in built_in_effects() if section_of(effect) == section]
        parts += [f"## {title}", table(members, 4 if layout.startswith("matrix") else 3)]
    return "\n\n".join(parts)


def draw_missing(effects: list[Effect], folder: Path) -> None:
    """Draw the effects that have no picture, and delete the pictures that have no effect."""
    wanted = {folder / f"{effect.name}.webp": effect for effect in effects}
    for path, effect in wanted.items():
        if not path.exists():
            save_picture(effect, load_layout(SECTIONS[section_of(effect)][1]).pixels, path)
    for stale in {*folder.glob("*.webp")} - wanted.keys():
        stale.unlink()


if __name__ == "__main__":
    gallery = Path(__file__).parent / "gallery"
    for picture in gallery.glob("*.webp"):
        picture.unlink()
    draw_missing(built_in_effects(), gallery)
    save_palettes(gallery / "palettes.png")
    save_letters(gallery / "letters.png")
