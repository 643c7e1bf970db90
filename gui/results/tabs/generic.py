"""The tab of a kind of study that has no tab of its own: its chart and its tables."""

from api.jobs import StudyKind
from api.selection import study_of
from domain.results.run import Run
from domain.wording import upper_first
from gui.document import Document
from gui.results.tabs.tab import RunTab
from gui.widgets import STRETCH, Card, column
from gui.widgets.canvas import Chart
from gui.widgets.table import ResultView


class GenericTab(RunTab):
    def __init__(self, document: Document, kind: StudyKind) -> None:
        super().__init__(document, "chart-box-outline")
        self._kind, self.chart, self._cards = kind, Chart(kind.tab, 290), column(spacing=10)
        self.chart.setVisible(kind.chart is not None)
        self.tables: dict[str, ResultView] = {}
        self.set_content(column(self.chart, self._cards, STRETCH, spacing=10))
        self.follow(document.runs_changed)

    def show_run(self, run: Run) -> None:
        kind, study = self._kind, study_of(self.document.project, run)
        if not (tables := kind.tables(study)):
            jobs = [each.job for each in kind.missing(study, self.runner.settings)]
            offer, text = "Work it out" if jobs else "", f"{upper_first(kind.purpose)}."
            self.show_nothing(kind.tab, text, offer, lambda: self.runner.submit(*jobs))
            return
        if kind.chart:
            self.chart.plot(kind.chart, study)
        for title, table in tables.items():
            if title not in self.tables:
                self.tables[title] = ResultView(title, fitted=True)
                self._cards.addWidget(Card(title, self.tables[title]))
            self.tables[title].show_table(table)
        for title, shown in self.tables.items():
            if card := shown.parentWidget():
                card.setVisible(title in tables)
