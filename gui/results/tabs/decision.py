"""The decision: what it earns, what to open, what to make where, whom to buy from, or why not."""

from functools import partial

from PySide6.QtCore import Qt

from api.selection import today_beside, with_findings
from domain.comparisons.study import is_today
from domain.data.branches import has_branches
from domain.finance.business_case import business_case
from domain.finance.margins import unit_cost
from domain.results import risk, summary
from domain.results.aim import Aim
from domain.results.design import Design
from domain.results.run import Run
from domain.results.statuses import is_proved_best, settings_summary
from domain.wording import (
    NO_VALUE,
    count,
    duration,
    gap_text,
    money,
    number,
    percent,
    rounded,
    tail_name,
)
from gui.document import Document
from gui.results.tabs.design_map import MapCard
from gui.results.tabs.drop_limits import DropLimitsButton
from gui.results.tabs.indicators import RunIndicators
from gui.results.tabs.roadmap import RoadmapCards
from gui.results.tabs.tab import RunTab
from gui.solving.design_dialog import ask_to_evaluate
from gui.solving.problem_links import ProblemLinks
from gui.widgets import Card, Stat, button, label, show_text, tooltip
from gui.widgets.layouts import STRETCH, Grow, Part, column, container, row, split_row
from gui.widgets.table import ResultView
from reporting.tables.design import sites_table
from reporting.tables.money import spend_by_vendor
from reporting.tables.operations import serving_table
from reporting.tables.table import ResultTable
from reporting.text.business_case import reading_sentences, saving_figure
from reporting.text.decisions import (
    later_sentences,
    not_opened_sentence,
    open_sites_title,
    site_noun,
    sites_title,
)
from reporting.text.roadmap import knowledge_note

# The share served, the cost of a unit, who serves whom, and the spend.
_PlanFigures = tuple[float | None, float | None, ResultTable, ResultTable]


