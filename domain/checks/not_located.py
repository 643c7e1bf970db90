"""Warns where the typed distance of the group Not located makes the answer wrong."""

from collections.abc import Iterator

from domain.data.chain import Chain, fold
from domain.data.not_located import NOT_LOCATED, members, release, without_coordinates
from domain.data.problems import Place, Problem, warning
from domain.resolving.records import number
from domain.wording import count, listing, percent

_LITTLE = 0.02  # of the demand


def not_located_problems(chain: Chain) -> Iterator[Problem]:
    if not (rows := members(chain)):
        return
    if fix := release(chain):
        first = fix.deleted[0]
        names = [
            str(chain.rows("groups")[p.row or 0][1]) for p in fix.deleted if p.table == "groups"
        ]
        yield warning(
            first,
            f"The coordinates of {listing(names, 3)} are not used: as long as a place is in the "
            f"group {NOT_LOCATED}, its routes have a typed distance.",
            "Take it out of the group, and clear the distance of its lanes.",
            fix=fix,
        )
    lost = {
        table: [name for name in without_coordinates(chain, table) if fold(name) in rows]
        for table in ("plants", "vendors", "markets")
    }
    remedy = "Give them coordinates (Find coordinates, in the window)."
    if sites := lost["plants"] + lost["vendors"]:
        yield warning(
            Place("groups", rows[fold(sites[0])]),
            f"There are no coordinates for {listing(sites, 3)}, so all routes from there count as "
            "equally long, and a design cannot be trusted.",
            remedy,
        )
    markets = set(map(fold, lost["markets"]))
    demand = [
        *zip(chain.column("demand", "market"), chain.column("demand", "quantity"), strict=True)
    ]
    whole = sum(number(quantity) for _, quantity in demand)
    part = sum(number(quantity) for market, quantity in demand if fold(market) in markets)
    if part > _LITTLE * whole > 0:
        yield warning(
            Place("groups", rows[fold(lost["markets"][0])]),
            f"There are no coordinates for {count(len(markets), 'market')} with "
            f"{percent(part / whole)} of the demand, so every site counts as equally far from "
            "them.",
            remedy,
        )
