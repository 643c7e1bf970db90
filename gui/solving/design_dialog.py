"""Typing in a design, such as today's network, or taking one from a run, to evaluate it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QFormLayout,
    QLineEdit,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from api.jobs import Job
from api.studies import evaluate
from domain.data.chain import Chain, fold
from domain.data.kinds import SOURCE_KINDS
from domain.data.tables import TABLES
from domain.data.timing import may_open_from
from domain.results.design import Design
from domain.results.run import Run
from domain.results.statuses import run_title
from domain.results.summary import decision
from domain.results.today import TODAY, todays_design
from domain.wording import listing, number
from gui.document import Document
from gui.solving.runner import runner_for
from gui.widgets import Banner, Card, ChoiceBox, button, label, named
from gui.widgets.layouts import PAGE_MARGINS, STRETCH, column, row, scrolling

_CHECKED, _UNCHECKED = Qt.CheckState.Checked, Qt.CheckState.Unchecked
_HELP = (
    "Say what is open and where each item comes from. "
    "The design is then run as well as it can be in every scenario."
)


def ask_to_evaluate(
    document: Document, variant: str | None, parent: QWidget, start: Run | None = None
) -> None:
    """Show the dialog, and queue the design against the present data of `variant`."""
    chain = document.chain_of(variant)
    if chain is None:
        chain, variant = document.chain, document.variant
    dialog, runner = DesignDialog(chain, document.runs, parent), runner_for(document)
    if start and start.design:
        dialog.start_from(start)

    def submit() -> None:
        runner.submit(
            Job(evaluate.KIND, chain, runner.settings, dialog.design, variant, dialog.name)
        )

    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.accepted.connect(submit)
    dialog.open()


class DesignDialog(QDialog):
    def __init__(self, chain: Chain, runs: Sequence[Run], parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Evaluate a design")
        self.resize(780, 620)
        self._chain = chain
        self._may_open_later = may_open_from(chain).keys()  # these have sources while closed
        self._name = named(QLineEdit(TODAY), "Name")
        self.start = ChoiceBox("Start from", 24)
        self._starts = [Design()]
        self.start.addItem("Nothing open")
        if today := todays_design(chain):
            self._starts.append(today)
            self.start.addItem("Today's network, from the data")
        for place, run in reversed(list(enumerate(runs, 1))):
            if run.design:
                self._starts.append(run.design)
                self.start.addItem(f"Run {place}: {run_title(run)}")
        self.levels: dict[str, QComboBox] = {}
        self.note = Banner()
        self.choose = QCheckBox("Choose the best sources for items with no tick")
        self._of_this_data = {id(run.design) for run in runs if run.is_of(chain)}
        evaluate = button("Evaluate", self.accept, role="primary")
        buttons = row(STRETCH, button("Cancel", self.reject), evaluate)
        layout = column(
            column(label(self.windowTitle(), "title"), label(_HELP, "muted", wrap=True), spacing=0),
            row(label("Name"), self._name, label("  Start from"), self.start),
            row(self._plants_card(), self._sources_card(), spacing=10),
            self.note,
            buttons,
            spacing=10,
            margins=PAGE_MARGINS,
        )
        self.setLayout(layout)
        evaluate.setDefault(True)
        self.start.currentIndexChanged.connect(self._show_start)
        if typed := [run for run in runs if run.design and run.label == TODAY]:
            self.start_from(typed[-1])
        if today:
            self.start.setCurrentIndex(1)

    def start_from(self, run: Run) -> None:
        self._name.setText(run.label)
        own = next(i for i, each in enumerate(self._starts) if each is run.design)
        self.start.setCurrentIndex(1 if run.stands_today and self._starts[1].is_today else own)

    def _plants_card(self) -> Card:
        form = QFormLayout()
        form.setContentsMargins(0, 0, 4, 0)
        for plant in self._chain.names("plants"):
            self.levels[plant] = box = named(QComboBox(), f"Level of {plant}")
            closed = "Not at the start" if fold(plant) in self._may_open_later else "Closed"
            box.addItems([closed, *_level_names(self._chain, plant)])
            box.currentIndexChanged.connect(self._follow_levels)
            form.addRow(label(plant), box)
        return Card(TABLES["plants"].title, scrolling(form))

    def _sources_card(self) -> Card:
        self.sources = named(QTreeWidget(), "Sources")
        self.sources.setHeaderHidden(True)
        self.sources.setUniformRowHeights(True)
        self.sources.setStyleSheet("QTreeView::item { padding: 3px; }")
        self.sources.setProperty("role", "bare")
        sites = {key: name for key, (name, _) in self._chain.sites(*SOURCE_KINDS).items()}
        items = {fold(name): QTreeWidgetItem([name]) for name in self._chain.names("items")}
        self._ticks: dict[tuple[str, str], QTreeWidgetItem] = {}
        for record in self._chain.records("sources"):
            item, site = key = fold(record["item"]), fold(record["site"])
            if item in items and site in sites and key not in self._ticks:
                self._ticks[key] = QTreeWidgetItem(items[item], [sites[site]])
                self._ticks[key].setCheckState(0, _UNCHECKED)
        self._items = items
        self.sources.addTopLevelItems([item for item in items.values() if item.childCount()])
        self.sources.expandAll()
        self.sources.itemChanged.connect(self._open_its_plant)
        return Card("Where each item is made or bought", self.sources, self.choose)

    @property
    def name(self) -> str:
        return self._name.text().strip() or TODAY

    @property
    def design(self) -> Design:
        plants = {name: box.currentIndex() for name, box in self.levels.items()}
        sources: dict[str, tuple[str, ...]] = {}
        for (item, _), tick in self._ticks.items():
            if tick.checkState(0) == _CHECKED:
                name = self._items[item].text(0)
                sources[name] = (*sources.get(name, ()), tick.text(0))
        built = {name: level for name, level in plants.items() if level}
        assignments = self._fitting_assignments(built, sources)
        typed = Design(built, sources, assignments, self.choose.isChecked())
        if (today := todays_design(self._chain)) is None:
            return typed
        ticked = {item: sites for item, sites in today.sources.items() if sites}
        return today if typed == replace(today, sources=ticked, is_today=False) else typed

    def _fitting_assignments(
        self, built: Mapping[str, int], sources: Mapping[str, tuple[str, ...]]
    ) -> dict[str, str]:
        """A run's assignments of markets are kept only while its design and data are unchanged."""
        start = self._starts[self.start.currentIndex()]
        is_same = (dict(start.plants), dict(start.sources)) == (built, sources)
        return dict(start.assignments) if is_same and id(start) in self._of_this_data else {}

    def show_design(self, design: Design) -> None:
        """Sites and sources that the data no longer has are left out, with a note."""
        self.choose.setChecked(design.choose_sources)
        levels = {fold(plant): level for plant, level in design.plants.items()}
        chosen = {(item, site) for item, sites in design.sources.items() for site in sites}
        keys = {(fold(item), fold(site)) for item, site in chosen}
        for plant, box in self.levels.items():
            box.setCurrentIndex(min(levels.get(fold(plant), 0), box.count() - 1))
        for key, tick in self._ticks.items():
            tick.setCheckState(0, _CHECKED if key in keys else _UNCHECKED)
        built = {fold(plant): level for plant, level in self.design.plants.items()}
        lost = [f"{p} at level {k}" for p, k in design.plants.items() if built.get(fold(p)) != k]
        lost += [
            f"{i} from {s}" for i, s in sorted(chosen) if (fold(i), fold(s)) not in self._ticks
        ]
        self.note.show_message(f"Not in this data: {listing(lost, 4)}." if lost else "", "warning")

    def _show_start(self, index: int) -> None:
        self.show_design(self._starts[index])

    def _open_its_plant(self, tick: QTreeWidgetItem) -> None:
        box = None if fold(tick.text(0)) in self._may_open_later else self.levels.get(tick.text(0))
        if box and tick.checkState(0) == _CHECKED and not box.currentIndex() and box.count() > 1:
            box.setCurrentIndex(1)

    def _follow_levels(self) -> None:
        closed = {fold(plant) for plant, box in self.levels.items() if not box.currentIndex()}
        for (_, site), tick in self._ticks.items():
            if site in closed and site not in self._may_open_later:
                tick.setCheckState(0, _UNCHECKED)


def _level_names(chain: Chain, plant: str) -> Iterator[str]:
    levels = sum(fold(name) == fold(plant) for name in chain.column("capacity_levels", "plant"))
    for level in range(1, levels + 1):
        capacity = sum(site.capacity for site in decision(chain, Design({plant: level})).plants)
        yield f"Level {level} (capacity {number(capacity)})"
