"""Pages as matplotlib figures, for the PDF and for the preview."""

import io
from collections.abc import Iterable, Iterator
from typing import Any

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from reporting.diagrams.painting import figure_of, paint
from reporting.diagrams.scene import Area, Label, Scene, Shape, line, polygon, rounded
from reporting.report import boxes
from reporting.report.blocks import Paper
from reporting.report.boxes import LEADING, ROW_PADDING
from reporting.report.chart_drawing import draw_chart
from reporting.report.charts.chart import Chart
from reporting.report.layout import Page
from reporting.style import Palette, drawing_lock, new_figure, printable


def pdf(pages: Iterable[Page], title: str, paper: Paper, palette: Palette) -> bytes:
    buffer = io.BytesIO()
    with PdfPages(buffer, metadata={"Title": printable(title), "Creator": "ChainPlan"}) as document:
        for page in pages:
            with drawing_lock:
                document.savefig(page_figure(page, paper, palette))
    return buffer.getvalue()


def page_figure(page: Page, paper: Paper, palette: Palette, dpi: float = 72) -> Figure:
    zoom = paper.zoom
    whole = Area(0, 0, zoom * paper.width, zoom * paper.height)
    figure = figure_of(Scene(palette, whole.width, whole.height), dpi)

    def place(scene: Scene, area: Area) -> None:
        corner = area.left, whole.height - area.top
        paint(
            figure, scene, Area(0, 0, scene.width, scene.height), corner, area.width / scene.width
        )

    place(page_scene(page, paper, palette), whole)
    for box in page.boxes:
        area = Area(*(zoom * length for length in box.area))
        if isinstance(box, boxes.PictureBox):
            place(box.scene, area)
        elif isinstance(box, boxes.ChartBox):
            _add_chart(figure, box._replace(area=area), whole, palette, zoom)
    return figure


def page_scene(page: Page, paper: Paper, palette: Palette) -> Scene:
    """The page's text, panels and tables. Charts and pictures are drawn separately."""
    scene = Scene(palette, paper.width, paper.height)
    for box in page.boxes:
        if isinstance(box, boxes.Panel):
            _add_panel(scene, box)
        elif isinstance(box, boxes.TextBox):
            scene.labels += _text(box)
        elif isinstance(box, boxes.TableBox):
            _add_table(scene, box)
    return scene


def _text(box: boxes.TextBox) -> Iterator[Label]:
    area, step = box.area, box.size * LEADING
    x = (
        area.right
        if box.align == "right"
        else area.left + boxes.BULLET_INDENT * box.size * box.bullet
    )
    if box.bullet:
        yield Label(area.left, area.top + step / 2, "•", box.size, box.colour)
    for at, words in enumerate(box.lines):
        yield Label(
            x, area.top + (at + 0.5) * step, words, box.size, box.colour, box.bold, box.align
        )


def _add_panel(scene: Scene, panel: boxes.Panel) -> None:
    area, outline = panel.area, rounded(panel.area, 0)
    if panel.is_arrow:
        neck, tip = area.right - boxes.ARROW_TIP * area.height, (area.right, area.centre[1])
        top, bottom = area.top, area.bottom
        outline = polygon([(area.left, top), (neck, top), tip, (neck, bottom), (area.left, bottom)])
    scene.shapes.append(Shape(outline, panel.fill))
    scene.labels += (label for text in panel.texts for label in _text(text))


def _add_table(scene: Scene, table: boxes.TableBox) -> None:
    palette, area, y = scene.palette, table.area, table.area.top
    for at, height in enumerate(table.heights):
        if fill := table.fill_of(at, palette):
            scene.shapes.append(Shape(rounded(area._replace(top=y, height=height), 0), fill))
        for cell in table.cells(at, palette):
            spare = height - cell.sized().area.height
            top = y + (spare - ROW_PADDING * table.scale if table.is_header(at) else spare / 2)
            scene.labels += _text(cell._replace(area=cell.area._replace(top=top)))
        y += height
        rule = line((area.left, y), (area.right, y))
        scene.shapes.append(Shape(rule, stroke=table.rule_under(at, palette), width=0.6))


def chart_figure(box: boxes.ChartBox, palette: Palette, zoom: float, dpi: float = 72) -> Figure:
    figure = new_figure(box.area.width / 72, box.area.height / 72, palette, dpi)
    _draw(figure, box, palette, zoom)
    return figure


def _draw(figure: Any, box: boxes.ChartBox, palette: Palette, zoom: float) -> None:
    if isinstance(box.chart, Chart):
        draw_chart(figure, box.chart, palette, zoom * box.scale)
    else:
        box.chart(figure)


def _add_chart(
    figure: Figure, box: boxes.ChartBox, paper: Area, palette: Palette, zoom: float
) -> None:
    """matplotlib finds the margins on a figure of the chart's own size; the page copies them."""
    trial, area = chart_figure(box, palette, zoom), box.area
    trial.draw_without_rendering()
    widths = [area.left, area.width, paper.width - area.right]
    heights = [area.top, area.height, paper.height - area.bottom]
    grid = figure.add_gridspec(3, 3, width_ratios=widths, height_ratios=heights, wspace=0, hspace=0)
    part = figure.add_subfigure(grid[1, 1], facecolor=palette.surface, frameon=False)
    _draw(part, box, palette, zoom)
    for axes, placed in zip(part.axes, trial.axes, strict=True):
        axes.set_position(placed.get_position())
