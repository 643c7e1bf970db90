"""A page's boxes as shapes on a slide: text, panels, tables, charts and pictures."""

import io
from collections.abc import Iterator, Sequence
from typing import Any

from matplotlib.figure import Figure
from pptx.enum.shapes import MSO_SHAPE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn

from reporting.diagrams.painting import figure_of
from reporting.diagrams.scene import Area
from reporting.report import boxes
from reporting.report.boxes import TextBox
from reporting.report.charts.chart import Chart
from reporting.report.pdf import chart_figure
from reporting.report.slides.charts import NativeChart
from reporting.report.slides.markup import Look
from reporting.style import printable, shorten

_DPI = 220
_PLAIN_TABLE = "{2D5ABB26-0587-4C30-8999-92F81FD0307C}"  # PowerPoint's “No Style, No Grid”
_WIDEST_GAP = 24.0  # between the paragraphs of one shape


def add_boxes(shapes: Any, content: Sequence[boxes.Box], look: Look) -> None:
    for first, *rest in _grouped(content):
        match first:
            case TextBox():
                add_text(shapes, [first, *rest], look)
            case boxes.Panel():
                _add_panel(shapes, first, look)
            case boxes.TableBox():
                _add_table(shapes, first, look)
            case boxes.ChartBox():
                _add_chart(shapes, first, look)
            case boxes.PictureBox():
                dpi = _DPI * first.area.width / first.scene.width
                _add_picture(shapes, figure_of(first.scene, dpi), first.area, first.title, look)


def _grouped(content: Sequence[boxes.Box]) -> Iterator[list[Any]]:
    """Paragraphs that follow one another share a shape, so that they move down as one is edited."""
    group: list[Any] = []
    for box in content:
        if group and not _follows(group[-1], box):
            yield group
            group = []
        group.append(box)
    if group:
        yield group


def _follows(last: boxes.Box, box: boxes.Box) -> bool:
    above, below = last.area, box.area
    is_aligned = (above.left, above.width) == (below.left, below.width)
    are_text = isinstance(last, TextBox) and isinstance(box, TextBox)
    return are_text and is_aligned and 0 <= below.top - above.bottom < _WIDEST_GAP


def _describe(shape: Any, name: str, description: str = "") -> None:
    about = shape.element.xpath("./*/p:cNvPr")[0]
    about.set("name", shorten(name, 60))
    if description:
        about.set("descr", shorten(description, 600))


def add_text(shapes: Any, texts: Sequence[TextBox], look: Look) -> Any:
    area = texts[0].area._replace(height=texts[-1].area.bottom - texts[0].area.top)
    shape = shapes.add_textbox(*look.frame(area))
    _write(shape, area, texts, look)
    _describe(shape, texts[0].text or "Text")
    return shape


def _add_panel(shapes: Any, box: boxes.Panel, look: Look) -> None:
    kind = MSO_SHAPE.PENTAGON if box.is_arrow else MSO_SHAPE.RECTANGLE
    shape = shapes.add_shape(kind, *look.frame(box.area))
    if box.is_arrow:
        shape.adjustments[0] = boxes.ARROW_TIP
    shape.element.remove(shape.element.find(qn("p:style")))
    shape.element.spPr.extend(_parsed(look.fill(box.fill)))
    _write(shape, box.area, box.texts, look)
    _describe(shape, box.texts[0].text)


def _parsed(markup: str) -> list[Any]:
    return list(parse_xml(f"<a:all {nsdecls('a')}>{markup}</a:all>"))


def _write(shape: Any, area: Area, texts: Sequence[TextBox], look: Look) -> None:
    first = texts[0].area
    insets = {"l": first.left - area.left, "t": first.top - area.top, "r": 0, "b": 0}
    insets["r"] = area.right - first.right
    margins = " ".join(f'{side}Ins="{look.length(each)}"' for side, each in insets.items())
    markup = f'<a:bodyPr wrap="square" {margins} anchor="t"><a:noAutofit/></a:bodyPr><a:lstStyle/>'
    bottom = first.top
    for box in texts:
        markup += _paragraph(box, look, max(box.area.top - bottom, 0.0))
        bottom = box.area.bottom
    shape.element.txBody[:] = _parsed(markup)


