"""The optima of the made-up chains in ../shared/data/additions. None is infeasible."""

import csv
from contextlib import suppress

from domain.data.chain import Chain

ADDITIONS = {
    "groups-7": 14165.59,
    "groups-12": -54294.24,
    "factors-9": 39095.05,
    "factors-11": -72182.06,
    "duties-6": 17268.2,
    "duties-12": -55966.47,
    "modes-7": 5179.58,
    "modes-11": -130421.6,
    "modes-13": 10937.2,
    "limits-6": -188.38,
    "limits-9": 44837.73,
    "limits-11": None,
    "limits-12": -71476.73,
    "scale-9": 45190.81,
    "scale-12": -58144.45,
    "scale-13": 24459.8,
    "timing-6": 4585.85,
    "timing-10": -40832.22,
    "branches-6": 4389.72,
    "branches-10": -41282.46,
    "branches-12": -143458.57,
    "branches-17": 19121.39,
    "branches-20": -90163.74,
    "trade-9": 7456.59,
    "trade-13": 10796.35,
    "everything-7": -3852.5,
    "everything-9": -15343.61,
    "american-steel": -15005,
}
# The optimum of branches-10 with this in every cell of `periods.known`.
BRANCHES_10_KNOWING = {0: -42429.69, None: -40832.22}


def read_plainly(folder):
    """Without the importer, so that a column which it loses does not go missing here too."""
    tables = {}
    for path in folder.glob("*.csv"):
        with path.open(encoding="utf-8", newline="") as file:
            rows = csv.DictReader(file)
            tables[path.stem] = [{key: _cell(text) for key, text in row.items()} for row in rows]
    return Chain.from_records(**tables)


def _cell(text):
    for number in (int, float):
        with suppress(ValueError):
            return number(text)
    return text or None
