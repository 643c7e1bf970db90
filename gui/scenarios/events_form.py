"""The Events tab. It changes a draft of the chain, which the dialog applies as one edit."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QListWidgetItem, QWidget

from domain.data.chain import Chain
from domain.data.kinds import DEPOT
from domain.data.problems import InputError
from domain.forms.events import EVENT_FORMS, EventForm, answers_of
from domain.project import Project
from domain.scenarios.combinations import full_count, least_count
from domain.scenarios.event_notes import Reduction
from domain.scenarios.event_sentences import event_sentence
from domain.scenarios.event_tree import read_tree
from domain.scenarios.events import Changed, usual_most, with_events, with_events_removed
from domain.scenarios.recipes import MOST_SCENARIOS
from gui.document import Document
from gui.editor.forms.dialog import FormDialog
from gui.scenarios.forms import Form
from gui.widgets import ChoiceBox, button, dialogs, label, menu_button, set_choices, text_list
from gui.widgets.layouts import STRETCH, row

_AS_NOW = -1


class EventDialog(FormDialog):
    """The form of one event, on a document of its own. `draft` then has the new chain."""

    def __init__(
        self, chain: Chain, form: EventForm, answers: Mapping[str, Any], parent: QWidget
    ) -> None:
        draft = Document(Project(chain))
        super().__init__(draft, form, parent, answers)
        draft.setParent(self)
        self.draft = draft
        if answers:
            self.add.setText("Change")


class EventsForm(Form):
    failed = Signal(object)  # an InputError

    def __init__(self, chain: Chain) -> None:
        super().__init__(
            "A tariff, a currency move, an outage or another change that may come. "
            "Events are combined with the existing scenarios."
        )
        self._start = self._draft = chain
        self._tree, self._lost = read_tree(chain), list[str]()
        self._is_most_typed = False
        self.list = text_list("Events")
        self.list.setSpacing(2)
        example = "There is no event yet. One could be: a 25% tariff from next year, chance 40%."
        self._example = label(example, wrap=True)
        self._example.setContentsMargins(0, 8, 0, 18)
        self.new, menu = menu_button("Add an event")
        for form in (each for each in EVENT_FORMS.values() if _fits(each, chain)):
            menu.addAction(f"{form.title}…", partial(self.ask, form, {}))
        self.edit = button("Change…", self.edit_selected)
        self.remove = button("Remove", self.remove_selected)
        self.most = self.integer(1, 1, MOST_SCENARIOS)
        self.most.setKeyboardTracking(False)
        self.known = ChoiceBox("Existing scenarios")
        self._lay_out(chain)
        self._show_draft()
        self.most.valueChanged.connect(self._keep_most)
        self.known.currentIndexChanged.connect(self.changed)
        self.list.currentRowChanged.connect(self._enable_buttons)
        self.list.itemDoubleClicked.connect(self.edit.click)

    def _lay_out(self, chain: Chain) -> None:
        self.rows.addRow(row(self.new, STRETCH, self.edit, self.remove))
        self.rows.addRow(self.list)
        self.rows.addRow(self._example)
        meaning = "More combinations than this are reduced. Every event keeps its chance."
        self._most_row = self.rows.rowCount()
        self.add("At most", meaning, self.most)
        periods = chain.names("periods")
        is_plain = not any(count is not None for count in self._tree.known)
        choices = {_AS_NOW: f"known from {periods[0]}" if is_plain and periods else "known as now"}
        choices |= {
            at: f"known from {name}" for at, name in enumerate(periods) if at or not is_plain
        }
        set_choices(self.known, choices | {len(periods): "never known in time"})
        meaning = (
            "The first period whose building and closing can depend on which of the existing "
            "scenarios has come."
        )
        if len(self._tree.probabilities) > 1:
            self.add("Existing scenarios", meaning, self.known)

    @property
    def is_changed(self) -> bool:
        is_as_now = self.known.currentData() == _AS_NOW and not self._is_most_typed
        return self._draft is not self._start or not is_as_now

    def work(self) -> partial[Changed]:
        """What gives the chain to apply. It touches no widget."""
        if not self.is_changed:
            return partial(Changed, self._start)
        known = None if self.known.currentData() == _AS_NOW else self.known.currentData()
        return partial(_combined, self._draft, self.most.value(), known, tuple(self._lost))

    def ask(self, form: EventForm, answers: Mapping[str, Any]) -> None:
        dialog = EventDialog(self._draft, form, answers, self)
        dialog.draft.chain_changed.connect(lambda: self.take(dialog.draft.chain))
        dialogs.run_once(dialog)

    def take(self, draft: Chain) -> None:
        self._draft, self._tree = draft, read_tree(draft)
        self._show_draft()
        self.changed.emit()

    def edit_selected(self) -> None:
        if (name := self._selected()) and (found := answers_of(self._draft, name)):
            self.ask(found[0].replacing(name), found[1])

    def remove_selected(self) -> None:
        try:
            changed = with_events_removed(self._draft, [self._selected()])
        except InputError as error:
            self.failed.emit(error)
            return
        self._lost += (note for note in changed.notes if not isinstance(note, Reduction))
        self.take(changed.chain)

    def _selected(self) -> str:
        at = self.list.currentRow()
        return self._tree.events[at].name if 0 <= at < len(self._tree.events) else ""

    def _show_draft(self) -> None:
        tree, at = self._tree, self.list.currentRow()
        self.list.clear()
        for event in tree.events:
            QListWidgetItem(event_sentence(self._draft, tree, event), self.list)
        self.list.setCurrentRow(min(max(at, 0), len(tree.events) - 1))
        full = full_count(tree.probabilities, tree.events)
        with QSignalBlocker(self.most):
            self.most.setMinimum(least_count(tree.probabilities, tree.events))
            self.most.setSuffix(f" scenarios, of {full:,} possible" if full < 1e9 else " scenarios")
            if not self._is_most_typed:
                self.most.setValue(min(usual_most(tree, tree), full))
        self.rows.setRowVisible(self._most_row, self.most.minimum() < full)
        self.rows.setRowVisible(self.list, bool(tree.events))
        self.rows.setRowVisible(self._example, not tree.events)
        self._enable_buttons()

    def _keep_most(self) -> None:
        self._is_most_typed = True

    def _enable_buttons(self) -> None:
        name = self._selected()
        self.remove.setEnabled(bool(name))
        self.edit.setEnabled(bool(name and answers_of(self._draft, name)))


def _combined(draft: Chain, most: int, known: int | None, lost: tuple[str, ...]) -> Changed:
    changed = with_events(draft, (), most, known)
    return changed._replace(notes=(*lost, *changed.notes))


def _fits(form: EventForm, chain: Chain) -> bool:
    """Only what the study has can change."""
    needs = {
        "price": not chain.is_cost_study,
        "purchase_cost": chain.rows("vendors"),
        "handling_cost": chain.sites(DEPOT),
        "running_cost": any(chain.column("capacity_levels", "running_cost")),
        "carbon": chain.setting("carbon_price"),
    }
    return bool(needs.get(form.name, True))
