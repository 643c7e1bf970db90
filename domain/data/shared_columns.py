"""The units, owners of names and keys that several tables share."""

from domain.data.columns import wildcard
from domain.data.kinds import SOURCE_KINDS

PER_UNIT = "money per unit"
PER_PERIOD = "units per period"
SITES = tuple(sorted({kind.table for kind in SOURCE_KINDS}))  # no name may be in two of these
PLACES = (*SITES, "markets")
KG = "kg CO₂e"

WHEN = (
    wildcard("period", "The period.", "periods"),
    wildcard("scenario", "The scenario.", "scenarios"),
)
