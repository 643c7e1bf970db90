"""Drawing a roadmap: a tree over the periods, with a box for what is done in each branch."""

from collections.abc import Iterator
from itertools import groupby
from sys import maxsize
from typing import TYPE_CHECKING, NamedTuple

import networkx as nx
from matplotlib.path import Path

from domain.graphs.roadmap import NOW, roadmap_graph
from domain.results.roadmap import Roadmap
from domain.results.roadmap_tree import Room
from domain.results.run import Run
from domain.wording import clauses, count, listing, percent, upper_first
from reporting.diagrams.painting import paint
from reporting.diagrams.scene import Area, Label, PageSetup, Scene, Shape, line, rounded, text_width
from reporting.diagrams.view import NothingToDraw
from reporting.fonts import add_fonts_for
from reporting.style import Palette, palette_of, printable
from reporting.text.roadmap import first_phrases, foresight_sentence, step_phrases

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from reporting.charts.axes import Tip

_SIZE, _LINE, _PAD, _INDENT = 10.0, 13.5, 7.0, 11.0
_GAP, _ROW_GAP, _HEADER = 26.0, 8.0, 26.0
_NARROWEST, _WIDEST = 150.0, 240.0  # a box
_SMALLEST_ZOOM = 0.8
_HUES = {"open": "green", "expand": "blue", "enlarge": "blue", "shrink": "orange", "close": "red"}
_LOWEST_BOX = 2 * _PAD + 2 * _LINE + _ROW_GAP
_MOST_ENDS = 40


class _Detail(NamedTuple):
    room: Room
    names: int = maxsize  # in one phrase
    lines: int = maxsize  # for one phrase


def _ever_less_detail(roadmap: Roadmap, columns: int) -> Iterator[_Detail]:
    """The next steps matter most, so the late periods go before any branch does."""
    periods = len({step.period for step in roadmap.takers})
    yield _Detail(Room(columns, ends=_MOST_ENDS), 12, 8)
    while periods:
        yield _Detail(Room(columns, periods), 4, 4)
        periods = periods * 3 // 4
    for ends in (16, 12, 8, 6, 5, 4, 3, 2):
        yield _Detail(Room(columns, 1, ends), 2, 3)


def draw_roadmap(
    run: Run | None, palette: Palette, page: PageSetup, in_full: bool = False
) -> tuple[nx.DiGraph, Scene]:
    """On a fixed page, it leaves out detail until its text is readable."""
    if run is None or not run.scenarios:
        raise NothingToDraw(
            "There is no roadmap yet", "It comes from a run. Solve the study first."
        )
    if not run.roadmap.takers:
        remedy = "For a site to open or close later, give it “may open from” or “may close from”."
        raise NothingToDraw("This design changes nothing later", remedy, "plants")
    width = page.width / _SMALLEST_ZOOM if page.is_fixed else 1300.0
    columns = max(int((width - 2 * page.margin + _GAP) / (_NARROWEST + _GAP)) - 1, 1)
    for detail in [_Detail(Room())] if in_full else _ever_less_detail(run.roadmap, columns):
        graph = roadmap_graph(run.roadmap, detail.room)
        ends = sum(not following for _, following in graph.out_degree)
        if page.is_fixed and ends > 3 and ends * _LOWEST_BOX * _SMALLEST_ZOOM > page.height:
            continue  # measuring its text would take long, and it cannot fit anyway
        scene = _Drawing(run.roadmap, graph, palette, page, detail).draw()
        if not page.is_fixed or scene.height * _SMALLEST_ZOOM <= page.height:
            break
    return graph, scene


def roadmap_chart(figure: "Figure", run: Run) -> list["Tip"]:
    """The same picture on a blank figure, for the Results page."""
    add_fonts_for(run.chain)
    width, height = 72 * figure.get_size_inches()
    page = PageSetup(width, height, top=0.0, margin=2.0, is_fixed=True)
    scene = draw_roadmap(run, palette_of(figure), page)[1]
    if left_out := [note for note in scene.notes if note != foresight_sentence(run.roadmap)]:
        scene.labels.append(Label(2, scene.height + 4, " ".join(left_out), 9, scene.palette.muted))
        scene.height += 12
    figure.set_layout_engine("none")
    zoom = min(1.0, width / scene.width, height / scene.height)
    paint(figure, scene, Area(0, 0, scene.width, scene.height), (0, height), zoom)
    return []


