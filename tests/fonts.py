"""Tiny fonts, built for the tests."""

import io
import struct

from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import newTable
from fontTools.ttLib.tables.DefaultTable import DefaultTable
from fontTools.ttLib.tables.sbixGlyph import Glyph
from fontTools.ttLib.tables.sbixStrike import Strike
from fontTools.ttLib.tables.ttProgram import Program
from PIL import Image


def _builder(family, style, characters):
    names = {ord(char): f"u{ord(char):X}" for char in characters}
    builder = FontBuilder(1024, isTTF=True)
    builder.setupGlyphOrder([".notdef", *names.values()])
    builder.setupCharacterMap(names)
    builder.setupNameTable({"familyName": family, "styleName": style})
    builder.setupHorizontalHeader(ascent=896, descent=-128)
    return builder, names


def outline_font(family, pictures, style="Regular"):
    """Each picture is rows of # and ., of which 16 make an em."""
    builder, names = _builder(family, style, pictures)
    glyphs, metrics = {".notdef": TTGlyphPen(None).glyph()}, {".notdef": (512, 0)}
    for char, rows in pictures.items():
        pen = TTGlyphPen(None)
        dots = [(x, y) for y, row in enumerate(rows[::-1]) for x, cell in enumerate(row) if cell == "#"]
        for x, y in dots:
            pen.moveTo((64 * x, 64 * y))
            for right, up in ((0, 1), (1, 1), (1, 0)):
                pen.lineTo((64 * (x + right), 64 * (y + up)))
            pen.closePath()
        name = names[ord(char)]
        glyphs[name], metrics[name] = pen.glyph(), (64 * len(rows[0]), 64 * min((x for x, _ in dots), default=0))
    builder.setupGlyf(glyphs)
    builder.setupMaxp()
    builder.setupHorizontalMetrics(metrics)
    builder.font["fpgm"], builder.font["prep"] = newTable("fpgm"), newTable("prep")
    for table in ("fpgm", "prep"):  # with instructions of its own, FreeType does not hint it
        builder.font[table].program = Program()
        builder.font[table].program.fromBytecode(b"\xb0\0\x21" * 4)
    builder.font["maxp"].maxSizeOfInstructions = builder.font["maxp"].maxStackElements = 12
    builder.setupOS2()
    builder.setupPost()
    return builder.font


def emoji_font(colors):
    """Squares of one colour each, as pictures of one size and with no outlines."""
    builder, names = _builder("Squares", "Regular", colors)
    builder.setupHorizontalMetrics(dict.fromkeys([".notdef", *names.values()], (1024, 0)))
    builder.setupMaxp()
    builder.setupPost()
    strike = Strike(ppem=40, resolution=72)
    for char, color in colors.items():
        Image.new("RGBA", (40, 40), color).save(png := io.BytesIO(), "png")
        name = names[ord(char)]
        strike.glyphs[name] = Glyph(glyphName=name, graphicType="png ", imageData=png.getvalue())
    builder.font["sbix"] = newTable("sbix")
    builder.font["sbix"].strikes = {40: strike}
    builder.font["maxp"].tableVersion = 0x5000
    builder.font.recalcBBoxes = False
    return builder.font


def bitmap_font(size, rows):
    """A TrueType file with no outlines, whose only letter is an I of these rows of 8 bits, at one size."""
    builder, _ = _builder("Clock", "Regular", "I")
    builder.setupHorizontalMetrics({".notdef": (384, 0), "u49": (384, 0)})
    builder.setupMaxp()
    builder.setupPost()
    glyph = bytes([len(rows), 2, 0, len(rows), 3, *rows])  # height, width, bearings, advance
    lines = struct.pack(">bbB9x", size, 0, 3)
    strike = struct.pack(">4I", 56, 24, 1, 0) + 2 * lines + struct.pack(">2H4B", 1, 1, size, size, 1, 1)
    index = struct.pack(">2HI2H3I", 1, 1, 8, 1, 1, 4, 0, len(glyph))
    for tag, data in (("EBDT", glyph), ("EBLC", struct.pack(">I", 1) + strike + index)):
        builder.font[tag] = DefaultTable(tag)
        builder.font[tag].data = b"\0\2\0\0" + data
    builder.font["maxp"].tableVersion = 0x5000
    builder.font.recalcBBoxes = False
    return builder.font
