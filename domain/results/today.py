"""The network as it stands today, and what a design does to each of its sites."""

from typing import Literal

from domain.data.chain import Chain, fold
from domain.data.kinds import PLANT, VENDOR
from domain.results.design import Design

TODAY = "Today's network"  # the label of the run that costs it
AS_IS = "The network as it runs"  # and of the one that also keeps the shares of `actuals`
Move = Literal["open", "keep", "enlarge", "shrink", "close"]


def todays_design(chain: Chain) -> Design | None:
    """The sites that have a current_level, with the sources that are in_use. None without a site.

    Only plants and vendors are listed, and only for the items that have one in use. An item that
    today's network lacks is listed with none.
    """
    if not (levels := todays_levels(chain)):
        return None
    in_use = {
        item: used
        for item, sites in possible_sources(chain).items()
        if (used := tuple(site for site, is_in_use in sites.items() if is_in_use))
    }
    in_use |= dict.fromkeys(items_lacking_today(chain), ())
    return Design(levels, in_use, choose_sources=True, is_today=True)


def todays_levels(chain: Chain) -> dict[str, int]:
    return {
        str(record["plant"]).strip(): int(level)
        for record in chain.records("plants")
        if fold(record["plant"])
        and isinstance(level := record["current_level"], int | float)
        and 1 <= level < float("inf")
    }


def todays_suppliers(chain: Chain) -> dict[str, str]:
    """The vendors, and the plants that stand today, by their folded names."""
    standing = set(map(fold, todays_levels(chain)))
    sites = chain.sites(PLANT, VENDOR).items()
    return {key: name for key, (name, kind) in sites if kind == VENDOR or key in standing}


def possible_sources(chain: Chain) -> dict[str, dict[str, bool]]:
    """For each item, the suppliers that today's network could use, and whether each is in_use."""
    items, sites = {fold(name): name for name in chain.names("items")}, todays_suppliers(chain)
    found: dict[str, dict[str, bool]] = {}
    cells = (chain.column("sources", name) for name in ("item", "site", "in_use"))
    for item, site, in_use in zip(*(map(fold, column) for column in cells), strict=True):
        if item in items and site in sites:
            found.setdefault(items[item], {}).setdefault(sites[site], in_use == "yes")
    return found


def items_lacking_today(chain: Chain) -> list[str]:
    """The items whose plants and vendors all have an in_use of no."""
    suppliers = chain.sites(PLANT, VENDOR)
    answers: dict[str, set[str]] = {}
    cells = (chain.column("sources", name) for name in ("item", "site", "in_use"))
    for item, site, in_use in zip(*(map(fold, column) for column in cells), strict=True):
        if site in suppliers:
            answers.setdefault(item, set()).add(in_use)
    return [name for name in chain.names("items") if answers.get(fold(name)) == {"no"}]


def moves(chain: Chain, design: Design, start: Design | None = None) -> dict[str, Move]:
    """By name, for each site that stands today, or else in `start`, or in the design."""
    today, built = (
        {fold(name): level for name, level in each.items()}
        for each in (start.plants if start else todays_levels(chain), design.plants)
    )
    return {
        name: _move(today.get(fold(name), 0), built.get(fold(name), 0))
        for name in chain.names("plants")
        if fold(name) in today or fold(name) in built
    }


def _move(today: int, built: int) -> Move:
    if not today or not built:
        return "close" if today else "open"
    return "keep" if built == today else "enlarge" if built > today else "shrink"