class _Drawing:
    def __init__(
        self,
        roadmap: Roadmap,
        graph: nx.DiGraph,
        palette: Palette,
        page: PageSetup,
        detail: _Detail,
    ) -> None:
        self._roadmap, self._graph, self._page, self._detail = roadmap, graph, page, detail
        self._palette, self._titles = palette, graph.graph["titles"]
        share = (page.width - 2 * page.margin + _GAP) / len(self._titles) - _GAP
        self._width = min(max(share, _NARROWEST if page.is_fixed else 190.0), _WIDEST)
        self._scene = Scene(palette, self._left(len(self._titles)) - _GAP + page.margin)

    def _left(self, column: int) -> float:
        return self._page.margin + column * (self._width + _GAP)

    def draw(self) -> Scene:
        scene, palette, top = self._scene, self._palette, self._page.top
        for column, title in enumerate(self._titles):
            left, [text] = self._left(column), _wrapped(title, self._width, 1, bold=True)
            scene.labels.append(Label(left, top + 9, text, _SIZE + 1, palette.text, bold=True))
            rule = line((left, top + 19), (left + self._width, top + 19))
            scene.shapes.append(Shape(rule, stroke=palette.faint, width=0.8))
        scene.height = self._place(NOW, top + _HEADER) - _ROW_GAP + self._page.margin
        if later := self._graph.graph["later"]:
            scene.notes.append(f"The steps from {later[0]} on are left out, for lack of room.")
        if hidden := self._graph.graph["left_out"]:
            scene.notes.append(
                f"There is no room for {count(len(hidden), 'less likely scenario')} (chance "
                f"{percent(self._roadmap.chance(hidden))})."
            )
        scene.notes += filter(None, [foresight_sentence(self._roadmap)])
        return scene

    def _place(self, key: str, top: float) -> float:
        """Draw a box and all that follows from it. Return where the next row can start."""
        area, below = self._box(key, top), top
        middle = _PAD + _LINE / 2
        trunk = [(area.right, top + middle)]
        for child in self._graph.successors(key):
            node = self._graph.nodes[child]
            left, y = self._left(node["column"]), below + middle
            if key == NOW and below > top and len(trunk) == 1 and self._has_shared_row(node):
                trunk += [(area.right + _GAP / 2, top + middle), (area.right + _GAP / 2, y)]
            path = Path([*trunk, (left - _GAP / 2, trunk[-1][1]), (left - _GAP / 2, y), (left, y)])
            self._scene.shapes.append(Shape(path, stroke=self._palette.faint, width=1.3))
            below = self._place(child, below)
        return max(below, area.bottom + _ROW_GAP)

    def _has_shared_row(self, fork: dict[str, object]) -> bool:
        """Then the forks need a trunk of their own, below that row."""
        first = self._graph.nodes[next(self._graph.successors(NOW))]
        return first["is_shared"] and not fork["is_shared"]

    def _box(self, key: str, top: float) -> Area:
        node, palette, labels = self._graph.nodes[key], self._palette, self._scene.labels
        left, y = self._left(node["column"]) + _PAD, top + _PAD + _LINE / 2
        room, marks = self._width - 2 * _PAD, []
        heading = upper_first(node["condition"])
        if node["is_shared"] and key != NOW and len(self._roadmap.chances) > 1:
            heading = "In every future"
        elif node["condition"]:
            chance = percent(node["probability"])
            labels.append(Label(left + room, y, chance, _SIZE, palette.muted, align="right"))
        beside = text_width(labels[-1].text, _SIZE) + 6 if node["condition"] else 0
        for text in _wrapped(heading, room - beside, self._detail.lines, bold=True):
            labels.append(Label(left, y, text, _SIZE, palette.text, bold=True))
            y += _LINE
        phrases = self._fitting_phrases(key, room - _INDENT)
        for action, phrase in phrases:
            colour = getattr(palette, _HUES.get(action, "faint"))
            marks.append(Shape(Path.circle((left + 3, y), 3), colour))
            for text in _wrapped(phrase, room - _INDENT, self._detail.lines):
                labels.append(Label(left + _INDENT, y, text, _SIZE, palette.text))
                y += _LINE
        if not phrases:
            nothing = "Open nothing" if key == NOW else "No change"
            labels.append(Label(left, y, nothing, _SIZE, palette.muted))
            y += _LINE
        area = Area(left - _PAD, top, self._width, y - _LINE / 2 + _PAD - top)
        self._scene.shapes += [self._frame(area, node["is_shared"], bool(phrases)), *marks]
        self._scene.nodes[key] = area
        node["does"] = clauses(phrase for _, phrase in self._phrases(key, maxsize))
        who = f"Scenarios: {listing(node['scenarios'], 8)}" if node["condition"] else ""
        node["tip"] = "\n".join(filter(None, (node["name"], node["does"], who)))
        return area

    def _frame(self, area: Area, is_shared: bool, has_steps: bool) -> Shape:
        palette, path = self._palette, rounded(area, 5)
        if is_shared:
            return Shape(path, palette.tint(palette.blue, 0.1), palette.blue, 1.2)
        fill = palette.tint(palette.faint, 0.12) if has_steps else palette.surface
        return Shape(path, fill, palette.faint, 0.9, dashed=not has_steps)

    def _fitting_phrases(self, key: str, width: float) -> list[tuple[str, str]]:
        """With fewer names if need be, as a line that is cut would lose the count of the rest."""
        names, lines = self._detail.names, self._detail.lines
        while True:
            phrases = list(self._phrases(key, names))
            if names == 1 or all(len(_wrapped(t, width, lines + 1)) <= lines for _, t in phrases):
                return phrases
            names = names * 2 // 3

    def _phrases(self, key: str, most: int) -> Iterator[tuple[str, str]]:
        """Each with its action. In a column of several periods, each names its period."""
        roadmap, node = self._roadmap, self._graph.nodes[key]
        if key == NOW:
            yield from ((move, upper_first(text)) for move, text in first_phrases(roadmap, most))
        for (period, action), steps in groupby(node["steps"], lambda step: step[:2]):
            [phrase] = step_phrases(roadmap.chain, list(steps), most)
            is_plain = period == self._titles[node["column"]]
            yield action, upper_first(phrase) if is_plain else f"{period}: {phrase}"


def _wrapped(text: str, width: float, most: int, bold: bool = False) -> list[str]:
    """At most `most` lines. A word that is wider than a line is broken."""
    lines, rest = list[str](), printable(text)
    while rest:
        is_last, fitting = len(lines) == most - 1, len(rest)
        while fitting > 1 and (needed := text_width(rest[:fitting], _SIZE, bold)) > width:
            fitting = max(min(fitting - 1, int(fitting * width / needed) + 1), 1)
        if fitting < len(rest) and is_last:
            return [*lines, f"{rest[: max(fitting - 2, 1)].rstrip()}…"]
        if fitting < len(rest) and (space := rest.rfind(" ", 0, fitting + 1)) > 0:
            fitting = space
        lines.append(rest[:fitting])
        rest = rest[fitting:].lstrip()
    return lines
