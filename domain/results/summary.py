"""A run's decisions by site, and its figures averaged over the scenarios."""

from collections import defaultdict
from collections.abc import Iterable
from math import inf
from typing import TYPE_CHECKING, Any, NamedTuple

from domain.data.chain import Cell, Chain, fold
from domain.data.kinds import BUILT_KINDS, DEPOT, PLANT, VENDOR, SiteKind
from domain.results.accounts import ACCOUNTS, Accounts, Expansion
from domain.results.design import Design
from domain.results.plan import Plan
from domain.results.run import Run
from domain.results.statuses import is_unproved
from domain.results.today import todays_design
from domain.results.working_levels import working
from domain.wording import UNLIMITED

if TYPE_CHECKING:
    from domain.results.plan_table import PlanTable


class OpenPlant(NamedTuple):
    plant: str
    level: int
    top_level: int
    capacity: float
    investment: float  # in the levels that do not stand today
    products: tuple[str, ...]
    kind: SiteKind = PLANT


class DesignSummary(NamedTuple):
    plants: tuple[OpenPlant, ...]
    closed: tuple[str, ...]
    vendors: dict[str, tuple[str, ...]]  # each vendor used, and what is bought there
    end_products: tuple[str, ...]  # those that are made
    reserved: tuple[OpenPlant, ...] = ()  # built at a level that has no capacity, so not open

    @property
    def invested_in(self) -> list[OpenPlant]:
        return [plant for plant in (*self.plants, *self.reserved) if plant.investment]

    @property
    def investment(self) -> float:
        return sum(plant.investment for plant in self.invested_in)


class LikelyExpansion(NamedTuple):
    plant: str
    level: int
    period: str
    probability: float
    scenarios: tuple[str, ...]


def decision(chain: Chain, design: Design) -> DesignSummary:
    """A design by site, with the capacity and investment of its levels."""
    supplied: dict[str, list[str]] = defaultdict(list)
    for item, sites in design.sources.items():
        for site in sites:
            supplied[fold(site)].append(item)
    levels: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for record in chain.records("capacity_levels"):
        levels[fold(record["plant"])].append(record)

    today = {fold(name): top for name, top in (todays_design(chain) or Design()).plants.items()}
    kinds = {key: kind for key, (_, kind) in chain.sites(*BUILT_KINDS).items()}

    def open_plant(plant: str, level: int) -> OpenPlant:
        possible = levels[fold(plant)]
        built = [record for record in possible if _amount(record["level"]) <= level]
        capacity = sum(_amount(record["capacity"]) for record in built)
        new = [record for record in built if _amount(record["level"]) > today.get(fold(plant), 0)]
        investment = sum(_amount(record["investment"]) for record in new)
        products = tuple(supplied[fold(plant)])
        kind = kinds.get(fold(plant), PLANT)
        return OpenPlant(plant, level, len(possible), capacity, investment, products, kind)

    standing = working(chain, design.plants)
    opened = set(map(fold, standing))
    components = {fold(name) for name in chain.column("bom", "component")}
    makers, vendors = chain.sites(PLANT), chain.sites(VENDOR)
    made = [i for i, sites in design.sources.items() if makers.keys() & map(fold, sites)]
    return DesignSummary(
        tuple(open_plant(plant, level) for plant, level in standing.items()),
        tuple(name for name in chain.names("plants") if fold(name) not in opened),
        {vendors[key][0]: tuple(items) for key, items in supplied.items() if key in vendors},
        tuple(item for item in made if fold(item) not in components),
        tuple(open_plant(*each) for each in design.plants.items() if each[0] not in standing),
    )


def opens_nothing_so_far(run: Run) -> bool:
    """A search starts with nothing open, so that is no recommendation until it is proved."""
    unproved = run.kind == "solve" and is_unproved(run)
    return unproved and run.design is not None and run.design.opens_nothing


