"""A chart as PowerPoint's own: its markup, and the workbook that Edit Data opens.

python-pptx writes no chart that has both bars and lines, and lets a name become a formula.
"""

import io
import re
from collections.abc import Sequence
from itertools import count

from pptx.oxml.ns import nsdecls
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_range_abs, xl_rowcol_to_cell

from reporting.report.charts.chart import TEXT_SIZE, AxisFormat, Chart, Series, round_step
from reporting.report.slides.markup import Look, as_text
from reporting.style import printable, shorten
from storage.api import write_text

_SHEET = "Data"
_FIGURE = re.compile(r"([+-]?)([\d,]+(?:\.(\d+))?)(k|M|bn|%|)")
_SCALES = {"": 1.0, "k": 1e3, "M": 1e6, "bn": 1e9, "%": 0.01}
_AXES = '<c:axId val="1"/><c:axId val="2"/>'
_MOST_WRAPPED = 14


class NativeChart:
    """What python-pptx's `add_chart` takes as a chart's data. The size is in the chart's units."""

    def __init__(self, chart: Chart, width: float, height: float, look: Look) -> None:
        self._chart, self._width, self._height, self._look = chart, width, height, look
        self._names = [shorten(name, 40) for name in chart.categories]
        self._is_scatter = chart.kind == "scatter"

    def _column_of(self, index: int) -> int:
        """In a scatter chart each series has its x in the column before its values."""
        return 2 * index + 1 if self._is_scatter else index + 1

    @property
    def xlsx_blob(self) -> bytes:
        buffer = io.BytesIO()
        with Workbook(buffer, {"in_memory": True}) as book:
            sheet, plain, bold = (
                book.add_worksheet(_SHEET),
                book.add_format(),
                book.add_format({"bold": True}),
            )
            sheet.set_column(0, self._column_of(len(self._chart.series)), 24)
            for row, name in enumerate(self._names, 1):
                write_text(sheet, row, 0, name, plain)
            for index, series in enumerate(self._chart.series):
                column = self._column_of(index)
                write_text(sheet, 0, column, printable(series.name), bold)
                sheet.write_column(1, column, series.values)
                if self._is_scatter:
                    write_text(sheet, 0, column - 1, printable(self._chart.category_title), bold)
                    sheet.write_column(1, column - 1, series.xs)
        return buffer.getvalue()

    def xml_bytes(self, _: object) -> bytes:
        clear = "<c:spPr><a:noFill/><a:ln><a:noFill/></a:ln></c:spPr>"
        return (
            '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>'
            f'<c:chartSpace {nsdecls("c", "a", "r")}><c:roundedCorners val="0"/><c:chart>'
            f'<c:autoTitleDeleted val="1"/><c:plotArea><c:layout/>{self._plots()}{self._axes()}'
            f'{clear}</c:plotArea>{self._legend()}<c:plotVisOnly val="1"/>'
            f'<c:dispBlanksAs val="gap"/></c:chart>{clear}{self._text_look("text")}</c:chartSpace>'
        ).encode()

    def _ink(self, name: str) -> str:
        return getattr(self._look.palette, name) if name else ""

    def _text_look(self, colour: str, body: str = "") -> str:
        font = self._look.font(TEXT_SIZE, self._ink(colour), tag="defRPr")
        paragraph = f'<a:p><a:pPr>{font}</a:pPr><a:endParaRPr lang="en-GB"/></a:p>'
        return f"<c:txPr><a:bodyPr{body}/><a:lstStyle/>{paragraph}</c:txPr>"

    def _words(self, text: str, colour: str, body: str = "") -> str:
        run = self._look.run(text, TEXT_SIZE, self._ink(colour))
        return f"<c:tx><c:rich><a:bodyPr{body}/><a:lstStyle/><a:p>{run}</a:p></c:rich></c:tx>"

    def _plots(self) -> str:
        chart, same = self._chart, '<c:varyColors val="0"/>'
        bars, lines = (
            "".join(
                self._series(*e) for e in enumerate(chart.series) if (e[1].mark == "bar") == is_bar
            )
            for is_bar in (True, False)
        )
        if self._is_scatter:
            style = '<c:scatterStyle val="lineMarker"/>'
            return f"<c:scatterChart>{style}{same}{lines}{_AXES}</c:scatterChart>"
        if bars:
            share = chart.thickness(self._width, self._height)
            gap = min(round(100 * chart.side_by_side * (1 - share) / share), 500)
            bars = (
                f'<c:barChart><c:barDir val="{"bar" if chart.kind == "bars" else "col"}"/>'
                f'<c:grouping val="{"stacked" if chart.is_stacked else "clustered"}"/>{same}{bars}'
                f'<c:gapWidth val="{gap}"/><c:overlap val="{100 if chart.is_stacked else 0}"/>'
                f"{_AXES}</c:barChart>"
            )
        if lines:
            lines = f'<c:grouping val="standard"/>{same}{lines}<c:marker val="1"/>{_AXES}'
            lines = f"<c:lineChart>{lines}</c:lineChart>"
        return bars + lines

    def _series(self, index: int, series: Series) -> str:
        column = self._column_of(index)
        name = _strings(xl_rowcol_to_cell(0, column, True, True), [series.name])
        head = f'<c:idx val="{index}"/><c:order val="{index}"/><c:tx>{name}</c:tx>'
        is_bar, values = series.mark == "bar", _numbers(column, series.values)
        if self._is_scatter:
            data = f"<c:xVal>{_numbers(column - 1, series.xs)}</c:xVal><c:yVal>{values}</c:yVal>"
        else:
            names = _strings(xl_range_abs(1, 0, len(self._names), 0), self._names)
            data = f"<c:cat>{names}</c:cat><c:val>{values}</c:val>"
        look = self._bar_look(series) if is_bar else self._line_look(series)
        straight = "" if is_bar else '<c:smooth val="0"/>'
        return f"<c:ser>{head}{look}{self._labels(series)}{data}{straight}</c:ser>"

    def _bar_look(self, series: Series) -> str:
        def filled(colour: str) -> str:
            return f"<c:spPr>{self._look.fill(self._ink(colour))}<a:ln><a:noFill/></a:ln></c:spPr>"

        plain = '<c:invertIfNegative val="0"/>'
        points = (
            f'<c:dPt><c:idx val="{at}"/>{plain}{filled(colour)}</c:dPt>'
            for at, colour in enumerate(series.colours)
            if colour != series.colour
        )
        return filled(series.colour) + plain + "".join(points)

    def _line_look(self, series: Series) -> str:
        look, ink = self._look, self._ink(series.colour)
        line = look.line("" if series.mark == "dots" else ink, 1.8)
        if series.mark == "dashes":
            line = look.line(ink, 1.0, more='<a:prstDash val="dash"/>')
        marker = '<c:symbol val="none"/>'
        if ink and (series.mark == "dots" or series.labels):
            marker = f'<c:symbol val="circle"/><c:size val="{7 if series.mark == "dots" else 6}"/>'
            marker += f"<c:spPr>{look.fill(ink)}{look.line(ink)}</c:spPr>"
        return f"<c:spPr>{line}</c:spPr><c:marker>{marker}</c:marker>"

    def _labels(self, series: Series) -> str:
        """A label that is its point's value follows the data. Any other is typed text."""
        place = "t" if series.mark != "bar" else "inBase" if self._chart.is_stacked else "outEnd"
        labels = []
        for at, label, value in zip(count(), series.labels, series.values, strict=False):
            if not label or value is None:
                continue
            content = self._words(label, "text", ' wrap="none"')
            if code := number_format(label, value):
                content = f'<c:numFmt formatCode="{as_text(code)}" sourceLinked="0"/>'
            content += self._text_look("text", ' wrap="none"') + f'<c:dLblPos val="{place}"/>'
            labels.append(f'<c:dLbl><c:idx val="{at}"/>{content}{_shown(True)}</c:dLbl>')
        return f"<c:dLbls>{''.join(labels)}{_shown(False)}</c:dLbls>" if labels else ""

    def _axes(self) -> str:
        chart, lies = self._chart, self._chart.kind == "bars"
        low, high = chart.extent
        least, most = 0.0 if chart.bars and low >= 0 else None, None
        if lies and (low < 0 or chart.is_stacked or not chart.shows_scale):
            least, most = chart.limits(self._width)
        elif chart.is_share and 0.9 < high <= 1 + 1e-9:
            most = 1.0
        scale = AxisFormat.of(low, high, chart.is_share) if chart.shows_scale else None
        ends = (
            f'<c:{e} val="{v!r}"/>' for e, v in (("max", most), ("min", least)) if v is not None
        )
        values = self._axis(2, "b" if lies else "l", chart.value_title, scale, "".join(ends))
        between = f'<c:crossBetween val="{"midCat" if self._is_scatter else "between"}"/>'
        # Lying bars are listed from the top, which would put their scale there too.
        values += f'<c:crosses val="{"max" if lies else "autoZero"}"/>{between}'
        if self._is_scatter:
            xs = [x for each in chart.series for x in each.xs]
            scale = AxisFormat.of(min(xs), max(xs), False)
            across = self._axis(1, "b", chart.category_title, scale)
            span = max(xs) - min(xs)  # left to itself, a program crowds the numbers
            step = (
                f'<c:majorUnit val="{round_step(span / 4)!r}"/>' if span > 1e-6 * abs(xs[0]) else ""
            )
            across = f'<c:valAx>{across}<c:crosses val="autoZero"/>{between}{step}</c:valAx>'
        else:
            across = self._axis(1, "l" if lies else "b", chart.category_title, None)
            every = '<c:tickLblSkip val="1"/>' if lies or not self._names[_MOST_WRAPPED:] else ""
            across = (
                f'<c:catAx>{across}<c:crosses val="autoZero"/><c:auto val="0"/>{every}</c:catAx>'
            )
        return f"{across}<c:valAx>{values}</c:valAx>"

    def _axis(
        self, number: int, side: str, title: str, scale: AxisFormat | None, ends: str = ""
    ) -> str:
        """Axis 1 has the categories, or x, and axis 2 the values."""
        look, has_names = self._look, number == 1 and not self._is_scatter
        order = "maxMin" if has_names and side == "l" else "minMax"
        parts = [
            f'<c:axId val="{number}"/><c:scaling><c:orientation val="{order}"/>{ends}</c:scaling>'
            f'<c:delete val="0"/><c:axPos val="{side}"/>'
        ]
        if scale:
            grid = look.line(look.palette.grid)
            parts.append(f"<c:majorGridlines><c:spPr>{grid}</c:spPr></c:majorGridlines>")
        if title:
            words = self._words(
                title, "muted", ' rot="-5400000" vert="horz"' if side == "l" else ""
            )
            parts.append(f'<c:title>{words}<c:overlay val="0"/></c:title>')
        if scale:
            code = as_text(f"{scale.code};-{scale.code};0")
            parts.append(f'<c:numFmt formatCode="{code}" sourceLinked="0"/>')
        place = (
            "low" if has_names or (scale and self._is_scatter) else "nextTo" if scale else "none"
        )
        parts.append(
            '<c:majorTickMark val="none"/><c:minorTickMark val="none"/>'
            f'<c:tickLblPos val="{place}"/>'
            f"<c:spPr>{look.line(look.palette.faint if has_names else '')}</c:spPr>"
        )
        parts.append(self._text_look("text" if has_names else "muted", ' rot="0" vert="horz"'))
        return "".join(parts) + f'<c:crossAx val="{3 - number}"/>'

    def _legend(self) -> str:
        if not self._chart.has_legend:
            return ""
        look = f'<c:overlay val="0"/>{self._text_look("text")}'
        return f'<c:legend><c:legendPos val="t"/>{look}</c:legend>'


