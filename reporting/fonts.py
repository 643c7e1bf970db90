"""The fonts for drawing. Names may be in any script, so a font is looked for when one is needed."""

import logging
import unicodedata
import warnings
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from domain.data.chain import Chain
from domain.data.tables import TABLES
from domain.wording import listing

FONT_SIZE = 9.5
# None is narrower than Arial, so an exported SVG that falls back on it still fits its boxes.
_LATIN_FONTS = ("Arial", "Liberation Sans", "Noto Sans")
_OTHER_SCRIPTS = (
    *("DejaVu Sans", "Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Nirmala UI", "PingFang SC"),
    *("Hiragino Sans", "Arial Unicode MS", "Noto Sans CJK SC", "Noto Sans CJK JP"),
    *("WenQuanYi Zen Hei", "Droid Sans Fallback", "Noto Sans Thai", "Noto Sans Devanagari"),
)
_DRAWN_WITH_OUR_FONTS = (".pdf", ".png", ".pptx")  # the other formats use the reader's fonts


@cache
def font_families() -> list[str]:
    """Sets matplotlib up, once. It gives the fonts in the order in which they are tried."""
    from matplotlib import font_manager, rcParams

    installed = font_manager.fontManager.get_font_names()
    families = [name for name in _LATIN_FONTS if name in installed][:1]
    families += [name for name in _OTHER_SCRIPTS if name in installed]
    rcParams.update(
        {
            "font.family": families,
            "font.size": FONT_SIZE,
            "text.parse_math": False,  # a $ in a name is a $
            "text.usetex": False,
            "text.hinting": "no_hinting",  # the same width at any zoom
            "ytick.alignment": "center",
            "svg.fonttype": "none",
            "svg.hashsalt": "chainplan",
            "pdf.fonttype": 42,
        }
    )
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)  # a fallback with no bold
    warnings.filterwarnings("ignore", "Glyph .* missing from font")  # `font_warning` says it once
    warnings.filterwarnings("ignore", "constrained_layout not applied")
    return families


def add_fonts_for(chain: Chain) -> set[str]:
    """Adds installed fonts for the chain's names. It gives the characters that none of them has."""
    names = [
        name for key, table in TABLES.items() if table.defines_names for name in chain.names(key)
    ]
    text = "".join([chain.name, chain.currency, *names])
    missing = {letter for letter in set(text) if not letter.isascii() and letter.isprintable()}
    if missing:
        from matplotlib import font_manager, rcParams

        for family in font_families():
            missing -= _covered(
                font_manager.findfont(font_manager.FontProperties(family=[family])), missing
            )
        for font in _installed_fonts() if missing else ():
            if covered := _covered(font.fname, missing):
                missing -= covered
                font_families().append(font.name)
                rcParams["font.family"] = font_families()
    return missing


def font_warning(chain: Chain, path: Path) -> str:
    """A sentence if the file shows some names as boxes."""
    if path.suffix.lower() not in _DRAWN_WITH_OUR_FONTS or not (missing := add_fonts_for(chain)):
        return ""
    scripts = sorted({unicodedata.name(letter, "OTHER").split()[0] for letter in missing})
    kinds = listing((name if name == "CJK" else name.capitalize() for name in scripts), 3)
    return (
        f"Some names are drawn as boxes, since no installed font has their characters ({kinds}). "
        "Install such a font, for example from the Noto family, and export again."
    )


def _installed_fonts() -> list[Any]:
    """matplotlib lists the fonts only once, so those that were installed since are added here."""
    from matplotlib import font_manager

    manager = font_manager.fontManager
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with suppress(OSError, RuntimeError, NotImplementedError):  # such as a font of bitmaps
            manager.addfont(path)
    # Last Resort has a box for every character.
    upright = (f for f in manager.ttflist if f.style == "normal" and "Last Resort" not in f.name)
    return sorted(upright, key=lambda f: (f.name not in _OTHER_SCRIPTS, f.weight != 400, f.name))


def _covered(path: str, letters: set[str]) -> set[str]:
    from matplotlib.ft2font import FT2Font

    try:
        font = FT2Font(str(path)) if letters else None
    except (OSError, RuntimeError):  # it has been removed, or is damaged
        return set()
    return {letter for letter in letters if font and font.get_char_index(ord(letter))}
