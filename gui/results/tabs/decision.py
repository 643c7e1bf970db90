"""The decision: what it earns, what to open, what to make where, whom to buy from, or why not."""

from functools import partial

from PySide6.QtCore import Qt, Signal

from domain.results import risk, summary
from domain.results.run import Run
from domain.text.decisions import expansion_sentences
from domain.text.statuses import is_proved_best, settings_summary
from domain.text.wording import (
    NO_VALUE,
    count,
    duration,
    gap_text,
    listing,
    money,
    percent,
    tail_name,
)
from gui.document import Document
from gui.results.tabs.tab import RunTab
from gui.solving.design_dialog import ask_to_evaluate
from gui.solving.problem_links import ProblemLinks
from gui.widgets import STRETCH, Card, Stat, Tile, button, column, label, row, tooltip
from gui.widgets.table import Table
from gui.widgets.table_model import Field, amount

_NEXT = {
    "Value": ("diamond-outline", "What is it worth?", "Set it against planning for the average."),
    "Risk": ("scale-balance", "What would safety cost?", "Trade profit for better worst cases."),
    "Today's network": (
        "map-marker-check-outline",
        "What does it gain over today?",
        "Try the network that you have.",
    ),
}


class DecisionTab(RunTab):
    tab_requested = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__(document, "help-circle-outline")
        self.profit, self.tail = Stat("Expected profit"), Stat("")
        self.loss, self.investment = Stat("Chance of a loss"), Stat("Investment at the start")
        self.served = Stat("Demand served")
        self.tail.setToolTip(tooltip("The conditional value at risk (CVaR)."))
        self._stats = (self.profit, self.tail, self.loss, self.investment, self.served)
        figures = row(spacing=10)
        for stat, share in zip(self._stats, (5, 5, 4, 5, 4), strict=True):
            figures.addWidget(stat, share)
        self.why = ProblemLinks(document, "Explanation")
        self._why_title, self._why = label(role="heading"), Card()
        self.why.fit_to_text()
        self.correct = button("Correct the design…", self._correct, role="primary")
        self._why.body.addLayout(row(self._why_title, STRETCH, self.correct))
        self._why.body.addWidget(self.why)
        self.plants, self.vendors = Table("Plants", fitted=True), Table("Vendors", fitted=True)
        self.closed, self.later = label(role="muted", wrap=True), label(wrap=True)
        self.later.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        diagram = button("See the diagrams", self._show_diagram, role="flat")
        self._open = Card(
            "What to open, and what to make there", self.plants, self.closed, beside=diagram
        )
        self._later = Card("What may follow, once the future is known", self.later)
        self._buy = Card("Whom to buy from", self.vendors)
        self.record = label(role="caption", wrap=True)
        for each in (self._open, self._buy):
            each.body.addStretch(1)
        choices = row(column(self._open, self._later, spacing=10), self._buy, spacing=10)
        choices.setStretch(0, 3)
        choices.setStretch(1, 2)
        self.next = {
            tab: Tile(*words, partial(self.tab_requested.emit, tab)) for tab, words in _NEXT.items()
        }
        questions = row(*self.next.values(), spacing=10)
        self.set_content(
            column(figures, self._why, choices, questions, self.record, STRETCH, spacing=10)
        )

    def show_run(self, run: Run) -> None:
        if (not run.design or summary.is_empty_handed(run)) and not run.explanation:
            self.show_nothing("There is no decision to show", _ADVICE.get(run.status, ""))
            return
        self._show_figures(run)
        self._show_choices(run)
        self._why.setVisible(bool(run.explanation))
        self._why_title.setText(_WHY_TITLES.get(run.status, "Why"))
        self.why.show_problems(run.explanation, run.chain, run.variant)
        self.correct.setVisible(run.kind == "evaluate")
        for tab, tile in self.next.items():
            futures_needed = 1 if tab == "Today's network" else 2
            tile.setVisible(run.kind == "solve" and len(run.scenarios) >= futures_needed)
        effort = f"{duration(run.seconds)} and {count(run.nodes, 'node')}"
        self.record.setText(f"Took {effort}, with {settings_summary(run.settings)}.")

    def _show_figures(self, run: Run) -> None:
        for stat in self._stats:
            stat.setVisible(bool(run.scenarios and run.design and not run.design.opens_nothing))
        if run.design and run.design.opens_nothing and not run.explanation:
            self.profit.show()
        if not run.scenarios or not run.design:
            return
        currency, level = run.chain.currency, run.settings.cvar_level
        spread = risk.statistics(run.scenarios, level)
        self.profit.show_value(money(run.expected_profit, currency), _trust(run))
        self.tail.caption.setText(tail_name(level))
        self.tail.show_value(
            money(spread.cvar, currency), f"worst: {money(spread.worst, currency)}"
        )
        losses = sum(result.profit < -1e-6 for result in run.scenarios)
        share = f"{losses} of {count(len(run.scenarios), 'scenario')}"
        self.loss.show_value(percent(spread.loss_probability), share)
        chosen = summary.decision(run.chain, run.design)
        plants = count(len(chosen.plants), "plant")
        self.investment.show_value(money(chosen.investment, currency), plants)
        self.served.show_value(NO_VALUE)
        self.compute(lambda: summary.share_of_demand_served(run), self._show_served)

    def _show_served(self, share: float | None) -> None:
        self.served.show_value(percent(share), "" if share is None else "expected, by volume")

    def _show_choices(self, run: Run) -> None:
        chosen = summary.decision(run.chain, run.design) if run.design else None
        later = expansion_sentences(run)
        self._open.setVisible(bool(chosen and chosen.plants))
        self._buy.setVisible(bool(chosen and chosen.vendors))
        self._later.setVisible(bool(later))
        self.later.setText("\n".join(f"•  {sentence}" for sentence in later))
        if chosen is None:
            return
        fields = [Field("Plant"), Field("Level"), amount("Capacity")]
        fields += [amount("Investment", run.chain.currency), Field("Makes")]
        rows = [
            (p.plant, f"{p.level} of {p.top_level}", p.capacity, p.investment, listing(p.products))
            for p in chosen.plants
        ]
        self.plants.show_rows(fields, rows)
        self.closed.setText(f"Not opened: {listing(chosen.closed, 12)}.")
        self.closed.setVisible(bool(chosen.closed))
        bought = [(vendor, listing(items)) for vendor, items in chosen.vendors.items()]
        self.vendors.show_rows([Field("Vendor"), Field("Supplies")], bought)

    def _correct(self) -> None:
        if run := self.document.run:
            ask_to_evaluate(self.document, run.variant, self, run)

    def _show_diagram(self) -> None:
        self.document.page_requested.emit("diagrams")


_WHY_TITLES = {"infeasible": "What is in conflict", "failed": "Numbers to look at"}
_ADVICE = {
    "time_limit": "Allow more time on the Solve page, and solve again.",
    "failed": "Solve again. Another engine or method, on the Solve page, may get further.",
    "stopped": "Solve again, and let it run a little longer.",
}


def _trust(run: Run) -> str:
    if run.kind == "evaluate":
        return "of the given design"
    proof = "optimal" if is_proved_best(run) else "not proved optimal"
    if is_proved_best(run) and run.settings.cvar_weight:
        proof = "optimal with risk"
    return proof if run.gap is None else f"{proof}, gap {gap_text(run.gap)}"
