import string
import unicodedata
import weakref

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import ImageFont

from ledfx import InputError, typeset
from ledfx.sources.text.glyphs import CellFont, built_in
from ledfx.sources.text.typesetting import is_surely_wider

NO_LETTER = "\ufdd0"
BDF = """STARTFONT 2.1
FONT test
CHARSET_REGISTRY "ISO10646"
CHARSET_ENCODING "1"
CHARS 3
STARTCHAR H
ENCODING 72
DWIDTH 4 0
BBX 3 5 0 0
BITMAP
A0
A0
E0
A0
A0
ENDCHAR
STARTCHAR zhe
ENCODING 1046
DWIDTH 10 0
BBX 9 2 0 -1
BITMAP
AA80
FF80
ENDCHAR
STARTCHAR space
ENCODING 32
DWIDTH 2 0
BBX 0 0 0 0
BITMAP
ENDCHAR
ENDFONT
"""
H_AND_ZHE = ["#.#..........", "#.#..........", "###..........", "#.#..........", "#.#.#.#.#.#.#", "....#########"]


def art(ink):
    return ["".join(".#"[int(cell)] for cell in row) for row in ink]


@pytest.fixture
def font(tmp_path):
    def write(content):
        path = tmp_path / "font.bdf"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


def test_five_rows_give_capitals():
    assert art(typeset("Hi", 5)) == ["#.#.###", "#.#..#.", "###..#.", "#.#..#.", "#.#.###"]


@pytest.mark.parametrize(("rows", "letters"), [(5, string.ascii_uppercase), (8, string.ascii_letters)])
def test_every_ascii_character_has_a_picture_of_its_own(rows, letters):
    characters = letters + string.digits + string.punctuation + NO_LETTER
    assert len({str(art(typeset(f"H{char}H", rows))) for char in characters}) == len(characters)


@pytest.mark.parametrize("rows", [5, 6, 7, 8, 12, 32])
def test_accents_show_at_every_height(rows):
    for word in ("eéèêë", "AÀÁÂÄ", "nñ", "cçč", "uùüú", "iíï", "sšş"):
        inks = [typeset(f"H{char}", rows) for char in word]
        assert len({str(art(ink)) for ink in inks}) == len(word)
        assert max(map(len, inks)) <= rows


def test_at_five_rows_a_letter_makes_way_for_its_accent():
    assert art(typeset("Ü", 5)) == ["#.#", "...", "#.#", "#.#", "###"]


def test_latin_1_and_common_punctuation_need_no_stand_in():
    missing = art(typeset(NO_LETTER, 5))
    letters = [chr(code) for code in range(0xC0, 0x100)] + list("ŁłŒœŠŽğıőą’“”…–€½")
    assert [char for char in letters if art(typeset(char, 5)) == missing] == []
    assert any("#" in row for row in missing)


def test_decomposed_text_looks_the_same():
    assert art(typeset(unicodedata.normalize("NFD", "Élan ñ"), 9)) == art(typeset("Élan ñ", 9))


def test_enlargement_is_by_whole_numbers():
    assert np.array_equal(typeset("Hello", 22), typeset("Hello", 7).repeat(3, 0).repeat(3, 1))
    assert typeset("Hello", 32, 32).shape == typeset("Hello", 7).shape


def test_lines_stack_if_there_is_room():
    assert typeset("12\n34", 11).shape == (11, 7)
    assert art(typeset("12\r\n34", 5)) == art(typeset("12 34", 5))


@given(st.text(max_size=12), st.integers(5, 40))
def test_any_text_fits_its_rows(text, rows):
    ink = typeset(text, rows)
    assert 0 < len(ink) <= rows
    assert ink.shape[1] > 0


@pytest.mark.parametrize(
    "saved", [BDF, "\ufeff" + BDF.replace("\n", "\r\n"), BDF.lower(), BDF.encode("utf-16"), BDF.replace(" ", "\t")]
)
def test_bdf_beyond_latin_1(font, saved):
    assert art(typeset("HЖ", 8, font=font(saved))) == H_AND_ZHE


