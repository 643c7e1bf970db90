"""Pages as PowerPoint slides. Text and tables can be edited there; charts are pictures."""

import io
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Any

from matplotlib.figure import Figure
from pptx import Presentation
from pptx.dml.color import RGBColor
from pptx.enum.shapes import MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn
from pptx.util import Emu, Pt

from reporting.diagrams.painting import figure_of
from reporting.diagrams.scene import Area
from reporting.report import boxes
from reporting.report.blocks import SLIDE
from reporting.report.layout import Page
from reporting.report.pdf import chart_figure
from reporting.style import Palette, drawing_lock, printable

_ZOOM, _DPI = SLIDE.zoom, 220
_TITLE_ONLY = 5  # among the template's layouts
_PLAIN_TABLE = "{2D5ABB26-0587-4C30-8999-92F81FD0307C}"  # PowerPoint's “No Style, No Grid”
_FONT = "Arial"  # The layout measured text in this font, or in a wider one.


def slides(pages: Iterable[Page], title: str, palette: Palette) -> bytes:
    deck = _new_deck(title, palette)
    for page in pages:
        slide = deck.slides.add_slide(deck.slide_layouts[_TITLE_ONLY])
        for box in page.boxes:
            with drawing_lock:
                _add(slide.shapes, box, palette)
    buffer = io.BytesIO()
    deck.save(buffer)
    return buffer.getvalue()


def _new_deck(title: str, palette: Palette) -> Any:
    """The template is 4:3, so its layouts are widened for any slide that the user adds."""
    deck: Any = Presentation()
    stretch = _length(SLIDE.width) / deck.slide_width
    deck.slide_width, deck.slide_height = _length(SLIDE.width), _length(SLIDE.height)
    del deck.element.sldSz.attrib["type"]
    for holder in (deck.slide_master, *deck.slide_layouts):
        for shape in holder.shapes:
            if shape.element.spPr.xfrm is not None:
                shape.left, shape.width = round(shape.left * stretch), round(shape.width * stretch)
    _fill(deck.slide_master.background, palette.surface)
    about, now = deck.core_properties, datetime.now(UTC)
    about.title, about.author, about.last_modified_by = printable(title)[:255], "ChainPlan", ""
    about.comments, about.created, about.modified = "", now, now
    return deck


def _length(points: float) -> Emu:
    return Emu(round(Pt(1) * _ZOOM * points))


def _frame(area: Area) -> list[Emu]:
    return list(map(_length, area))


def _fill(shape: Any, colour: str) -> None:
    shape.fill.solid()
    shape.fill.fore_color.rgb = RGBColor.from_string(colour[1:])


def _add(shapes: Any, box: boxes.Box, palette: Palette) -> None:
    match box:
        case boxes.TextBox():
            _add_text(shapes, box)
        case boxes.TableBox():
            _add_table(shapes, box, palette)
        case boxes.ChartBox():
            _add_picture(shapes, chart_figure(box, palette, _DPI), box.area, box.title or "Chart")
        case boxes.PictureBox():
            dpi = _DPI * box.area.width / box.scene.width
            _add_picture(shapes, figure_of(box.scene, dpi), box.area, box.title)
        case boxes.Panel():
            panel = shapes.add_shape(MSO_SHAPE.ROUNDED_RECTANGLE, *_frame(box.area))
            panel.adjustments[0], panel.shadow.inherit = 5 / box.area.height, False
            panel.element.remove(panel.element.find(qn("p:style")))
            _fill(panel, box.fill)


def _add_picture(shapes: Any, figure: Figure, area: Area, title: str) -> None:
    image = io.BytesIO()
    figure.savefig(image, format="png")
    picture = shapes.add_picture(image, *_frame(area))
    picture.element.nvPicPr.cNvPr.set("descr", printable(title))


def _add_text(shapes: Any, box: boxes.TextBox) -> None:
    shape = shapes.title if box.is_title else shapes.add_textbox(*_frame(box.area))
    shape.left, shape.top, shape.width, shape.height = _frame(box.area)
    frame = shape.text_frame
    frame.word_wrap, frame.auto_size = True, MSO_AUTO_SIZE.NONE
    frame.vertical_anchor = MSO_ANCHOR.TOP
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    _write(frame.paragraphs[0], box)
    if box.bullet:
        look, indent = frame.paragraphs[0]._p.get_or_add_pPr(), _length(boxes.BULLET_INDENT)
        look.set("marL", str(indent))
        look.set("indent", str(-indent))
        bullet = parse_xml(f'<a:buChar {nsdecls("a")} char="•"/>')
        look.insert_element_before(bullet, "a:tabLst", "a:defRPr", "a:extLst")


def _write(paragraph: Any, box: boxes.TextBox) -> None:
    paragraph.alignment = PP_ALIGN.RIGHT if box.align == "right" else PP_ALIGN.LEFT
    paragraph.line_spacing = Pt(round(_ZOOM * box.size * boxes.LEADING, 1))
    run = paragraph.add_run()
    run.text = printable(box.text) or "\N{NO-BREAK SPACE}"  # an empty cell would be 18 points tall
    run.font.name, run.font.bold = _FONT, box.bold
    run.font.size = Pt(max(int(10 * _ZOOM * box.size) / 10, 1))
    run.font.color.rgb = RGBColor.from_string(box.colour[1:])


def _add_table(shapes: Any, box: boxes.TableBox, palette: Palette) -> None:
    table = shapes.add_table(len(box.rows), len(box.widths), *_frame(box.area)).table
    table.horz_banding = False
    table._tbl.tblPr.find(qn("a:tableStyleId")).text = _PLAIN_TABLE
    for column, width in zip(table.columns, box.widths, strict=True):
        column.width = _length(width)
    for at, (row, texts, height) in enumerate(zip(table.rows, box.rows, box.heights, strict=True)):
        row.height, colour = _length(height), palette.text if at else palette.muted
        rule = palette.faint if box.has_strong_rule(at) else palette.grid
        for cell, text, is_number in zip(row.cells, texts, box.is_number, strict=True):
            cell.margin_left = cell.margin_right = _length(boxes.CELL_PADDING - 0.5)
            cell.margin_top = cell.margin_bottom = _length(boxes.ROW_PADDING - 0.2)
            cell.vertical_anchor = MSO_ANCHOR.TOP if at else MSO_ANCHOR.BOTTOM
            words = boxes.TextBox(box.area, text, boxes.TABLE_SIZE, colour, box.is_bold(at))
            _write(
                cell.text_frame.paragraphs[0],
                words._replace(align="right" if is_number else "left"),
            )
            ink = f'<a:solidFill><a:srgbClr val="{rule[1:].upper()}"/></a:solidFill>'
            cell._tc.get_or_add_tcPr().append(
                parse_xml(f'<a:lnB {nsdecls("a")} w="9000">{ink}</a:lnB>')
            )
