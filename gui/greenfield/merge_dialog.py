"""The dialog that merges markets. It shows the result and its error before anything changes."""

from functools import partial

from PySide6.QtWidgets import QCheckBox, QDialog, QProgressBar, QWidget

from domain.data.problems import InputError
from domain.merging.merging import Merged, merge_markets
from domain.wording import number
from gui.document import Document
from gui.scenarios.forms import Form
from gui.widgets import Banner, Card, Stat, button, label, tooltip
from gui.widgets.layouts import PAGE_MARGINS, STRETCH, Grow, column, container, row
from gui.widgets.table import ResultView
from gui.work import tasks
from gui.work.timers import DelayedCall
from reporting.tables.merging import merged_markets_table
from reporting.tables.table import ResultTable
from reporting.text.merging import change_text, merge_sentences

_TYPING_PAUSE_MS = 400
_USUAL_MARKETS = 200


class MergeForm(Form):
    def __init__(self, present: int, has_groups: bool) -> None:
        super().__init__(
            "Fewer markets usually solve faster. Neighbours become one, at the centre of their "
            "demand, in the base data and in every variant. Undo brings back what you had."
        )
        self.markets = self.integer(max(min(_USUAL_MARKETS, present // 3), 1), 1, max(present, 1))
        self.markets.setSuffix(f" of {present:,}")
        self.largest = self.integer(-1, -1, present)
        self.largest.setSpecialValueText("automatic")
        self.keep_groups = QCheckBox("Keep countries, regions and groups apart")
        self.keep_groups.setToolTip(tooltip("Those that a rule uses are always kept apart."))
        self.keep_groups.setChecked(True)
        self.keep_groups.toggled.connect(self.changed)
        self.add("Markets", "The number of markets after merging.", self.markets)
        self.add(
            "Largest kept apart", "This number of the largest markets is not merged.", self.largest
        )
        self.rows.addRow(self.keep_groups)
        self.rows.setRowVisible(self.keep_groups, has_groups)


class MergeDialog(QDialog):
    def __init__(self, document: Document, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Merge markets")
        self._document, self._project = document, document.project
        base = self._project.chain
        self.merged: Merged | None = None
        self._is_working = self._is_outdated = False
        self._task = tasks.LatestTask(self)
        self._pause = DelayedCall(self, _TYPING_PAUSE_MS, self.preview)
        columns = base.column("markets", "country"), base.column("markets", "region")
        has_groups = bool(base.rows("groups")) or any(map(any, columns))
        self.form = MergeForm(len(base.names("markets")), has_groups)
        self.moved, self.distance = Stat("Demand moves by"), Stat("Distance to the nearest site")
        self.freight, self.words = Stat("Cost of deliveries"), label(wrap=True)
        self.table, self.banner = ResultView("Markets", sortable=True), Banner()
        self.progress = QProgressBar(maximum=0, textVisible=False)
        self.go = button("Merge markets", self.apply, role="primary")
        self._lay_out()
        self.form.changed.connect(self._follow_form)
        self.preview()

    def _lay_out(self) -> None:
        left = container(column(self.form, self.words, STRETCH, spacing=16), 340)
        stats = row(*map(Grow, (self.moved, self.distance, self.freight)), spacing=10)
        right = column(stats, Grow(Card("", self.table)), spacing=10)
        buttons = row(self.progress, STRETCH, button("Cancel", self.reject), self.go)
        body = Grow(row(left, Grow(right), spacing=18))
        self.setLayout(column(body, self.banner, buttons, spacing=10, margins=PAGE_MARGINS))
        self.go.setDefault(True)
        self.resize(1100, 620)

    def preview(self) -> None:
        """One at a time, since a large study takes much memory, and the work cannot be stopped."""
        self._pause.stop()
        self._clear()
        self._is_outdated = self._is_working
        if not self._is_working:
            form, project, self._is_working = self.form, self._project, True
            largest = form.largest.value() if form.largest.value() >= 0 else None
            choices = project.variants, largest, not form.keep_groups.isChecked()
            work = partial(merge_markets, project.chain, form.markets.value(), *choices)
            self._task.run(work, self._deliver, self._deliver)

    def apply(self) -> None:
        if merged := self.merged:
            self._document.replace_data("Merge markets", merged.chain, merged.variants)
            self._document.notify(" ".join([*merge_sentences(merged)][:2]))
            self.accept()

    def done(self, result: int) -> None:
        self._pause.stop()
        self._task.cancel()
        super().done(result)

    def _follow_form(self) -> None:
        self._clear()
        self._is_outdated = True
        self._pause.schedule()

    def _clear(self) -> None:
        self.merged = None
        self.go.setEnabled(False)
        self.progress.show()
        self.words.clear()
        self.banner.show_message("")
        self.table.show_table(ResultTable())
        for stat in (self.moved, self.distance, self.freight):
            stat.show_value("…")

    def _deliver(self, outcome: Merged | Exception) -> None:
        self._is_working = False
        if self._is_outdated:
            self.preview()
            return
        self.progress.hide()
        if isinstance(outcome, InputError):
            problems = (each.without_keywords().describe() for each in outcome.problems[:2])
            self.banner.show_message(" ".join(problems), "error")
        elif isinstance(outcome, Exception):
            raise outcome
        else:
            self._show(outcome)

    def _show(self, merged: Merged) -> None:
        self.merged, error, unit = merged, merged.error, merged.chain.distance_unit
        most = f"on average; at most {number(error.most_moved)} {unit}"
        self.moved.show_value(f"{number(error.mean_moved)} {unit}", most)
        sites = "with today's sites" if error.are_todays else "with all sites"
        for stat, change in ((self.distance, error.distance), (self.freight, error.freight)):
            stat.show_value(change_text(change), sites)
            stat.setVisible(bool(change_text(change)))
        self.words.setText("\n\n".join(merge_sentences(merged)))
        self.table.show_table(merged_markets_table(merged))
        self.banner.show_message(" ".join(merged.notes), "warning")
        self.go.setEnabled(bool(merged.partition.clusters))