def test_bdf_in_an_eight_bit_character_set(font):
    koi = BDF.replace("ISO10646", "KOI8").replace('"1"', '"R"').replace("1046", "246")
    assert art(typeset("HЖ", 8, font=font(koi))) == H_AND_ZHE


def test_bdf_is_enlarged_and_gets_accents_and_the_letters_that_it_lacks(font):
    path = font(BDF)
    assert typeset("H", 16, font=path).shape == (15, 9)
    assert art(typeset("Ḧ", 7, font=path))[:3] == ["#.#", "...", "#.#"]
    assert art(typeset("x", 5, font=path)) == art(typeset("x", 5))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (BDF.replace("E0", "ZZ"), "line 7: the glyph for 'H' is damaged: expected BITMAP and 5 rows"),
        (BDF.replace("BBX 3 5", "BBX 3 99999"), "limit of 256 pixels"),
        (BDF[:150], "cut short"),
        ("STARTFONT 2.1\nENDFONT\n", "no glyph"),
        ("hello", "not a TTF, OTF or BDF font"),
        (b"\0\1\0\0" + bytes(40), "cannot be read as a font"),
    ],
)
def test_a_bad_font_is_named(font, content, message):
    with pytest.raises(InputError, match=rf"font\.bdf: .*{message}"):
        typeset("H", 8, font=font(content))


@pytest.mark.parametrize("rows", [8, 12, 32])
def test_truetype_fills_the_rows(font, rows):
    path = font(ImageFont.load_default(10).font_bytes)
    ink = typeset("Hg", rows, font=path)
    assert rows - 2 <= len(ink) <= rows
    assert ink[: rows // 2, : ink.shape[1] // 4].any(axis=1).all()
    assert typeset("Hello", 32, 32, path).shape[1] <= 32


def test_large_texts_that_keep_changing_are_not_all_kept():
    first = weakref.ref(typeset("W" * 100, 256))
    assert first() is typeset("W" * 100, 256)
    for number in range(8):
        typeset("W" * 100 + str(number), 256)
    assert first() is None


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("Sat:Sun: closed", "Sat:\u200bSun: closed"),
        (r"Type \:sun:", "Type :\u200bsun:"),
        ("21°C:sun::rain:5", "21°C☀🌧5"),
    ],
)
def test_a_name_after_a_word_or_a_backslash_is_no_icon(text, shown):
    assert np.array_equal(typeset(text, 7), typeset(shown, 7))


@pytest.mark.parametrize("cap_height", [5, 7])
def test_no_line_is_narrower_than_its_least_width(cap_height):
    font = built_in(cap_height)
    for rows in (5, 7, 11):
        for text in ("".join(map(chr, range(32, 127))), "  j1 g ", "Größe für 5 €", "ïÎģ…й", "i", ""):
            lit = np.flatnonzero(font.line(text, rows).ink.any(axis=0))
            assert font.least_width(text) <= (np.ptp(lit) + 1 if len(lit) else 0), (text, rows)


@pytest.mark.parametrize("text", ["lililililili", "Größe für 5 €", ":sun: 21°\nwarm"])
def test_a_text_that_fits_is_never_called_wider(text):
    assert is_surely_wider(text, 5)
    for rows in (5, 7, 16):
        assert not is_surely_wider(text, typeset(text, rows).shape[1])


def test_a_long_text_is_not_drawn_in_sizes_that_cannot_fit(monkeypatch):
    drawn, line = [], CellFont.line
    monkeypatch.setattr(CellFont, "line", lambda *arguments: drawn.append(arguments) or line(*arguments))
    assert typeset("Größe 42 für 5 €, nur heute", 32, 32).shape[1] > 32
    assert len(drawn) == 1
