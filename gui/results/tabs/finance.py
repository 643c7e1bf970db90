"""Cash and payback; margin and cost to serve by product and by market."""

from functools import partial

from api.selection import today_beside
from domain.comparisons.study import name_of_given
from domain.finance.business_case import business_case
from domain.finance.cash import Cash, cash_flow
from domain.finance.margins import Margins, margins_of
from domain.results.aim import Aim
from domain.results.run import Run
from domain.results.today import todays_design
from gui.document import Document
from gui.results.tabs.tab import RunTab
from gui.widgets import Card, ChoiceBox, button, label, set_choices
from gui.widgets.canvas import Chart
from gui.widgets.layouts import STRETCH, Grow, column, split_row
from gui.widgets.table import ResultView
from reporting import charts
from reporting.tables.money import cash_table, for_readers, margin_table
from reporting.tables.table import ResultTable, titled
from reporting.text.business_case import other_name
from reporting.text.money import cash_note, margin_note, payback_sentence


class CashTab(RunTab):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "cash-multiple")
        self.chart, self.table = Chart("Cumulative cash"), ResultView("Cash by period", fitted=True)
        self.verdict, self.note = label(role="strong", wrap=True), label(role="muted", wrap=True)
        self.basis = ChoiceBox("Cash shown", 22)
        self.basis.activated.connect(self.invalidate)
        self.today_button = button("Compare with today", self.evaluate_today, role="flat")
        parts = self.verdict, self.table, self.note, STRETCH
        self._figures = Card("Payback", *parts, beside=self.today_button)
        chart = Card("Cumulative cash", self.chart, beside=self.basis)
        self.set_content(split_row(chart, self._figures, shares=(4, 5)))
        self.follow(document.runs_changed)

    def show_run(self, run: Run) -> None:
        if not self.has_plan(run):
            return
        today = today_beside(self.document.runs, run)
        may_ask = run.kind == "solve" and today is None and todays_design(run.chain) is not None
        case = business_case(run, today)
        if case and (case.changes_nothing or case.compared.today.plan is None):
            case = None
        self.today_button.setVisible(may_ask)
        name = name_of_given(case.today) if case else ""
        self.basis.offer(f"Against {name}", ["This design alone"] if case else [])
        self.basis.setVisible(bool(case))
        if case and not self.basis.currentData():
            self.task.run(lambda: case.cash, partial(self._show_cash, run, other_name(case)))
        else:
            self.task.run(partial(cash_flow, run), partial(self._show_cash, run, ""))

    def _show_cash(self, run: Run, against: str, cash: Cash | None) -> None:
        if cash:
            aim = Aim.of(run.chain)
            self.chart.plot(charts.cash, cash, aim.currency)
            self.verdict.setText(payback_sentence(cash, aim, against))
            figures = cash_table(cash, aim.currency)
            self.table.show_table(figures.rounded())
            self._figures.set_title(titled("Payback", figures.unit.words))
            self.note.setText(cash_note(cash, run))


class MarginsTab(RunTab):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "percent-outline")
        self._found: tuple[Run, Margins] | None = None
        self.chart, self.table = Chart("For each unit", 170), ResultView("Margins", sortable=True)
        self.by = ChoiceBox("Group by", 12)
        set_choices(self.by, {"product": "By product", "market": "By market"})
        self.by.activated.connect(self.invalidate)
        self.note = label(role="caption", wrap=True)
        self._figures = Card("Margins", self.table, self.note, beside=self.by)
        self.set_content(column(self._figures, Grow(Card("For each unit", self.chart)), spacing=10))

    def show_run(self, run: Run) -> None:
        if not self.has_plan(run):
            return
        if self._found and self._found[0].plan is run.plan:
            self._show_margins(run, self._found[1])
        else:  # a large plan takes seconds, and another run's figures must not stand meanwhile
            self.table.show_table(ResultTable())
            self.chart.clear()
            self.note.setText("Working out the cost of each sale…")
            self.task.run(partial(margins_of, run), partial(self._show_margins, run))

    def _show_margins(self, run: Run, found: Margins | None) -> None:
        if found is None:
            self.note.clear()
            return
        if not (self._found and self._found[1] is found) and not found.lines["product"][1:]:
            self.by.setCurrentIndex(1)
        self._found, aim, by = (run, found), Aim.of(run.chain), self.by.currentData()
        self._figures.set_title(aim.says("Margin and cost to serve", "Cost to serve"))
        self.table.show_table(for_readers(margin_table(found, by, aim), run))
        self.note.setText(margin_note(run))
        self.table.setFixedHeight(self.table.height_for(9))
        self.chart.setMinimumHeight(min(17 * len(found.lines[by]) + 90, 600))
        self.chart.plot(charts.margins, found.lines[by], aim)
