"""Whether a study asks about more than money. One that does not is shown without the rest."""

from domain.data.chain import Chain
from domain.data.kinds import ROUTE_KINDS

_COLUMNS = (
    *((r.table, name) for r in ROUTE_KINDS for name in ("speed", "transit_days", "emissions")),
    ("sources", "emissions"),
    ("capacity_levels", "emissions"),
    ("plants", "stock_value"),
)


def looks_beyond_money(chain: Chain) -> bool:
    """Whether it has limits, modes, days, emissions or safety stock."""
    has_rows = chain.rows("limits") or chain.rows("modes")
    return bool(has_rows) or any(any(chain.column(*each)) for each in _COLUMNS)
