import subprocess
import sys
from pathlib import Path

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen

from api.files import example
from reporting.fonts import font_warning
from storage.api import save

LETTER = "\N{LINEAR A SIGN AB001}"
ODD = example("tiny").edit("plants", where={"plant": "North"}, set={"plant": f"Łódź {LETTER}"})


def write_a_font_with_that_letter(path):
    pen, builder = TTGlyphPen(None), FontBuilder(1000)
    pen.moveTo((100, 0)), pen.lineTo((500, 700)), pen.lineTo((900, 0)), pen.closePath()
    glyphs = {".notdef": TTGlyphPen(None).glyph(), "sign": pen.glyph()}
    builder.setupGlyphOrder([*glyphs])
    builder.setupCharacterMap({ord(LETTER): "sign"})
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 100)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Madeup", "styleName": "Regular", "psName": "Madeup"})
    builder.setupOS2()
    builder.setupPost()
    path.parent.mkdir(parents=True)
    builder.save(path)


def test_only_names_that_no_font_can_draw_are_warned_of_and_only_where_we_draw_them():
    assert font_warning(example("distributor"), Path("a.pdf")) == ""  # it has Wrocław and Orléans
    assert font_warning(ODD, Path("a.svg")) == ""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="it installs a font where Linux looks for one")
def test_a_missing_font_is_warned_of_and_is_used_once_it_is_installed(tmp_path, private_settings):
    if not font_warning(ODD, Path("a.pdf")):
        pytest.skip("this computer has a font for Linear A")
    save(ODD.loaded.project, tmp_path / "p.chainplan")

    def draw():
        line = [
            sys.executable,
            "main.py",
            "diagram",
            tmp_path / "p.chainplan",
            "-o",
            tmp_path / "d.pdf",
        ]
        done = subprocess.run(line, cwd=Path(__file__).parents[2], capture_output=True, check=True)
        return done.stderr.decode(), (tmp_path / "d.pdf").read_bytes()

    said, drawn = draw()
    assert "no installed font has their characters (Linear)" in said and b"Madeup" not in drawn
    write_a_font_with_that_letter(private_settings / "xdg_data_home" / "fonts" / "madeup.ttf")
    said, drawn = draw()
    assert said == "" and b"Madeup" in drawn
