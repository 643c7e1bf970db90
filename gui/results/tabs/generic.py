"""The tab of a kind of study that has no tab of its own: its chart and its tables."""

from api.jobs import StudyKind
from api.selection import study_of
from domain.results.run import Run
from domain.wording import upper_first
from gui.document import Document
from gui.results.tabs.tab import RunTab
from gui.widgets import Card
from gui.widgets.canvas import Chart
from gui.widgets.layouts import STRETCH, column
from gui.widgets.table import table_card


class GenericTab(RunTab):
    def __init__(self, document: Document, kind: StudyKind) -> None:
        super().__init__(document, "chart-box-outline")
        self._kind, self._layout = kind, column(STRETCH, spacing=10)
        self.cards: list[Card] = []
        self.set_content(self._layout)
        self.follow(document.runs_changed)

    def show_run(self, run: Run) -> None:
        kind, study = self._kind, study_of(self.document.project, run)
        if not (tables := kind.tables(study)):
            jobs = [each.job for each in kind.missing(study, self.runner.settings)]
            offer, text = "Work it out" if jobs else "", f"{upper_first(kind.purpose)}."
            self.show_nothing(kind.tab, text, offer, lambda: self.runner.submit(*jobs))
            return
        for card in self.cards:
            card.hide()
            card.deleteLater()
        self.cards = [table_card(title, table) for title, table in tables.items()]
        if kind.chart:
            self.cards.insert(0, Card(kind.tab, chart := Chart(kind.tab, 290)))
            chart.plot(kind.chart, study)
        for position, card in enumerate(self.cards):
            self._layout.insertWidget(position, card)