def _paragraph(box: TextBox, look: Look, space_above: float = 0.0, spacing: int = 108) -> str:
    indent = look.length(boxes.BULLET_INDENT * box.size * box.bullet)
    bullet = '<a:buFont typeface="Arial"/><a:buChar char="•"/>' if box.bullet else "<a:buNone/>"
    text = look.run(box.text, box.size, box.colour, box.bold)
    if not printable(box.text):  # an empty cell would be 18 points tall
        text = look.font(box.size, box.colour, tag="endParaRPr")
    return (
        f'<a:p><a:pPr marL="{indent}" indent="{-indent}" algn="{box.align[0]}">'
        f'<a:lnSpc><a:spcPct val="{spacing}000"/></a:lnSpc>'
        f'<a:spcBef><a:spcPts val="{round(100 * look.zoom * space_above)}"/></a:spcBef>'
        f"{bullet}</a:pPr>{text}</a:p>"
    )


def _add_table(shapes: Any, box: boxes.TableBox, look: Look) -> None:
    frame = shapes.add_table(len(box.rows), len(box.widths), *look.frame(box.area))
    table, palette = frame.table, look.palette
    table.horz_banding, table.first_row, table.first_col = False, not box.is_list, box.is_list
    table._tbl.tblPr.find(qn("a:tableStyleId")).text = _PLAIN_TABLE
    for column, width in zip(table.columns, box.widths, strict=True):
        column.width = look.length(width)
    side, top = box.scale * (boxes.CELL_PADDING - 1), look.length(1.5)
    for at, (row, height) in enumerate(zip(table.rows, box.heights, strict=True)):
        row.height = look.length(height)
        paint = look.line(box.rule_under(at - 1, palette), tag="lnT") if at else ""
        paint += look.line(box.rule_under(at, palette), tag="lnB")
        paint += look.fill(box.fill_of(at, palette))
        anchor = "b" if box.is_header(at) else "ctr"
        for cell, text, inset in zip(row.cells, box.cells(at, palette), box.insets, strict=True):
            left, right = look.length(side), look.length(side + inset * box.scale)
            margins = f'marL="{left}" marR="{right}" marT="{top}" marB="{top}"'
            body = f"<a:bodyPr/><a:lstStyle/>{_paragraph(text, look, spacing=100)}"
            cell._tc[:] = _parsed(
                f'<a:txBody>{body}</a:txBody><a:tcPr {margins} anchor="{anchor}">{paint}</a:tcPr>'
            )
    names = [row[0] for row in box.rows] if box.is_list else box.rows[0]
    _describe(frame, "Table", f"A table of: {'; '.join(filter(None, names))}.")


def _add_chart(shapes: Any, box: boxes.ChartBox, look: Look) -> None:
    if not isinstance(box.chart, Chart):
        figure = chart_figure(box, look.palette, 1.0, _DPI)
        _add_picture(shapes, figure, box.area, box.title or "Chart", look)
        return
    size = box.area.width / box.scale, box.area.height / box.scale
    data = NativeChart(box.chart, *size, look._replace(zoom=look.zoom * box.scale))
    frame = shapes.add_chart(None, *look.frame(box.area), data)
    title = box.title or box.chart.value_title
    _describe(
        frame,
        f"Chart: {title}",
        f"A chart. {box.title}. {box.chart.description}".replace(". . ", ". "),
    )


def _add_picture(shapes: Any, figure: Figure, area: Area, title: str, look: Look) -> None:
    image = io.BytesIO()
    figure.savefig(image, format="png", transparent=True)
    _describe(shapes.add_picture(image, *look.frame(area)), title, title)
