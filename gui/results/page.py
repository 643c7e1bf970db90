"""The Results page: the decision, how far to trust it, and a tab for each question."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QBoxLayout, QTabWidget

from api.jobs import Job
from api.selection import recommended
from api.studies import KINDS, solve
from domain.checks.exploits import exploits
from domain.results.run import Run
from domain.results.statuses import run_title, status_label, status_sentence
from gui.document import Document
from gui.results.report_dialog import ReportDialog
from gui.results.run_picker import RunPicker
from gui.results.tabs.close_calls import CloseCallsTab
from gui.results.tabs.decision import DecisionTab
from gui.results.tabs.finance import CashTab, MarginsTab
from gui.results.tabs.generic import GenericTab
from gui.results.tabs.group import TabGroup
from gui.results.tabs.operations import CapacityTab, DemandTab
from gui.results.tabs.plan import PlanTab
from gui.results.tabs.profit import ProfitTab
from gui.results.tabs.risk import RiskTab
from gui.results.tabs.runs import RunsTab
from gui.results.tabs.stress import StressTab
from gui.results.tabs.sweeps import SweepsTab
from gui.results.tabs.tab import RunTab
from gui.results.tabs.today import TodayTab
from gui.results.tabs.value import ValueTab
from gui.solving.live import status_tone
from gui.solving.questions import question_button
from gui.solving.runner import FinishedJob, runner_for
from gui.solving.strip import ProgressStrip
from gui.widgets import Banner, EmptyState, LazyWidget, button, label, named, set_tone
from gui.widgets.layouts import PAGE_MARGINS, Grow, column, container, row, stack
from gui.work import tasks
from reporting.style import shorten
from reporting.text.decisions import headline, idle_plants_sentence

_LONGEST_HEADLINE = 150  # three lines. The Decision tab has the names in full
_TABS: dict[str, dict[str, Callable[[Document], RunTab]]] = {
    "Decision": {"Decision": DecisionTab},
    "Today's network": {"Today's network": TodayTab},
    "What if": {"What if": SweepsTab, "Close calls": CloseCallsTab},
    "Risk": {"Stress test": StressTab, "Frontier": RiskTab, "Value of planning": ValueTab},
    "Details": {
        "Accounts": ProfitTab,
        "Cash and payback": CashTab,
        "Margins": MarginsTab,
        "Capacity": CapacityTab,
        "Demand": DemandTab,
        "Plan": PlanTab,
    },
}
_BUTTONS = {"What if": "Sweeps"}  # where a view has the name of its tab


def _tabs() -> dict[str, dict[str, Callable[[Document], RunTab]]]:
    """A kind of analysis that has no tab of its own gets a generic one. All runs come last."""
    own = {name for views in _TABS.values() for name in views}
    others = {k.tab: {k.tab: partial(GenericTab, kind=k)} for k in KINDS if k.tab not in own}
    return {**_TABS, **others, "All runs": {"All runs": RunsTab}}  # type: ignore[dict-item]


def _cautions(run: Run) -> str:
    """Older releases left these out of the run's message. A large plan takes seconds to read."""
    return " ".join(filter(None, (idle_plants_sentence(run), *exploits(run))))


