"""The baseline and its calibration, in sentences and key figures."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from domain.baseline.calibration import Calibration, freight_factors
from domain.baseline.comparison import Baseline, Planned
from domain.baseline.freight import Agreement, FreightFit
from domain.baseline.span import TOLERANCE
from domain.comparisons.against_today import failure_sentence
from domain.data.chain import Chain
from domain.data.variants import Variant
from domain.results.aim import Aim
from domain.wording import NO_VALUE, compact, count, listing, number, percent, rounded
from reporting.text.indicators import Figure
from reporting.text.report_facts import horizon

_WITHIN = f"within {percent(TOLERANCE)}"
_NOISE, _WORTH_SAYING = 1e-6, 1e-3


def signed_percent(share: float | None) -> str:
    if share is None:
        return NO_VALUE
    text = percent(share, 1)
    return f"+{text}" if share > 0 and text != "0.0%" else text


def _against(figures: Agreement) -> str:
    """To stand between two amounts: “3.1% above”."""
    if figures.difference is None:
        return "above"
    size = percent(abs(figures.difference), 1)
    if size == "0.0%":
        return "the same as"
    return f"{size} {'above' if figures.difference > 0 else 'below'}"


def verdict(baseline: Baseline) -> str:
    if not (freight := baseline.fit.total).actual:
        return "The actuals have no freight paid that the model can be checked against."
    if freight.agrees:
        return f"The modelled freight agrees with what was paid, {_WITHIN}."
    return f"The modelled freight is {_against(freight)} what was paid."


def sites_off(fit: FreightFit) -> list[str]:
    """The sites whose freight does not agree, by the size of the difference in money."""
    off = {name: abs(f.modelled - f.actual) for name, f in fit.by_site.items() if not f.agrees}
    return sorted(off, key=off.__getitem__, reverse=True)


def sites_sentence(fit: FreightFit) -> str:
    if not (fit.total.actual and (off := sites_off(fit))):
        return ""
    named = (f"{name} ({signed_percent(fit.by_site[name].difference)})" for name in off)
    return f"Freight differs by more than {percent(TOLERANCE)} at {listing(named, 4)}."


def time_compared(baseline: Baseline) -> str:
    periods = baseline.chain.names("periods")
    own = [name for name, weight in zip(periods, baseline.span.weights, strict=True) if weight]
    named = own[0] if len(own) == 1 else f"{own[0]} to {own[-1]}"
    is_scaled = not set(baseline.span.weights.tolist()) <= {0.0, 1.0}
    return f"a year of {named}" if is_scaled else named


def baseline_notes(baseline: Baseline) -> list[str]:
    """How to read the figures, and what they leave out."""
    said = [*_freight_notes(baseline.fit, baseline.chain.currency)]
    if baseline.planned:
        said += _plan_notes(baseline, baseline.planned)
    if markets := baseline.split_markets:
        said.append(
            f"{count(len(markets), 'single-sourced market')} in fact had deliveries from several "
            f"sites ({listing(markets, 3)}). The network as it runs keeps those shares."
        )
    if baseline.run and baseline.run.where_operable:
        said.append(failure_sentence(baseline.run))
    return said


def _freight_notes(fit: FreightFit, currency: str) -> Iterator[str]:
    if not fit.total.actual:
        return
    yield "Modelled freight is what the actual quantities cost at the model's rates."
    moved = ~fit.flows.is_delivery
    stock = Agreement(fit.flows.quantities[moved].sum(), fit.quantities[moved].sum())
    if not stock.agrees:
        yield (
            "A depot in the model takes in only what it ships. So the transfers are priced at a "
            f"volume that is {_against(stock)} the actual one."
        )
    if rows := len(fit.rows_not_known):
        has, its = ("has", "its") if rows == 1 else ("have", "their")
        yield (
            f"{count(rows, 'row')} of the actuals {has} no freight paid, so only {its} volume is "
            "compared."
        )
    if rows := len(fit.rows_not_priced):
        yield (
            f"{rounded(fit.paid_but_not_priced, currency)} of freight, in {count(rows, 'row')}, is "
            "left out, because the model does not have those routes."
        )


def _plan_notes(baseline: Baseline, planned: Planned) -> Iterator[str]:
    currency, paid = baseline.chain.currency, baseline.fit.total
    has_scenarios = len(baseline.chain.names("scenarios")) > 1
    ships = "is expected to ship" if has_scenarios else "ships"
    why = "" if baseline.span.is_a_year else ", the time whose demand matches the actuals"
    when = time_compared(baseline) + why
    yield f"Modelled volume is what the network as it runs {ships} in {when}."
    in_plan = Agreement(paid.actual, planned.freight_compared)
    if paid.actual and not Agreement(paid.modelled, in_plan.modelled).agrees:
        futures = " and its scenarios" if has_scenarios else ""
        yield (
            f"With the model's own volumes{futures}, the freight on these routes is "
            f"{rounded(in_plan.modelled, currency)}, which is {_against(in_plan)} what was paid."
        )
    if planned.short > _NOISE * planned.demand:
        yield (
            f"The network as it runs leaves {percent(planned.short / planned.demand)} of the "
            "demand unserved. Where one origin cannot send its share, the others send less too."
        )
    if planned.free_volume > _NOISE * baseline.total.shipped:
        yield (
            f"The network as it runs also ships {number(planned.free_volume)} units to places that "
            "have no actuals of that item. There the solver chooses the flows, and nothing is "
            "compared."
        )
    if (other := planned.freight - planned.freight_compared) > _WORTH_SAYING * planned.freight:
        yield (
            f"All its freight in that time is {rounded(planned.freight, currency)}, of which "
            f"{rounded(other, currency)} is on routes that have no freight paid."
        )


def key_figures(baseline: Baseline) -> list[Figure]:
    aim, freight = Aim.of(baseline.chain), baseline.total.freight
    shown = baseline.deliveries if baseline.deliveries.shipped else baseline.total
    what = "delivered" if shown is baseline.deliveries else "shipped"
    figures = [Figure(f"Actual volume {what}", compact(shown.shipped, 4), "units")]
    if volume := shown.volume:
        note = f"{_against(volume)} the actuals"
        figures.append(Figure(f"Modelled volume {what}", compact(volume.modelled, 4), note))
    if freight:
        paid, modelled = (rounded(each, aim.currency, 4) for each in freight)
        is_part = baseline.fit.rows_not_known or baseline.fit.rows_not_priced
        figures.append(Figure("Freight paid", paid, "in the rows compared" if is_part else ""))
        figures.append(Figure("Modelled freight", modelled, f"{_against(freight)} what was paid"))
    if baseline.run and (profit := baseline.run.expected_profit) is not None:
        whole = rounded(aim.figure(profit), aim.currency, 4)
        caption = f"{aim.title} as it runs"
        figures.append(Figure(caption, whole, f"over {horizon(baseline.chain)}"))
    return figures


def factors_sentence(chain: Chain) -> str:
    """The factors that a calibration writes, whether it or the user has written them."""
    places, sites = chain.column("factors", "place"), defaultdict(list)
    general = []
    for place, (row, factor) in freight_factors(chain).items():
        if place:
            sites[factor].append(str(places[row]))
        else:
            general.append(f"by {factor:g} everywhere")
    own = [f"by {factor:g} from {listing(names, 3)}" for factor, names in sites.items()]
    if len(own) > 1:
        own = [f"by a separate factor for each of {count(sum(map(len, sites.values())), 'site')}"]
    parts = ", and also ".join([*general, *own])
    return f"The table factors multiplies the freight rates {parts}." if parts else ""


def calibration_sentences(done: Calibration, variants: Sequence[Variant] = ()) -> list[str]:
    """`variants` are those of the data that was calibrated."""
    before, after = done.before.total, done.after.total
    if not done.changes:
        said = [f"No rate was changed. The modelled freight is {_against(after)} what was paid."]
    else:
        rows = count(len(done.changes), "row")
        said = [
            f"The modelled freight was {_against(before)} what was paid. Now it is "
            f"{_against(after)} what was paid. This changed {rows} of the table factors."
        ]
    if free := [
        name for name, each in done.after.by_site.items() if each.actual > 0 >= each.modelled
    ]:
        said.append(
            f"The routes from {listing(free, 4)} have no freight in the model, so there is no rate "
            "to scale. Give them a distance_cost, even a rough one, and calibrate again."
        )
    return [*said, *filter(None, [variants_sentence(done, variants)])]


def variants_sentence(done: Calibration, variants: Sequence[Variant]) -> str:
    if not (names := [each.name for each in variants if done.is_overruled_by(each)]):
        return ""
    return (
        f"In {listing(names, 4)}, the variant's own factor on freight replaces the calibrated "
        "one. Multiply it by the calibrated factor to keep both."
    )
