"""The mill, two depots and the town of `depots.py`, with countries, a value and two modes."""

from domain.checks import check
from tests.domain.depots import DEPOTS
from tests.domain.editing import adding, having
from tests.domain.two_mills import with_column

_PLACED = with_column(DEPOTS, "plants", "country", "Aland", "Borduria", "Carpania")
ABROAD = with_column(_PLACED, "markets", "country", "Carpania")
VALUED = with_column(with_column(ABROAD, "items", "value", 100.0), "items", "weight", 2.0)
TWO_MODES = having(VALUED, "modes", {"mode": "Road"}, {"mode": "Rail"})


def limited(chain, **cells):
    return adding(chain, "limits", {"limit": "Rule", **cells})


def found(chain):
    """Each problem as its severity, table, row and column."""
    return [(p.severity, p.table, p.row, p.column) for p in check(chain)]


def told(chain):
    return " ".join(problem.text for problem in check(chain))