class ResultsPage(LazyWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.empty = EmptyState(
            "chart-box-outline",
            "No results yet",
            "Solve to see what to open, whom to buy from, and what the design is worth.",
            button("Solve", document.solve_requested.emit, "play", "primary"),
        )
        self.stale = Banner(button("Solve again", self._solve_again, role="flat"))
        self.failure, self._task = Banner(), tasks.LatestTask(self)
        self._cautioned: Run | None = None  # the run whose message is shown
        self.tabs = named(QTabWidget(), "Results")
        self.views: dict[str, RunTab] = {}
        self._groups: list[TabGroup] = []
        self._asked_for: RunTab | None = None
        for title, makers in _tabs().items():
            views = {name: make(document) for name, make in makers.items()}
            named_views = {_BUTTONS.get(name, name): view for name, view in views.items()}
            self._groups.append(TabGroup(named_views))
            self.tabs.addTab(self._groups[-1], title)
            self.views |= views
        for view in self.views.values():
            view.tab_requested.connect(self.show_tab)
        content = container(column(self._header(), self.stale, self.failure, self.tabs))
        self._stack = stack(self.empty, content)
        self.strip = ProgressStrip(document)
        self.setLayout(column(self._stack, self.strip, margins=PAGE_MARGINS))
        self.follow(document.run_changed, document.runs_changed, document.chain_changed)
        self.follow(document.variants_changed)
        runner = runner_for(document)
        runner.finished.connect(self._show_answer)
        if runner.last_result:
            self._show_answer(runner.last_result)
        document.project_replaced.connect(self._show_decision)

    def _header(self) -> QBoxLayout:
        self.headline, self.status = label(role="title", wrap=True), label(role="muted", wrap=True)
        self.headline.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.badge = label(role="badge")
        self.badge.setFixedHeight(20)
        self.picker = RunPicker(self._document, "Run shown")
        self.picker.setMinimumContentsLength(33)
        self.picker.picked.connect(self._document.show_run)
        self.export_button = button("Report…", self.export, "export-variant", "primary")
        self.export_button.setToolTip("Write the results as slides, a PDF or a workbook")
        self.back_button = button("Back to the best", self._back_to_the_best)
        tip = "Go on searching from this design. After a time limit, it gets twice the time"
        self.continue_button = button("Continue", self._continue, "play", tip=tip)
        words = column(self.headline, row(self.badge, Grow(self.status)), spacing=4)
        self.tabs.setCornerWidget(self.picker)
        self.questions = question_button(self._document)
        controls = self.back_button, self.continue_button, self.questions, self.export_button
        return row(Grow(words), *controls)

    def show_tab(self, title: str) -> RunTab:
        """A view that is asked for by name is shown even if it does not apply to the run."""
        self._asked_for = view = self.views[title]
        self._offer_views()
        group = next(each for each in self._groups if each.holds(view))
        group.show_view(view)
        self.tabs.setCurrentWidget(group)
        return view

    def _offer_views(self) -> None:
        if run := self._document.run:
            views = [v for v in self.views.values() if v is self._asked_for or v.applies_to(run)]
            for position, group in enumerate(self._groups):
                # Qt forgets to lay the tabs out again if a later call changes nothing.
                if (is_offered := group.offer(views)) != self.tabs.isTabVisible(position):
                    self.tabs.setTabVisible(position, is_offered)

    def refresh(self) -> None:
        run = self._document.run
        self._stack.setCurrentIndex(0 if run is None else 1)
        if run is None:
            self._cautioned = None
            return
        given = run.kind == "evaluate" and run.status != "infeasible" and run.design
        title = run_title(run) if given else headline(run)
        self.headline.setText(shorten(title, _LONGEST_HEADLINE))
        self.badge.setText(status_label(run))
        set_tone(self.badge, status_tone(run))
        self.status.setText(status_sentence(run))
        self.picker.show_run(run)
        self._offer_views()
        is_unproved = run.kind == "solve" and run.status in ("stopped", "time_limit")
        self.continue_button.setVisible(is_unproved)
        self.back_button.setVisible(run.purpose == "what_if")
        self.stale.show_message(self._staleness(run), "warning")
        if run is not self._cautioned:
            self._cautioned = run
            self._show_message(run, "")
            self._task.run(partial(_cautions, run), partial(self._show_message, run))

    def _show_message(self, run: Run, cautions: str) -> None:
        tone = "error" if run.status == "failed" else "warning" if cautions else "accent"
        self.failure.show_message(run.message or cautions, tone)

    def _staleness(self, run: Run) -> str:
        if self._document.chain_of(run.variant) is None:
            return f"This run was for the variant {run.variant}, which has since been deleted."
        if self._document.is_stale(run):
            return "The data has changed since this run. These results are for the data as it was."
        return ""

    def _continue(self) -> None:
        """Solve the run's own data again. The search starts from its best stored design."""
        if run := self._document.run:
            runner, (weight, level) = runner_for(self._document), run.settings.risk
            settings = replace(runner.settings, cvar_weight=weight, cvar_level=level)
            if run.status == "time_limit" and settings.time_limit and run.settings.time_limit:
                longer = max(settings.time_limit, 2 * run.settings.time_limit)
                settings = replace(settings, time_limit=longer)
            runner.submit(Job(solve.KIND, run.chain, settings, variant=run.variant))
            self._document.page_requested.emit("solve")

    def _back_to_the_best(self) -> None:
        if shown := self._document.run:
            solved = [run for run in self._document.runs if run.kind == "solve"]
            self._document.show_run(recommended(solved, shown.variant, shown.chain) or shown)
            self.show_tab("Close calls")

    def _solve_again(self) -> None:
        if run := self._document.run:
            self._document.set_variant(run.variant)
        self._document.solve_requested.emit()

    def _show_answer(self, result: FinishedJob) -> None:
        """Go to the tab with the answer. A tab that is being read stays, unless it must change."""
        job = result.job
        if result.best is None or result.refusal or job.in_background:
            return
        if job.shows_what_if or not result.best.scenarios:
            self._show_decision()
        elif not self.isVisible():
            self.show_tab(job.kind.tab)

    def _show_decision(self) -> None:
        self.show_tab("Decision")

    def export(self) -> None:
        if run := self._document.run:
            ReportDialog(self._document, run, self).open()
        else:
            self._document.notify("Solve first. A report describes the result of a solve.")
