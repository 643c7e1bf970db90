"""What tells markets apart: the rules that they fall under, and their routes and groups."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

from domain.data.chain import Chain, fold
from domain.data.groups import as_market, groups_of, plain_name
from domain.data.kinds import FACTOR_PLACES, MARKET
from domain.data.tables import TABLES

Traits = dict[str, set[Hashable]]  # by the market's folded name
FOR_EACH_MARKET = "destination", "route"


def rule_traits(chains: Sequence[Chain]) -> Traits:
    """Markets may be merged only if these are the same, in the base data and in each variant."""
    traits: Traits = defaultdict(set)
    for at, chain in enumerate(chains):
        for market, trait in (*_groups_in_rules(chain), *_own_rules(chain)):
            traits[market].add((at, trait))
    return traits


def route_traits(chain: Chain) -> Traits:
    """The sites and modes that name each market, in a table where only such rows open a route."""
    traits: Traits = defaultdict(set)
    for table in ("deliveries", "prices"):
        keys = [k for k in ("origin", "plant", "mode") if k in TABLES[table].column_names]
        rows = set(zip(*(chain.column(table, key) for key in ("market", *keys)), strict=True))
        if not any(not any(map(fold, row)) for row in rows):
            for market, *route in rows:
                traits[fold(market)].add((table, *map(fold, route)))
    return traits


def column_traits(chain: Chain, column: str) -> Traits:
    pairs = zip(chain.column("markets", "market"), chain.column("markets", column), strict=True)
    blank = "no" if column == "single_source" else ""
    return {fold(market): {fold(cell) or blank} for market, cell in pairs}


def group_traits(chain: Chain) -> Traits:
    traits: Traits = defaultdict(set)
    for group in set(map(fold, chain.column("groups", "group"))):
        for market in groups_of(chain).covered(group, "markets"):
            traits[market].add(group)
    return traits


def _groups_in_rules(chain: Chain) -> Iterator[tuple[str, Hashable]]:
    groups = groups_of(chain)
    uses = [
        (groups.scope(table, "market"), cell)
        for table in ("prices", "deliveries")
        for cell in set(chain.column(table, "market"))
    ]
    factors = zip(
        chain.column("factors", "applies_to"), chain.column("factors", "place"), strict=True
    )
    uses += [
        (groups.scope("factors", "place", subject), cell)
        for subject, cell in set(factors)
        if MARKET in FACTOR_PLACES.get(fold(subject), ())
    ]
    for table in ("duties", "limits"):
        uses += [
            (groups.scope(table, "destination"), r["destination"]) for r in _rules(chain, table)
        ]
    for text in {fold(cell) for scope, cell in uses if scope.is_group(cell)}:
        for market in groups.covered(text, "markets"):
            yield market, text


def _own_rules(chain: Chain) -> Iterator[tuple[str, Hashable]]:
    """A market with a limit of its own stays alone. Those with the same duties may be merged."""
    groups = groups_of(chain)
    scope = groups.scope("duties", "destination")
    for duty in _rules(chain, "duties"):
        text = fold(duty.pop("destination"))
        is_plain = scope.named(text) == {as_market(text)} and text not in groups
        yield text, tuple(map(fold, duty.values())) if is_plain else ("alone", text)
    for limit in _rules(chain, "limits"):
        text, is_amount = fold(limit["destination"]), limit["min"] or limit["max"] is not None
        alone = {text}
        if fold(limit["for_each"]) in FOR_EACH_MARKET and is_amount:
            alone = groups.covered(text, "markets") if text else {*map(plain_name, scope.names)}
        yield from ((market, ("alone", market)) for market in alone)


def _rules(chain: Chain, table: str) -> list[dict]:
    """The rows that can concern markets."""
    return [r for r in chain.records(table) if fold(r.get("measure", "deliveries")) == "deliveries"]
