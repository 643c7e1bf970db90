"""What stands beside the money: service, emissions, inventory and limits."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from PySide6.QtWidgets import QWidget

from domain.comparisons.limit_savings import saving_sentences
from domain.results.rules_in_use import looks_beyond_money
from domain.results.run import Run
from gui.widgets import Card, Stat, label, show_text
from gui.widgets.layouts import STRETCH, container, split_row
from gui.widgets.table import ResultView
from gui.work import tasks
from reporting.tables import indicators as tables
from reporting.tables.limit_savings import with_savings
from reporting.tables.limits import limits_note, limits_table
from reporting.tables.table import ResultTable
from reporting.text.indicators import Figure, indicator_figures, topics
from reporting.text.limits import limits_figure

_MOST_FIGURES = 5
_DETAILS = {
    "Service": tables.service_table,
    "Emissions": tables.emissions_table,
    "Emissions on the routes": tables.emissions_by_mode,
}


class _Found(NamedTuple):
    figures: list[Figure]
    limits: ResultTable
    note: str
    details: list[ResultTable]


def _found(run: Run, today: Run | None) -> _Found:
    figures = [*indicator_figures(run), *filter(None, [limits_figure(run)])]
    details = [table(run) for table in _DETAILS.values()]
    limits = with_savings(limits_table(run, today), run)
    note = " ".join(filter(None, [*saving_sentences(run), limits_note(run, today)]))
    return _Found(figures, limits, note, details)


class RunIndicators:
    """Three parts for the Decision tab to place. Each is hidden while it has nothing to show."""

    def __init__(self, owner: QWidget, beside_limits: QWidget) -> None:
        self._task = tasks.LatestTask(owner)
        self.stats = [Stat("") for _ in range(_MOST_FIGURES)]
        self.figures = container(split_row(*self.stats, shares=(1,) * _MOST_FIGURES))
        self.limit_rows = ResultView("Limits", fitted=True)
        self._note = label(role="muted", wrap=True)
        self.limits = Card("Limits", self.limit_rows, self._note, beside=beside_limits)
        self.views = {title: ResultView(title, fitted=True) for title in _DETAILS}
        self._cards = [Card(title, view, STRETCH) for title, view in self.views.items()]
        self.details = container(split_row(*self._cards, shares=(1,) * len(self._cards)))
        self._shown: Run | None = None
        self._hide()

    def show_run(self, run: Run, today: Run | None) -> None:
        self._task.cancel()
        is_same = self._shown and run.id and run.id == self._shown.id
        if not is_same:  # another run's figures must not stand meanwhile
            self._hide()
        self._shown = run
        if run.scenarios and looks_beyond_money(run.chain):
            self._task.run(partial(_found, run, today), self._show)

    def _hide(self) -> None:
        for part in (self.figures, self.limits, self.details):
            part.hide()

    def _show(self, found: _Found) -> None:
        for place, stat in enumerate(self.stats):
            stat.setVisible(place < len(found.figures))
        for stat, figure in zip(self.stats, found.figures, strict=False):
            stat.caption.setText(figure.caption)
            stat.show_value(figure.figure, figure.note)
        self.figures.setVisible(bool(found.figures))
        self.limits.setVisible(bool(found.limits.rows))
        self.limit_rows.show_table(found.limits)
        show_text(self._note, found.note)
        self.details.setVisible(any(table.rows for table in found.details))
        for card, view, table in zip(self._cards, self.views.values(), found.details, strict=True):
            card.setVisible(bool(table.rows))
            view.show_table(table)


class ComparedIndicators(Card):
    """Several runs side by side. It is hidden if they only count money."""

    def __init__(self) -> None:
        self.table = ResultView("Service, emissions and stock", fitted=True)
        super().__init__("Service", self.table)
        self._task = tasks.LatestTask(self)
        self.hide()

    def show_runs(self, named: Mapping[str, Run]) -> None:
        self._task.cancel()
        self.hide()
        if any(looks_beyond_money(run.chain) for run in named.values()):
            self._task.run(
                lambda: (topics(*named.values()), tables.indicators_table(named)), self._show
            )

    def _show(self, found: tuple[str, ResultTable]) -> None:
        title, table = found
        self.set_title(title)
        self.setVisible(bool(table.rows))
        self.table.show_table(table)
