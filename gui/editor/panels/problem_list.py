"""The problems in the data, each a link to its cell."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QListWidget, QListWidgetItem

from domain import wording
from domain.data.problems import Problem, tally
from domain.data.tables import TABLES
from gui.document import Document
from gui.editor.layouts import guidance
from gui.editor.layouts.texts import place_title
from gui.editor.panels.fix_links import FIX_LABEL, FixLinks
from gui.look import theme
from gui.widgets import IconLabel, button, label, text_list
from gui.widgets.layouts import STRETCH, column, row

_MOST_LISTED = 300
_TALLEST = 132


def problem_text(problem: Problem) -> str:
    where = f"{place_title(problem.place)}: " if problem.place else ""
    related = f" See {'; '.join(map(place_title, problem.related))}." if problem.related else ""
    return f"{where}{problem.message}{related} {problem.remedy}".strip()


def _lacks_nearer_sites(problem: Problem) -> bool:
    """Whether it says that a service target is out of reach of every site."""
    return problem.is_fatal and any(
        (place.table, place.column) == ("limits", "within") for place in problem.related
    )


class ProblemList(QFrame):
    """A table that is only still empty is shown as something to do, not as an error."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._is_folded = document, False
        self._listed: list[Problem] = []
        self.setProperty("role", "card")
        self._icon, self.summary = IconLabel("check-circle"), label(role="strong")
        self._toggle_button = button("Hide", self.toggle, role="flat")
        self._solve = button("Solve", document.solve_requested.emit, "play", "flat")
        self._review = button("Review", partial(document.page_requested.emit, "solve"), role="flat")
        self._review.setToolTip("See the study as ChainPlan understands it")
        find_places = partial(document.question_asked.emit, "places")
        self.places = button("Find places for depots…", find_places, role="flat")
        self.list = text_list("Problems", "bare")
        self._links = FixLinks(self.list)
        self._links.clicked.connect(self._apply_fix, Qt.ConnectionType.QueuedConnection)
        self.list.setItemDelegate(self._links)
        self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.list.itemClicked.connect(self._jump)
        self.list.itemActivated.connect(self._jump)
        self.summary.setMinimumSize(100, self._solve.sizeHint().height())
        buttons = self._toggle_button, self.places, self._review, self._solve
        heading = row(self._icon, self.summary, STRETCH, *buttons, margins=(6, 0, 0, 0))
        self.setLayout(column(heading, self.list, spacing=0, margins=(6, 3, 6, 3)))
        document.problems_changed.connect(self._refresh)
        self._refresh()

    def toggle(self) -> None:
        self._is_folded = not self._is_folded
        self._refresh()

    def go_to_next(self) -> None:
        if self._listed:
            self.list.setCurrentRow((self.list.currentRow() + 1) % len(self._listed))
            self._jump(self.list.currentItem())

    def fix_current(self) -> None:
        self._apply_fix(max(self.list.currentRow(), 0))

    def _apply_fix(self, index: int) -> None:
        if index < len(self._listed):
            self._document.apply_fix(self._listed[index])

    def _jump(self, item: QListWidgetItem) -> None:
        index = self.list.row(item)
        if index < len(self._listed) and (place := self._listed[index].place):
            self._document.reveal(place)

    def _refresh(self) -> None:
        chain = self._document.chain
        to_do = [name for name in guidance.ORDER if guidance.is_needed(chain, name)]
        problems = [
            each
            for each in self._document.problems
            if not (each.place and each.place.table in to_do)
        ]
        problems.sort(key=lambda each: not each.is_error)
        errors = tally(each for each in problems if each.is_error)
        self._summarise(errors, tally(problems) - errors, to_do, any(p.is_fatal for p in problems))
        if problems[:_MOST_LISTED] != self._listed:
            self._fill_list(problems)
        self.list.setVisible(bool(problems) and not self._is_folded)
        self._toggle_button.setVisible(bool(problems))
        self._toggle_button.setText("Show" if self._is_folded else "Hide")
        self.places.setVisible(any(map(_lacks_nearer_sites, problems)))
        for each in (self._review, self._solve):
            each.setVisible(self._document.is_checked and not errors and not to_do)

    def _summarise(self, errors: int, warnings: int, to_do: list[str], is_fatal: bool) -> None:
        counts = ((errors, "error"), (warnings, "warning"))
        found = " and ".join(wording.count(amount, noun) for amount, noun in counts if amount)
        if not self._document.is_checked:
            text, icon_name, tone = "Checking…", "timer-sand", "muted"
        elif errors:
            text, icon_name, tone = f"{found}. Errors stop a solve.", "alert-circle", "error"
        elif to_do:
            titles = wording.listing([TABLES[name].title for name in to_do], 4)
            text, icon_name, tone = f"Still to fill in: {titles}.", "format-list-checks", "accent"
        elif is_fatal:
            text, icon_name, tone = (
                "No design is possible: see the first warning.",
                "alert",
                "warning",
            )
        elif warnings:
            text, icon_name, tone = f"Ready to solve, with {found}.", "alert", "warning"
        else:
            text, icon_name, tone = "No problems. Ready to solve.", "check-circle", "good"
        self.summary.setText(text)
        self._icon.set_icon(icon_name, tone)

    def _fill_list(self, problems: list[Problem]) -> None:
        self._listed = problems[:_MOST_LISTED]
        icons = {True: theme.icon("alert-circle", "error"), False: theme.icon("alert", "warning")}
        self.list.clear()
        for problem in self._listed:
            item = QListWidgetItem(icons[problem.is_error], problem_text(problem), self.list)
            item.setData(FIX_LABEL, problem.fix and problem.fix.label)
        if more := len(problems) - len(self._listed):
            self.list.addItem(f"And {more:,} more, which are marked on their cells.")
        room, metrics = max(self.width() - 70, 600), self.list.fontMetrics()
        links = (self._links.link_width(self.list.model().index(at, 0)) for at in range(6))
        lines = (
            metrics.horizontalAdvance(problem_text(each)) // (room - link) + 1
            for each, link in zip(problems, links, strict=False)
        )
        self.list.setFixedHeight(min(sum(each * metrics.height() + 10 for each in lines), _TALLEST))
