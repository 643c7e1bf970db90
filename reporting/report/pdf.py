"""Pages as matplotlib figures, for the PDF and for the preview."""

import io
from collections.abc import Iterable, Iterator

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from reporting.diagrams.painting import figure_of, paint
from reporting.diagrams.scene import Area, Label, Scene, Shape, line, rounded
from reporting.report import boxes
from reporting.report.blocks import Paper
from reporting.report.boxes import CELL_PADDING, LEADING, ROW_PADDING, TABLE_SIZE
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
            _add_chart(figure, box._replace(area=area), whole, palette)
    return figure


def page_scene(page: Page, paper: Paper, palette: Palette) -> Scene:
    """The page's text, panels and tables. Charts and pictures are drawn separately."""
    scene = Scene(palette, paper.width, paper.height)
    for box in page.boxes:
        if isinstance(box, boxes.Panel):
            scene.shapes.append(Shape(rounded(box.area, 5), box.fill))
        elif isinstance(box, boxes.TextBox):
            scene.labels += _text(box)
        elif isinstance(box, boxes.TableBox):
            _add_table(scene, box)
    return scene


def _text(box: boxes.TextBox) -> Iterator[Label]:
    area, step = box.area, box.size * LEADING
    x = area.right if box.align == "right" else area.left + boxes.BULLET_INDENT * box.bullet
    if box.bullet:
        yield Label(area.left, area.top + step / 2, "•", box.size, box.colour)
    for at, words in enumerate(box.lines):
        yield Label(
            x, area.top + (at + 0.5) * step, words, box.size, box.colour, box.bold, box.align
        )


def _add_table(scene: Scene, table: boxes.TableBox) -> None:
    palette, area, y = scene.palette, table.area, table.area.top
    for at, (row, height) in enumerate(zip(table.rows, table.heights, strict=True)):
        x, bold, colour = area.left, table.is_bold(at), palette.text if at else palette.muted
        for text, width, is_number in zip(row, table.widths, table.is_number, strict=True):
            lines = boxes.cell_lines(text, width, bold)
            tall = len(lines) * TABLE_SIZE * LEADING
            top = y + (ROW_PADDING if at else height - ROW_PADDING - tall)
            inner = Area(x + CELL_PADDING, top, width - 2 * CELL_PADDING, tall)
            align = "right" if is_number else "left"
            scene.labels += _text(boxes.TextBox(inner, text, TABLE_SIZE, colour, bold, align=align))
            x += width
        y += height
        ink = palette.faint if table.has_strong_rule(at) else palette.grid
        rule = line((area.left, y), (area.right, y))
        scene.shapes.append(Shape(rule, stroke=ink, width=0.6))


def chart_figure(box: boxes.ChartBox, palette: Palette, dpi: float = 72) -> Figure:
    figure = new_figure(box.area.width / 72, box.area.height / 72, palette, dpi)
    box.draw(figure)
    return figure


def _add_chart(figure: Figure, box: boxes.ChartBox, paper: Area, palette: Palette) -> None:
    """matplotlib finds the margins on a figure of the chart's own size; the page copies them."""
    trial, area = chart_figure(box, palette), box.area
    trial.draw_without_rendering()
    widths = [area.left, area.width, paper.width - area.right]
    heights = [area.top, area.height, paper.height - area.bottom]
    grid = figure.add_gridspec(3, 3, width_ratios=widths, height_ratios=heights, wspace=0, hspace=0)
    part = figure.add_subfigure(grid[1, 1], facecolor=palette.surface, frameon=False)
    box.draw(part)
    for axes, placed in zip(part.axes, trial.axes, strict=True):
        axes.set_position(placed.get_position())
