"""A template's colours and fonts."""

import colorsys
import io
from contextlib import suppress
from dataclasses import replace
from typing import Any

from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.textpath import text_to_path
from PIL import Image
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml import parse_xml
from pptx.oxml.ns import namespaces, qn
from pptx.util import Pt

from reporting.diagrams.scene import text_width
from reporting.report.slides.layouts import artwork
from reporting.style import Palette, contrast, usual_palette

_SAMPLE = "The proposed network saves 1,250 EUR in 2027"
_ACCENTS = ("blue", "orange", "sky", "purple")  # green and red keep their meaning
_READABLE, _VISIBLE = 4.0, 1.6  # contrasts, of text and of a bar


def theme_part(master: Any) -> Any:
    return master.part.part_related_by(RELATIONSHIP_TYPE.THEME)


def _find(element: Any, path: str) -> Any:
    return element.find(path, namespaces("a", "p"))


class Theme:
    """As a layout sees it."""

    def __init__(self, layout: Any) -> None:
        self._layout, master = layout, layout.slide_master
        self._theme = parse_xml(theme_part(master).blob)
        own = _find(layout.element, ".//a:overrideClrMapping")
        roles = _find(master.element, "p:clrMap") if own is None else own
        self._colours: dict[str, str] = {}
        for slot in _find(self._theme, ".//a:clrScheme"):
            if colour := self._colour_in(slot):
                self._colours[slot.tag.rpartition("}")[2]] = colour
        self._colours |= {role: self._colours[slot] for role, slot in roles.attrib.items()}

    def _colour_in(self, holder: Any) -> str:
        """The first colour that is named within this element, or ""."""
        found = next(holder.iter(*map(qn, ("a:srgbClr", "a:sysClr", "a:schemeClr"))), None)
        if found is None:
            return ""
        colour = f"#{found.get('lastClr', found.get('val'))}".lower()
        if found.tag == qn("a:schemeClr"):
            colour = self._colours.get(found.get("val"), "")
        elif found.tag == qn("a:sysClr") and not found.get("lastClr"):
            colour = "#ffffff" if found.get("val") == "window" else "#000000"
        changes = {each.tag: int(each.get("val", 0)) / 1e5 for each in found}
        if not (colour and qn("a:lumMod") in changes):
            return colour
        hue, light, saturation = colorsys.rgb_to_hls(*(b / 255 for b in bytes.fromhex(colour[1:])))
        light = min(light * changes[qn("a:lumMod")] + changes.get(qn("a:lumOff"), 0.0), 1.0)
        return (
            "#" + bytes(round(255 * v) for v in colorsys.hls_to_rgb(hue, light, saturation)).hex()
        )

    def _background(self, width: int, height: int) -> str:
        """That of a shape that covers the slide, or else the layout's, or else the master's."""
        layout, whole = self._layout, 0.85 * width * height / Pt(1) ** 2
        covering = [s for s, area in artwork(layout) if area.width * area.height > whole]
        fills = [
            (shape.part, fill)
            for shape in reversed(covering)
            for fill in shape.element.xpath("./p:blipFill|./p:spPr/a:solidFill|./p:spPr/a:gradFill")
        ]
        for holder in (layout, layout.slide_master):
            fills += [(holder.part, fill) for fill in holder.element.xpath("./p:cSld/p:bg")]
        colours = (_mean_colour(part, fill) or self._colour_in(fill) for part, fill in fills)
        return next(filter(None, colours), self._colours["bg1"])

    def palette(self, width: int, height: int) -> Palette:
        surface = self._background(width, height)
        usual, colours = usual_palette(surface), self._colours
        inks = colours["tx1"], colours["bg1"], usual.text
        text = next((each for each in inks if contrast(each, surface) >= _READABLE), usual.text)
        base = replace(usual, surface=surface, text=text)
        accents = [colours[f"accent{n}"] for n in range(1, 7)]
        accents = [each for each in dict.fromkeys(accents) if contrast(each, surface) >= _VISIBLE]
        greys = {"muted": 0.72, "faint": 0.38, "grid": 0.13}
        changes = {name: base.tint(text, strength) for name, strength in greys.items()}
        return replace(base, **changes, **dict(zip(_ACCENTS, accents, strict=False)))

    @property
    def names(self) -> dict[str, str]:
        """The theme's name for each of its colours."""
        roles = "tx2", "bg2", *(f"accent{n}" for n in range(6, 0, -1)), "bg1", "tx1"
        return {self._colours[role]: role for role in roles}

    def stretch(self, font: str) -> float:
        """How much wider its `major` or `minor` font is than ours, if that is installed."""
        name = _find(self._theme, f".//a:{font}Font/a:latin").get("typeface")
        if name not in fontManager.get_font_names():
            return 1.0
        theirs = FontProperties(family=[name], size=10)
        width = text_to_path.get_text_width_height_descent(_SAMPLE, theirs, False)[0]
        return max(float(width) / text_width(_SAMPLE, 10), 1.0)


def _mean_colour(part: Any, fill: Any) -> str:
    """Of the picture that it fills with, or ""."""
    if (picture := _find(fill, ".//a:blip")) is not None:
        with suppress(KeyError, OSError, Image.DecompressionBombError):  # linked, or a drawing
            image = Image.open(io.BytesIO(part.related_part(picture.get(qn("r:embed"))).blob))
            *colour, opacity = image.convert("RGBA").resize((1, 1), Image.Resampling.BOX).tobytes()
            return f"#{bytes(colour).hex()}" if opacity > 128 else ""
    return ""
