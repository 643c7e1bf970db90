"""A run's tables as the window and both reports show them: just the columns that it needs."""

from typing import Any

from domain.data.chain import Chain
from domain.data.kinds import DEPOT, SOURCE_KINDS, VENDOR
from domain.results.accounts import Accounts
from domain.results.aim import Aim
from domain.results.design import Design
from domain.results.plan import PLAN_TABLES
from domain.results.run import Run
from domain.results.summary import account_lines, decision, markets_served
from domain.results.today import moves, todays_design
from domain.wording import listing
from reporting.text.decisions import site_noun

Columns = dict[str, list[Any]]  # by title
_SITES = {kind.activity: kind.name.capitalize() for kind in SOURCE_KINDS}
_RARE_COSTS = {"sales": "Delivery cost", "capacity": "Running cost", "demand": "Shortage cost"}


def sites_title(chain: Chain) -> str:
    if todays_design(chain):
        return "What to open, keep and close"
    return "What to open" if chain.sites(DEPOT) else "What to open, and what to make there"


def site_columns(chain: Chain, design: Design, most_items: int | None = None) -> Columns:
    """The sites that are open, then those of today that close. Capacity and Investment: numbers."""
    sites, move_of = decision(chain, design).plants, moves(chain, design)
    closing = [name for name, move in move_of.items() if move == "close"]
    names, depots = [*(each.plant for each in sites), *closing], dict(chain.sites(DEPOT).values())

    def column(cells: list[Any], closed: Any = "") -> list[Any]:
        return cells + [closed] * len(closing)

    columns: Columns = {site_noun(chain).capitalize(): names}
    if depots:
        columns["Kind"] = ["Depot" if name in depots else "Plant" for name in names]
    if todays_design(chain):
        columns["Decision"] = [move_of.get(name, "open").capitalize() for name in names]
    if any(each.top_level != 1 for each in sites):
        columns["Level"] = column([f"{each.level} of {each.top_level}" for each in sites])
    columns["Capacity"] = column([each.capacity for each in sites], None)
    if any(each.investment for each in sites):
        columns["Investment"] = column([each.investment for each in sites], None)
    title = "Makes or handles" if any(s.products and s.kind == DEPOT for s in sites) else "Makes"
    columns[title] = column([listing(each.products, most_items) for each in sites])
    return columns


def never_opened(chain: Chain, design: Design) -> list[str]:
    """The candidates that are not there today either."""
    known = moves(chain, design)
    return [name for name in decision(chain, design).closed if name not in known]


def serving_rows(run: Run, most_markets: int | None = None) -> list[tuple[str, float, str]]:
    """Each site that delivers, its expected units over all periods, and its markets."""
    return [
        (site, sum(markets.values()), listing(markets, most_markets))
        for site, markets in markets_served(run).items()
    ]


def account_figures(accounts: Accounts | None, names: list[str], aim: Aim) -> list[float]:
    """Signed so that they add up to the profit or, in a cost study, to the cost."""
    return [aim.figure(amount) for _, amount in account_lines(accounts, names)] if accounts else []


def plan_titles(chain: Chain) -> dict[str, str]:
    """Of the plan's tables that can have rows in this study."""
    titles = {name: name.capitalize() for name in PLAN_TABLES}
    titles["sales"] = Aim.of(chain).says("Sales", "Deliveries")
    for kind in (VENDOR, DEPOT):
        if not chain.sites(kind):
            del titles[kind.activity]
    return titles


def plan_columns(run: Run, table: str) -> dict[str, str]:
    """The title of each field that is worth showing."""
    aim = Aim.of(run.chain)
    titles = {name: name.capitalize() for name in PLAN_TABLES[table]._fields}
    own = {"site": _SITES.get(table, "Site"), "plant": site_noun(run.chain).capitalize()}
    titles |= {name: title for name, title in own.items() if name in titles}
    if "sold" in titles:
        titles["sold"] = aim.says("Sold", "Delivered")
    if aim.is_cost:
        titles.pop("revenue", None)
    if table in _RARE_COSTS:
        titles["cost"] = _RARE_COSTS[table]
        if not any(row.cost for row in getattr(run.plan, table, ())):
            del titles["cost"]
    return titles