def number_format(label: str, value: float) -> str:
    """The format that shows the value as this label, or "" if the label says something else."""
    if not (found := _FIGURE.fullmatch(label)):
        return ""
    sign, digits, decimals, suffix = found.groups("")
    scale = _SCALES[suffix]
    if f"{abs(value) / scale:,.{len(decimals)}f}" != digits or (sign == "-") != (value < 0):
        return ""
    code = AxisFormat(scale, len(decimals), suffix).code
    return f"+{code};-{code}" if sign == "+" else code


def _shown(has_value: bool) -> str:
    parts = "LegendKey", "Val", "CatName", "SerName", "Percent", "BubbleSize"
    return "".join(f'<c:show{part} val="{has_value and part == "Val":d}"/>' for part in parts)


def _points(texts: Sequence[str | None]) -> str:
    points = (
        f'<c:pt idx="{at}"><c:v>{v}</c:v></c:pt>' for at, v in enumerate(texts) if v is not None
    )
    return f'<c:ptCount val="{len(texts)}"/>{"".join(points)}'


def _strings(cells: str, texts: Sequence[str]) -> str:
    cache = f"<c:strCache>{_points([*map(as_text, texts)])}</c:strCache>"
    return f"<c:strRef><c:f>{_SHEET}!{cells}</c:f>{cache}</c:strRef>"


def _numbers(column: int, values: Sequence[float | None]) -> str:
    points = _points([None if each is None else repr(float(each)) for each in values])
    cache = f"<c:numCache><c:formatCode>General</c:formatCode>{points}</c:numCache>"
    cells = xl_range_abs(1, column, len(values), column)
    return f"<c:numRef><c:f>{_SHEET}!{cells}</c:f>{cache}</c:numRef>"
