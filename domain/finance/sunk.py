"""What was paid for before the start: the levels that stand today, and the sources in use."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from domain.comparisons.study import is_today
from domain.data.chain import Cell, fold
from domain.results.design import Design
from domain.results.run import Run
from domain.results.today import todays_design

Source = tuple[str, str]  # an item and a site, as `fold` gives them


class Sunk(NamedTuple):
    levels: Mapping[str, int]
    sources: frozenset[Source]

    def level_of(self, site: Cell) -> int:
        return self.levels.get(fold(site), 0)

    def fixed_costs(self, run: Run) -> float:
        """The part of a run's fixed costs that is for sources already in use."""
        kept = self.sources & _sources_of(run.design or Design())
        rows = run.chain.records("sources")
        return sum(
            r["fixed_cost"] or 0.0 for r in rows if (fold(r["item"]), fold(r["site"])) in kept
        )


def sunk_in(runs: Sequence[Run]) -> Sunk:
    """What the data says is there today, and all of today's network if it is among the runs."""
    chain = runs[0].chain
    designs = [todays_design(chain) or Design()]
    designs += [run.design for run in runs if run.design and is_today(run)]
    marked = (row for row in chain.records("sources") if fold(row["in_use"]) == "yes")
    sources = frozenset((fold(row["item"]), fold(row["site"])) for row in marked)
    return Sunk(
        {fold(site): level for design in designs for site, level in design.plants.items()},
        sources.union(*map(_sources_of, designs)),
    )


def _sources_of(design: Design) -> set[Source]:
    return {(fold(item), fold(site)) for item, sites in design.sources.items() for site in sites}