class DecisionTab(RunTab):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "help-circle-outline")
        self.profit, self.tail = Stat(""), Stat("")
        self.loss, self.investment = Stat("Chance of a loss"), Stat("Investment at the start")
        self.served, self.saving = Stat("Demand served"), Stat("")
        self.tail.setToolTip(tooltip("The conditional value at risk (CVaR)."))
        self.unit_cost, self.sites = Stat("Cost of each unit delivered"), Stat("")
        self.unit_cost.setToolTip(tooltip("Not discounted, and without any cost of shortage."))
        self._stats = (
            *(self.profit, self.saving, self.tail, self.loss, self.unit_cost),
            *(self.investment, self.sites, self.served),
        )
        figures = split_row(*self._stats, shares=(5, 5, 5, 4, 5, 5, 4, 4))
        self.why_dearer = label(role="muted", wrap=True)
        self.why = ProblemLinks(document, "Explanation")
        self._why_title = label(role="heading")
        self.why.fit_to_text()
        self.correct = button("Correct the design…", self._correct, role="primary")
        self._why = Card("", row(self._why_title, STRETCH, self.correct), self.why)
        self.plants = ResultView("Plants", fitted=True)
        self.vendors = ResultView("Vendors", fitted=True)
        self.closed, self.later = label(role="muted", wrap=True), label(wrap=True)
        self.later.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.foresight, self.roadmap = label(role="muted", wrap=True), RoadmapCards(self)
        self._diagrams = diagram = button("See the diagrams", self._show_diagram, role="flat")
        self._open = Card("What to open", self.plants, self.closed, STRETCH, beside=diagram)
        self.serving = ResultView("Who serves whom", fitted=True)
        self._serve = Card("Who serves whom", self.serving, STRETCH)
        self._later = Card("What may follow, once the future is known", self.later, self.foresight)
        self._buy = Card("Whom to buy from", self.vendors, STRETCH)
        self.record = label(role="caption", wrap=True)
        self.map = MapCard(document.map_requested.emit)
        choices = split_row(
            column(Grow(self._open), self._later, spacing=10), self.map, shares=(6, 7)
        )
        self._partners = container(split_row(self._serve, self._buy))
        self.drop_limits = DropLimitsButton(self)
        self.indicators = beside = RunIndicators(self, self.drop_limits)
        parts: tuple[Part, ...] = (
            figures,
            self.why_dearer,
            self._why,
            choices,
            beside.figures,
            self.roadmap,
            beside.limits,
        )
        parts += beside.details, self._partners
        self.set_content(column(*parts, self.record, STRETCH, spacing=10))
        self.follow(document.runs_changed)  # today's network may have been costed

    def show_run(self, run: Run) -> None:
        if (not run.design or summary.opens_nothing_so_far(run)) and not run.explanation:
            self.show_nothing("There is no decision to show", _ADVICE.get(run.status, ""))
            return
        self._show_figures(run)
        self._show_choices(run)
        today = today_beside(self.document.runs, run)
        self._show_saving(run, today)
        has_findings = run.chain.rows("limits") or has_branches(run.chain)
        known = with_findings(run, self.document.runs) if has_findings else run
        self.roadmap.show_run(known)
        self.indicators.show_run(known, today if run.chain.rows("limits") else None)
        self.drop_limits.show_run(known)
        self._why.setVisible(bool(run.explanation))
        self._why_title.setText(_WHY_TITLES.get(run.status, "Why"))
        self.why.show_problems(run.explanation, run.chain, run.variant)
        self.correct.setVisible(run.kind == "evaluate" and not run.is_as_is)
        self.record.setText(f"The search took {duration(run.seconds)}.")
        self.record.setToolTip(
            tooltip(f"{settings_summary(run.settings)}; {count(run.nodes, 'node')}")
        )

    def show_timing(self) -> None:
        """Scroll to the roadmap, and work out what waiting is worth."""
        self.roadmap.work_out()
        self.scroll_to(self.roadmap)

    def _show_figures(self, run: Run) -> None:
        for stat in self._stats:
            stat.hide()
        if not run.scenarios or not run.design:
            return
        aim, level = Aim.of(run.chain), run.settings.cvar_level
        self.profit.caption.setText(aim.expected)
        self.profit.show_value(aim.money(run.expected_profit), _status_note(run))
        if run.design.opens_nothing:
            self.profit.setVisible(bool(run.expected_profit) or not run.explanation)
            return
        spread = risk.statistics(run.scenarios, level)
        self.tail.caption.setText(tail_name(level))
        self.tail.show_value(aim.money(spread.cvar), f"worst: {aim.money(spread.worst)}")
        losses = sum(risk.is_loss(result.profit) for result in run.scenarios)
        share = f"{losses} of {count(len(run.scenarios), 'scenario')}"
        self.loss.show_value(percent(spread.loss_probability), share)
        chosen, noun = summary.decision(run.chain, run.design), site_noun(run.chain)
        built = len(chosen.invested_in)
        self.investment.show_value(money(chosen.investment, aim.currency), count(built, noun))
        self.sites.caption.setText(open_sites_title(run))
        self.sites.show_value(f"{len(chosen.plants):,}", f"of {len(run.chain.names('plants')):,}")
        self.served.show_value(NO_VALUE)
        self.unit_cost.show_value(NO_VALUE)
        is_uncertain = len(run.scenarios) > 1
        for stat in (
            self.profit,
            self.served,
            self.investment if chosen.investment else self.sites,
        ):
            stat.show()
        self.tail.setVisible(is_uncertain)
        self.loss.setVisible(is_uncertain and not aim.is_cost)
        self.unit_cost.setVisible(aim.is_cost)
        self.task.run(partial(_from_the_plan, run), partial(self._show_plan_figures, run))

    def _show_saving(self, run: Run, today: Run | None) -> None:
        case = business_case(run, today) if today and is_today(today) and run.scenarios else None
        # A design that costs more than today needs its reason beside it.
        show_text(
            self.why_dearer,
            " ".join(reading_sentences(case)[:2]) if case and case.saving < 0 else "",
        )
        if case:
            figure = saving_figure(case)
            self.saving.caption.setText(figure.caption)
            self.saving.show_value(figure.figure, figure.note)
            self.saving.show()
            self.unit_cost.setVisible(self.tail.isHidden() and not self.unit_cost.isHidden())

    def _show_plan_figures(self, run: Run, found: _PlanFigures) -> None:
        share, each, serving, spend = found
        self.vendors.show_table(spend)
        self.serving.show_table(serving)
        self.served.show_value(percent(share), "" if share is None else "expected, by volume")
        units = sum(quantity for _, quantity, _ in serving.rows)
        if each is not None:
            self.unit_cost.show_value(
                money(each, run.chain.currency), f"{number(units)} units in all"
            )

    def _show_choices(self, run: Run) -> None:
        design, later = (
            run.design or Design(),
            [] if run.roadmap.has_timing else later_sentences(run),
        )
        vendors = summary.decision(run.chain, design).vendors
        self.plants.show_table(sites_table(run.roadmap))
        serves = bool(run.plan and run.plan.sales) and summary.is_about_delivery(run.chain)
        self._open.setVisible(bool(run.design and self.plants.rows))
        self._buy.setVisible(bool(vendors))
        self._serve.setVisible(serves)
        self._partners.setVisible(serves or bool(vendors))
        self.map.show_run(run)
        self._diagrams.setVisible(self.map.isHidden())
        self._later.setVisible(bool(later))
        self.later.setText("\n".join(f"•  {sentence}" for sentence in later))
        self._open.set_title(sites_title(run.chain))
        show_text(self.closed, not_opened_sentence(run.roadmap))
        show_text(self.foresight, knowledge_note(run) if later else "")

    def _correct(self) -> None:
        if run := self.document.run:
            ask_to_evaluate(self.document, run.variant, self, run)

    def _show_diagram(self) -> None:
        self.document.page_requested.emit("diagrams")


_WHY_TITLES = {"infeasible": "What is in conflict", "failed": "Numbers to look at"}
_ADVICE = {
    "time_limit": "Press Continue to search for twice as long. A study with fewer markets or "
    "scenarios solves faster: see the Study menu.",
    "failed": "Solve again. Another engine or method, on the Solve page, may get further.",
    "stopped": "Solve again, and let it run a little longer.",
}


def _from_the_plan(run: Run) -> _PlanFigures:
    share = summary.share_of_demand_served(run)
    return share, unit_cost(run), serving_table(run, 4), spend_by_vendor(run, 6)


def _status_note(run: Run) -> str:
    if run.kind == "evaluate":
        return "of the given design"
    proof = "optimal" if is_proved_best(run) else "not proved optimal"
    if is_proved_best(run) and run.settings.cvar_weight:
        proof = "optimal with risk"
    if not (is_proved_best(run) or run.settings.cvar_weight) and run.bound is not None:
        # A small share of a large total can be more than the whole saving, so it is said in money.
        room = rounded(abs(run.bound - (run.objective or 0.0)), run.chain.currency)
        return f"the best may be {room} better"
    return proof if run.gap is None else f"{proof}, gap {gap_text(run.gap)}"
