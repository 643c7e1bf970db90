"""Two columns beside the sites, which stand for their rows in Expansions and Closings."""

from domain.data import timing
from domain.data.chain import Cell, Chain, fold
from domain.data.problems import InputError
from domain.data.tables import Column, Kind
from domain.data.timing import From
from domain.wording import listing

_OR_NOW = ", or now"


def _column(verb: str, rows: str) -> Column:
    meaning = (
        f"The first period in which it may {verb}; the first of all means now or later. It writes "
        f"the rows in {rows}. Add “{_OR_NOW}” to a later period to allow the start too."
    )
    return Column(f"may_{verb}_from", Kind.NAME, meaning, refers_to=("periods",))


TIMING_COLUMNS = (
    _column("open", "Expansions, with the costs of its levels"),
    _column("close", "Closings, with its closing cost"),
)


def timing_cells(chain: Chain) -> list[tuple[Cell, ...]]:
    """For each row of `plants`."""
    found = timing.may_open_from(chain), timing.may_close_from(chain)
    return [tuple(_text(each.get(fold(row[0]))) for each in found) for row in chain.rows("plants")]


def _text(start: From | None) -> Cell:
    return start and (start.period + _OR_NOW if start.also_now else start.period)


def with_timing_cell(chain: Chain, site: Cell, column: Column, cell: Cell) -> Chain:
    if not fold(site):
        raise InputError("Give the site a name first.")
    periods = chain.names("periods")
    starts = (From(period, also_now) for also_now in (True, False) for period in periods)
    start = {fold(_text(each)): each for each in starts}.get(fold(cell))
    if fold(cell) and start is None:
        raise InputError(f"“{cell}” is not a period. The periods are {listing(periods, 6)}.")
    write = timing.with_opening_from if column is TIMING_COLUMNS[0] else timing.with_closing_from
    return write(chain, str(site).strip(), start)