def likely_expansions(run: Run) -> list[LikelyExpansion]:
    """Each expansion that some scenario makes, with its chance, by plant, level and period."""
    made = defaultdict(list)
    for result in run.scenarios:
        for expansion in result.expansions:
            made[expansion].append(result)
    order = {fold(name): index for index, name in enumerate(run.chain.names("periods"))}

    def in_time(expansion: Expansion) -> tuple[str, int, int]:
        return expansion.plant, expansion.level, order.get(fold(expansion.period), 0)

    return [
        LikelyExpansion(
            *expansion,
            sum(result.probability for result in made[expansion]),
            tuple(result.scenario for result in made[expansion]),
        )
        for expansion in sorted(made, key=in_time)
    ]


def expected_accounts(run: Run, scenario: str | None = None) -> Accounts | None:
    """The accounts of one scenario, or their mean by probability. None where none were kept."""
    shares = scenario_weights(run, scenario)
    kept = [(shares[r.scenario], r.accounts) for r in run.scenarios if r.scenario in shares]
    if not kept or any(accounts is None for _, accounts in kept):
        return None
    return Accounts(*(sum(w * getattr(each, name) for w, each in kept) for name in ACCOUNTS))


def account_lines(accounts: Accounts) -> list[tuple[str, float]]:
    """The title and amount of each account, with signs that make them add up to the profit."""
    return [(ACCOUNTS[name].title, amount) for name, amount in accounts.signed().items()]


def scenario_weights(run: Run, scenario: str | None = None) -> dict[str, float]:
    """The probabilities, or all the weight on the one scenario that is asked for."""
    if scenario is not None:
        return {scenario: 1.0}
    return {result.scenario: result.probability for result in run.scenarios}


def expected_totals(
    run: Run, table: str, by: Iterable[str], of: Iterable[str], scenario: str | None = None
) -> dict[tuple[str, ...], list[float]]:
    """The columns `of` in a table of the plan, summed `by` its keys, weighted by probability."""
    if run.plan is None:
        return {}
    weights = {"scenario": scenario_weights(run, scenario)}
    return run.plan.table(table).totals(tuple(by), tuple(of), weights)


def expected_total(run: Run, table: str, column: str) -> float:
    """One column of a table of the plan, over all periods, weighted by probability."""
    return run.plan.table(table).expected(column, scenario_weights(run)) if run.plan else 0.0


def expected_rows(run: Run, table: str, scenario: str | None = None) -> "PlanTable[Any]":
    """A table of the plan, with the rows of all scenarios merged by their probabilities."""
    weights = {"scenario": scenario_weights(run, scenario)}
    return (run.plan or Plan()).table(table).merged(weights, scenario="Expected")


def markets_served(run: Run) -> dict[str, dict[str, float]]:
    """For each site that delivers, its expected units to each market, the largest first."""
    served: dict[str, dict[str, float]] = defaultdict(dict)
    totals = expected_totals(run, "sales", ("plant", "market"), ("quantity",))
    for (site, market), (quantity,) in sorted(totals.items(), key=lambda each: -each[1][0]):
        served[site][market] = quantity
    return dict(sorted(served.items(), key=lambda each: -sum(each[1].values())))


def is_about_delivery(chain: Chain) -> bool:
    """Whether it matters which site serves which market."""
    single = "yes" in map(fold, chain.column("markets", "single_source"))
    return single or bool(chain.rows("deliveries") or chain.sites(DEPOT))


def accounts_in_use(run: Run) -> list[str]:
    """The names of the accounts that have an amount in some scenario."""
    kept = [result.accounts for result in run.scenarios if result.accounts]
    return [name for name in ACCOUNTS if any(getattr(each, name) for each in kept)]


def share_of_demand_served(run: Run) -> float | None:
    demand, sold = (expected_total(run, "demand", column) for column in ("demand", "sold"))
    return sold / demand if demand else None


def _amount(cell: Cell) -> float:
    if fold(cell) == UNLIMITED:
        return inf
    return float(cell) if isinstance(cell, int | float) else 0.0
