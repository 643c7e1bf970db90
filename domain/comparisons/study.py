"""A study: one run, with all that the project's other runs have found about it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from domain.comparisons.frontier import FrontierPoint
from domain.data.chain import Chain, fold
from domain.results.run import Run
from domain.results.statuses import run_title
from domain.results.today import AS_IS, TODAY, todays_design


class VariantRun(NamedTuple):
    name: str
    run: Run | None  # None: it has not been solved as it now is
    chain: Chain


@dataclass(frozen=True)
class Study:
    run: Run  # with the analysis and the what-ifs of every run that found its design
    stale: bool = False  # the data has changed since
    today: Run | None = None  # a given design to set it against
    best: Run | None = None  # the best solved design, where `run` is a given one
    frontier: tuple[FrontierPoint, ...] = ()
    is_traced: bool = False  # the frontier was looked for
    variants: tuple[VariantRun, ...] = ()  # the base first; none where there is only that
    as_is: Run | None = None  # the network as it runs, with the actuals as they now are

    @property
    def is_solved(self) -> bool:
        """Whether its design was searched for and found, so that more can be asked about it."""
        return self.run.kind == "solve" and bool(self.run.scenarios)

    @property
    def today_name(self) -> str:
        return name_of_given(self.today) if self.today else TODAY.lower()


def is_today(run: Run) -> bool:
    """Whether it costs the network that stands today. If the data names none, its label decides."""
    if run.kind != "evaluate" or run.purpose:
        return False
    if run.stands_today:
        return True
    if run.design is None or run.label != TODAY:
        return False
    if (today := todays_design(run.chain)) is None:
        return True
    # An earlier release stored it. Those bound today's network, and knew nothing of in_use.
    sites = ({fold(name): top for name, top in d.plants.items()} for d in (today, run.design))
    could_differ = run.status == "infeasible" or today.sources or _binds_open_choices(run.chain)
    paid_closing = any(each.accounts and each.accounts.closing for each in run.scenarios)
    return next(sites) == next(sites) and not (could_differ or paid_closing)


def _binds_open_choices(chain: Chain) -> bool:
    """Whether a rule limits the items, sources or expansions that given sites leave to choose."""
    rules = (
        *(("items", "force"), ("items", "max_sources"), ("sources", "force")),
        *(("plants", "max_products"), ("vendors", "max_materials"), ("periods", "budget")),
    )
    return (
        chain.setting("max_end_products") is not None
        or any(cell is not None for rule in rules for cell in chain.column(*rule))
        or any(cell not in (None, 0, 1) for cell in chain.column("items", "min_sources"))
    )


def name_of_given(run: Run) -> str:
    """The name of a given design, for use within a sentence."""
    if run.is_as_is:
        return AS_IS.lower()
    other = "the given design" if run.kind == "evaluate" else "the other design"
    return TODAY.lower() if is_today(run) else run.label or other


def names_of(runs: Sequence[Run], among: Sequence[Run], longest: int = 28) -> list[str]:
    """Their titles, if those tell them apart; otherwise their numbers."""
    titles, numbers = list(map(run_title, runs)), {run.id: n for n, run in enumerate(among, 1)}
    return [
        title if titles.count(title) == 1 and len(title) <= longest else f"Run {numbers[run.id]}"
        for title, run in zip(titles, runs, strict=True)
    ]
