"""Our own template: python-pptx's plain one, in 16:9 and in the look of the PDF."""

from typing import Any

from pptx import Presentation
from pptx.enum.shapes import PP_PLACEHOLDER
from pptx.opc.oxml import serialize_part_xml
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn

from reporting.report.blocks import SLIDE
from reporting.report.boxes import Panel, TextBox
from reporting.report.layout import COVER_COLOUR, cover_boxes, footer
from reporting.report.slides.layouts import TITLES
from reporting.report.slides.markup import Look
from reporting.report.slides.theme import theme_part
from reporting.style import DARK, LIGHT, Palette

_FONT = "Arial"  # The layout measured text in this font, or in a wider one.
_COVERS, _KEPT = ("title", "secHead"), ("title", "secHead", "obj", "titleOnly", "blank")
_BODY_SIZES = (1400, 1200, 1200, 1200, 1200)


def own_presentation(palette: Palette) -> Any:
    deck: Any = Presentation()
    look = Look(palette, {palette.text: "tx1", COVER_COLOUR: "tx2"}, SLIDE.zoom)
    deck.slide_width, deck.slide_height = look.length(SLIDE.width), look.length(SLIDE.height)
    del deck.element.sldSz.attrib["type"]
    _set_theme(deck.slide_master, palette)
    if palette == DARK:
        deck.slide_master.element.find(qn("p:clrMap")).attrib.update({"bg1": "dk1", "tx1": "lt1"})
    _set_master(deck.slide_master, look)
    for layout in list(deck.slide_layouts):
        if layout.element.get("type") not in _KEPT:
            deck.slide_layouts.remove(layout)
            continue
        _remove(layout, PP_PLACEHOLDER.DATE)
        if layout.element.get("type") in _COVERS:
            _set_cover(layout, look)
    return deck


def _set_theme(master: Any, palette: Palette) -> None:
    part = theme_part(master)
    theme = parse_xml(part.blob)
    dark, light = (DARK.surface, DARK.text) if palette == DARK else (LIGHT.text, LIGHT.surface)
    colours = dark, light, COVER_COLOUR, palette.grid, *palette.series, palette.blue, palette.purple
    for slot, colour in zip(theme.find(f".//{qn('a:clrScheme')}"), colours, strict=True):
        slot[:] = [parse_xml(f'<a:srgbClr {nsdecls("a")} val="{colour[1:].upper()}"/>')]
    for font in theme.iter(qn("a:latin")):
        font.set("typeface", _FONT)
    theme.set("name", "ChainPlan")
    part._blob = serialize_part_xml(theme)


def _remove(holder: Any, *kinds: Any) -> None:
    for shape in list(holder.placeholders):
        if shape.placeholder_format.type in kinds:
            shape.element.getparent().remove(shape.element)


def _set_master(master: Any, look: Look) -> None:
    palette = look.palette
    words, number = footer("", "", SLIDE, palette)
    boxes = {
        PP_PLACEHOLDER.TITLE: TextBox(SLIDE.title, "", SLIDE.title_size, palette.text, True),
        PP_PLACEHOLDER.FOOTER: words,
        PP_PLACEHOLDER.SLIDE_NUMBER: number,
    }
    _remove(master, PP_PLACEHOLDER.DATE)
    for shape in master.placeholders:
        if box := boxes.get(shape.placeholder_format.type):
            _place(shape, box, look, "t")
        else:
            shape.left, shape.top, shape.width, shape.height = look.frame(SLIDE.content)
    fonts = master.element.xpath("./p:txStyles/p:bodyStyle/*/a:defRPr")
    for font, size in zip(fonts, _BODY_SIZES, strict=False):
        font.set("sz", str(size))


def _set_cover(layout: Any, look: Look) -> None:
    _remove(layout, PP_PLACEHOLDER.FOOTER, PP_PLACEHOLDER.SLIDE_NUMBER)
    _, rule, title, subtitle = cover_boxes("", "", SLIDE)
    assert isinstance(rule, Panel) and isinstance(title, TextBox) and isinstance(subtitle, TextBox)
    for shape in layout.placeholders:
        is_title = shape.placeholder_format.type in TITLES
        _place(shape, title if is_title else subtitle, look, "b" if is_title else "t")
    background = f"<p:bgPr>{look.fill(COVER_COLOUR)}<a:effectLst/></p:bgPr>"
    layout.element.cSld.insert(0, parse_xml(f"<p:bg {nsdecls('a', 'p')}>{background}</p:bg>"))
    shape = layout.shapes._spTree.add_autoshape(99, "Rule", "rect", *look.frame(rule.area))
    shape.remove(shape.find(qn("p:style")))
    shape.spPr.extend(parse_xml(f"<a:all {nsdecls('a')}>{look.fill(rule.fill)}</a:all>"))


def _place(shape: Any, box: TextBox, look: Look, anchor: str) -> None:
    shape.left, shape.top, shape.width, shape.height = look.frame(box.area)
    font = look.font(box.size, box.colour, box.bold, "defRPr").replace(" b=", ' cap="none" b=')
    markup = (
        f'<a:bodyPr lIns="0" tIns="0" rIns="0" bIns="0" anchor="{anchor}"><a:normAutofit/>'
        f'</a:bodyPr><a:lstStyle><a:lvl1pPr marL="0" indent="0" algn="{box.align[0]}">'
        f"<a:buNone/>{font}</a:lvl1pPr></a:lstStyle>"
    )
    shape.element.txBody[:2] = list(parse_xml(f"<a:all {nsdecls('a')}>{markup}</a:all>"))
