"""The study's rules that today's network does not keep. They bind every other design."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from math import inf

from domain.data.chain import Cell, Chain, fold
from domain.data.kinds import DEPOT
from domain.results.design import Design
from domain.results.periods import expansion_records
from domain.results.run import Run

_NOISE = 1e-9  # of a limit


def rules_broken(today: Run) -> list[str]:
    """Each by its column or setting, and its row: `force of Old`, `max_plants`."""
    if not (today.stands_today and today.design):
        return []
    chain, design = today.chain, today.design
    missed = (f"the limit “{each.limit}”" for each in today.limits if each.missed)
    return [*_forces(chain, design), *_counts(chain, design), *_budgets(today, design), *missed]


def _forces(chain: Chain, design: Design) -> Iterator[str]:
    built = {fold(site): level for site, level in design.plants.items()}
    sources = {fold(item): set(map(fold, sites)) for item, sites in design.sources.items()}

    def is_broken(force: Cell, is_taken: bool) -> bool:
        return fold(force) == ("no" if is_taken else "yes")

    for row in chain.records("plants"):
        if is_broken(row["force"], fold(row["plant"]) in built):
            yield f"force of {row['plant']}"
    for row in chain.records("capacity_levels"):
        if is_broken(row["force"], (row["level"] or inf) <= built.get(fold(row["plant"]), 0)):
            yield f"force of level {row['level']:g} of {row['plant']}"
    for row in chain.records("items"):
        if is_broken(row["force"], fold(row["item"]) in sources):
            yield f"force of {row['item']}"
    for row in chain.records("sources"):
        if is_broken(row["force"], fold(row["site"]) in sources.get(fold(row["item"]), ())):
            yield f"force of {row['item']} at {row['site']}"


def _counts(chain: Chain, design: Design) -> Iterator[str]:
    depots = chain.sites(DEPOT)
    sources = {fold(item): list(map(fold, sites)) for item, sites in design.sources.items()}
    open_depots = sum(fold(site) in depots for site in design.plants)
    components = set(map(fold, chain.column("bom", "component")))
    products = {fold(r["item"]) for r in chain.records("items") if fold(r["kind"]) == "product"}
    numbers = {
        "max_plants": len(design.plants) - open_depots,
        "max_depots": open_depots,
        "max_end_products": len((products - components) & sources.keys()),
    }
    yield from (key for key, number in numbers.items() if _exceeds(number, chain.setting(key)))
    at_site = Counter(site for sites in sources.values() for site in sites)
    of_item = {item: sum(s not in depots for s in sites) for item, sites in sources.items()}
    yield from _over(chain, "plants", "max_products", at_site)
    yield from _over(chain, "vendors", "max_materials", at_site)
    yield from _over(chain, "items", "max_sources", of_item)
    for row in chain.records("items"):
        if of_item.get(fold(row["item"]), inf) < (row["min_sources"] or 0):
            yield f"min_sources of {row['item']}"


def _budgets(today: Run, design: Design) -> Iterator[str]:
    chain, built = today.chain, {fold(site): level for site, level in design.plants.items()}
    invested = sum(
        row["investment"] or 0.0
        for row in chain.records("capacity_levels")
        if (row["level"] or inf) <= built.get(fold(row["plant"]), 0)
    )
    if _exceeds(invested, chain.setting("initial_budget")):
        yield "initial_budget"
    spent: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for scenario, period, row in expansion_records(chain, today.scenarios):
        spent[fold(period)][scenario] += row["investment"] or 0.0
    most = {period: max(by_scenario.values()) for period, by_scenario in spent.items()}
    yield from _over(chain, "periods", "budget", most)


def _over(chain: Chain, table: str, column: str, amounts: Mapping[str, float]) -> Iterator[str]:
    for (name, *_), limit in zip(chain.rows(table), chain.column(table, column), strict=True):
        if _exceeds(amounts.get(fold(name), 0), limit):
            yield f"{column} of {name}"


def _exceeds(amount: float, limit: Cell) -> bool:
    return isinstance(limit, int | float) and amount > limit * (1 + _NOISE)
