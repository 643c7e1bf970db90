"""Finds lanes that end at a market, and moves them to the deliveries, where they belong."""

from collections.abc import Sequence

from domain.data.chain import Chain, Row, fold
from domain.data.groups import groups_of
from domain.data.tables import TABLES
from domain.wording import count, listing

_KEYS = len(TABLES["deliveries"].keys)  # both tables have the same columns, by other names


def lanes_to_markets(chain: Chain) -> list[int]:
    """The rows whose destination is a market and covers no plant, and whose item is no raw one."""
    markets, plants = (
        set(map(fold, chain.names("markets"))),
        groups_of(chain).scope("lanes", "destination"),
    )
    rows = chain.rows("lanes")
    ends = {
        end for end in {row[2] for row in rows} if fold(end) in markets and not plants.covered(end)
    }
    raw = {fold(item) for item, kind, *_ in chain.rows("items") if fold(kind) == "raw"}
    return [at for at, row in enumerate(rows) if row[2] in ends and fold(row[0]) not in raw]


def as_deliveries(chain: Chain, lanes: Sequence[int], replacing: bool = False) -> Chain:
    """Append these lanes to the deliveries. `replacing` drops deliveries with the same keys."""
    leaving, rows = set(lanes), chain.rows("lanes")
    moved = [rows[index] for index in lanes]
    outdated = set(map(_keys, moved)) if replacing else set()
    kept = [row for row in chain.rows("deliveries") if _keys(row) not in outdated]
    chain = chain.with_rows("lanes", (row for at, row in enumerate(rows) if at not in leaving))
    return chain.with_rows("deliveries", [*kept, *moved])


def describe_move(chain: Chain, lanes: Sequence[int]) -> str:
    """Tell the user which lanes were moved. `chain` is the chain before the move."""
    markets = list(dict.fromkeys(str(chain.rows("lanes")[index][2]) for index in lanes))
    are, went = "is a market" if len(markets) == 1 else "are markets", count(len(lanes), "lane")
    news = f"{listing(markets, 3)} {are}, so {went} went to Deliveries."
    if not chain.rows("deliveries"):
        news += " From now on, a market is served only where a row of Deliveries matches."
    return news


def _keys(row: Row) -> tuple[str, ...]:
    return tuple(map(fold, row[:_KEYS]))
