"""The business case's key figures and sentences, and its cash."""

from PySide6.QtWidgets import QWidget

from domain.finance.business_case import BusinessCase
from domain.results.aim import Aim
from gui.widgets import Card, Stat, label, show_text
from gui.widgets.canvas import Chart
from gui.widgets.layouts import STRETCH, column, split_row
from gui.widgets.table import ResultView
from reporting import charts
from reporting.tables.business_case import npv_table
from reporting.text import business_case as words

_FIGURES = 5


class CaseSummary(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.stats, self.said = [Stat("") for _ in range(_FIGURES)], label(wrap=True)
        self.setLayout(column(split_row(*self.stats, shares=(1,) * _FIGURES), self.said))

    def show_case(self, case: BusinessCase) -> None:
        figures = words.key_figures(case)
        for place, stat in enumerate(self.stats):
            stat.setVisible(place < len(figures))
        for stat, figure in zip(self.stats, figures, strict=False):
            stat.caption.setText(figure.caption)
            stat.show_value(figure.figure, figure.note)
        said = [words.changes_sentence(case), *words.reading_sentences(case)]
        said.append(words.like_for_like_sentence(case) if case.cash else words.NO_PLAN)
        show_text(self.said, " ".join(filter(None, said)))
        self.show()


class CaseCash(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.chart, self.steps = Chart("Cash against today", 230), ResultView("NPV", fitted=True)
        self.said, self.note = label(wrap=True), label(role="muted", wrap=True)
        self._npv = Card("NPV", self.said, self.steps, self.note, STRETCH)
        self.setLayout(column(split_row(Card("Cumulative cash", self.chart), self._npv)))

    def show_case(self, case: BusinessCase) -> None:
        if case.cash:
            aim = Aim.of(case.best.chain)
            self.chart.plot(charts.cash, case.cash, aim.currency)
            self._npv.set_title(f"From the {words.saving_name(aim).lower()} to the NPV")
            self.said.setText(" ".join(words.cash_sentences(case)))
            self.steps.show_table(npv_table(case))
            self.note.setText(words.npv_note(case))
            self.show()
