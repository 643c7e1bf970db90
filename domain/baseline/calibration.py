"""Brings the modelled freight to what was paid, by rows of `factors`.

One row, with no place, scales all freight. It is fitted to the depots, so that a depot that is
added later has their rates. Plants and vendors whose freight differs get a row each, with one
correction for the whole kind. So a candidate has the same rates as today's sites of its kind.
"""

from collections.abc import Mapping
from typing import NamedTuple

from domain.baseline.freight import Agreement, FreightFit, freight_fit
from domain.data.chain import Chain, fold, make_row
from domain.data.kinds import DEPOT, PLANT, VENDOR
from domain.data.problems import InputError, Place, Problem
from domain.data.variants import Variant
from domain.resolving.pairs import columns
from domain.resolving.records import number
from domain.resolving.resolve import resolve

EVERYWHERE = ""  # the place of the row that scales all freight
_NEAR_ENOUGH = 0.002
_MOST_ROUNDS = 5  # new rates may make another mode the cheapest


class FactorChange(NamedTuple):
    place: str
    before: float
    after: float


class Calibration(NamedTuple):
    chain: Chain
    before: FreightFit
    after: FreightFit
    changes: tuple[FactorChange, ...]

    def is_overruled_by(self, variant: Variant) -> bool:
        """A variant finds a row by its keys, so its own factor takes the place of ours."""
        keys = {("freight", "", fold(change.place), "", "") for change in self.changes}
        return any(c.table == "factors" and c.key.identity[0] in keys for c in variant.changes)


def calibrate(chain: Chain, by_site: bool = False) -> Calibration:
    """A row that is there already is changed, so a second calibration adds none.

    With `by_site`, each site that has freight paid is fitted on its own.
    """
    start, before = chain, freight_fit(chain)
    _require_figures(chain, before)
    fit, places = before, dict[str, None]()
    for _ in range(_MOST_ROUNDS):
        if not (corrections := _corrections(chain, fit, by_site)):
            break
        chain = _corrected(chain, corrections)
        fit, places = freight_fit(chain), places | dict.fromkeys(corrections)
    states = freight_factors(start), freight_factors(chain)
    changes = (
        FactorChange(place, *(state.get(fold(place), (0, 1.0))[1] for state in states))
        for place in places
    )
    return Calibration(chain, before, fit, tuple(c for c in changes if c.before != c.after))


def _require_figures(chain: Chain, fit: FreightFit) -> None:
    if not any(number(cell) > 0 for cell in chain.column("actuals", "freight")):
        place, message = Place("actuals", None, "freight"), "No row says what freight was paid."
        remedy = "Fill it in for at least some rows, and calibrate again."
    elif not fit.total.actual:
        place, message = (
            Place("actuals"),
            "The model has none of the routes on which freight was paid.",
        )
        remedy = "Add them to lanes or deliveries, and calibrate again."
    elif not any(map(_ratio, fit.by_site.values())):
        place = Place("deliveries" if fit.deliveries.actual else "lanes")
        message = "The actual flows have no freight in the model, so there is no rate to scale."
        remedy = "Give their routes a distance_cost, even a rough one, and calibrate again."
    else:
        return
    raise InputError([Problem(place, message, remedy)])


def _ratio(freight: Agreement) -> float | None:
    return freight.actual / freight.modelled if freight.modelled > 0 else None


def _corrections(chain: Chain, fit: FreightFit, by_site: bool) -> dict[str, float]:
    """What the factor of each place must be multiplied by."""
    ratios = {kind: _ratio(fit.by_kind.get(kind, Agreement())) for kind in (DEPOT, PLANT, VENDOR)}
    general = next(filter(None, ratios.values()), 1.0)
    general = general if abs(general - 1) > _NEAR_ENOUGH else 1.0
    found, shipping = {EVERYWHERE: general}, _shipping_sites(chain)
    for name, kind in fit.sites:
        own = _ratio(fit.by_site.get(name, Agreement())) if by_site else None
        if name in shipping and (ratio := ratios[kind] if own is None else own) is not None:
            found[name] = ratio / general
    return {place: each for place, each in found.items() if abs(each - 1) > _NEAR_ENOUGH}


def _shipping_sites(chain: Chain) -> set[str]:
    data, _ = resolve(chain)
    sources = {*data.sellers, *set(columns(data.lanes)[0].tolist())}
    return {data.sources[source].site for source in sources}


def freight_factors(chain: Chain) -> dict[str, tuple[int, float]]:
    """By folded place: the row and the factor on freight for every item, period and scenario."""
    return {
        fold(row["place"]): (at, number(row["factor"], 1.0))
        for at, row in enumerate(chain.records("factors"))
        if fold(row["applies_to"]) == "freight"
        and not any(fold(row[key]) for key in ("item", "period", "scenario"))
    }


def _corrected(chain: Chain, corrections: Mapping[str, float]) -> Chain:
    rows, own = dict(enumerate(chain.rows("factors"))), freight_factors(chain)
    for new, (place, correction) in enumerate(corrections.items(), len(rows)):
        at, factor = own.get(fold(place), (new, 1.0))
        factor = float(f"{factor * correction:.4g}")
        rows[at] = make_row("factors", applies_to="freight", place=place or None, factor=factor)
        if abs(factor - 1) <= _NEAR_ENOUGH / 2:
            del rows[at]
    return chain.with_rows("factors", rows.values())
