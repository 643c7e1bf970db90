"""The cards of the Decision tab for a design that opens or closes sites later."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from api.studies.roadmap import KIND
from domain.comparisons.waiting import can_wait, is_settled, waiting_of
from domain.data.timing import uses_timing
from domain.results.run import Run
from gui.results.tabs.tab import RunTab
from gui.widgets import Banner, Card, button, label, show_text
from gui.widgets.canvas import Chart
from gui.widgets.layouts import column
from gui.widgets.table import ResultView
from reporting.tables.roadmap import waiting_table
from reporting.text.roadmap import knowledge_note, stage_sentences, waiting_sentences

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from reporting.charts.axes import Tip

_HEADER, _ROW, _LINE, _TALLEST = 44, 50, 19, 400  # pixels
_NOTHING_TO_LEARN = (
    "Is it worth waiting? That depends on what you will learn meanwhile. Add an event that "
    "becomes known in a later period, such as a rise in demand with a chance of 50%."
)


def _chart(figure: "Figure", run: Run) -> list["Tip"]:
    from reporting.diagrams.roadmap_drawing import roadmap_chart  # it loads slowly

    return roadmap_chart(figure, run)


def _height(run: Run) -> int:
    """About what the tree needs. It leaves out detail if that is too little."""
    roadmap = run.roadmap
    ends = {*roadmap.steps.values()}
    has_shared_row = len(ends) > 1 and any(not stage.condition for stage in roadmap.stages)
    sites = len(roadmap.standing) + len(roadmap.takers)
    rows = (len(ends) + has_shared_row) * (_ROW + _LINE)
    return min(_HEADER + max(rows, _ROW + _LINE * (1 + sites // 3)), _TALLEST)


class RoadmapCards(QWidget):
    def __init__(self, tab: RunTab) -> None:
        super().__init__()
        self._tab = tab
        self.chart, self.note = Chart("Roadmap"), label(role="muted", wrap=True)
        self._tree = Card("Roadmap", self.chart, self.note)
        self.verdict, self.table = label(wrap=True), ResultView("Worth of waiting", fitted=True)
        tip = "Solve again with the schedule fixed today, and with the whole future known"
        self.ask = button("Work it out", self._ask, "play", "flat", tip=tip)
        self._waiting = Card("What is waiting worth?", self.verdict, self.table, beside=self.ask)
        add_event = partial(tab.document.question_asked.emit, "events")
        self.hint = Banner(button("Add an event…", add_event, role="flat"))
        self.setLayout(column(self._tree, self._waiting, self.hint, spacing=10))
        tab.runner.busy_changed.connect(self._offer)

    def show_run(self, run: Run) -> None:
        has_timing, waiting = run.roadmap.has_timing, waiting_of(run)
        is_certain = run.kind == "solve" and uses_timing(run.chain) and not can_wait(run)
        self.hint.show_message(_NOTHING_TO_LEARN if is_certain else "")
        self.setVisible(has_timing or can_wait(run) or is_certain)
        self._tree.setVisible(has_timing)
        self._waiting.setVisible(can_wait(run))
        if has_timing:
            self.chart.setFixedHeight(_height(run))
            self.chart.setAccessibleDescription(" ".join(stage_sentences(run.roadmap, 4)[:20]))
            self.chart.plot(_chart, run)
            show_text(self.note, knowledge_note(run))
        show_text(self.verdict, " ".join(waiting_sentences(run)))
        self.table.show_table(waiting_table(run))
        self.table.setVisible(waiting is not None)
        self.ask.setText("Go on" if waiting else "Work it out")
        self.ask.setVisible(not is_settled(waiting))
        self._offer()

    def work_out(self) -> None:
        if not (self._waiting.isHidden() or self.ask.isHidden()):
            self.ask.click()

    def _offer(self) -> None:
        jobs = self._tab.runner.job, *self._tab.runner.waiting
        self.ask.setEnabled(not any(job and job.kind is KIND for job in jobs))

    def _ask(self) -> None:
        if run := self._tab.document.run:
            self._tab.submit(KIND, run)
