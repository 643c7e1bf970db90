"""The charts of how a design is used: its capacity, the demand served, and the distances."""

from collections.abc import Sequence
from dataclasses import replace
from math import isfinite

from domain.data.chain import fold
from domain.finance.reach import Band
from domain.results.run import Run
from domain.results.summary import expected_totals
from domain.wording import compact, percent
from reporting.report.charts.chart import Chart, Series

SERIES_COLOURS = ("blue", "orange", "green", "purple", "sky", "muted")


def capacity_use(run: Run) -> Chart | None:
    """A few sites get a line over the periods, and many get a bar each."""
    totals = expected_totals(run, "capacity", ("plant", "period"), ("capacity", "used"))
    sites, periods = [*dict.fromkeys(site for site, _ in totals)], run.chain.names("periods")
    if not sites:
        return None
    is_limited = all(isfinite(capacity) for capacity, _ in totals.values())
    title = "Share of capacity" if is_limited else "Capacity used"

    def use(site: str, within: Sequence[str]) -> float | None:
        own = [totals[site, period] for period in within if (site, period) in totals]
        capacity, used = (sum(each[at] for each in own) for at in (0, 1))
        return None if not capacity else used / (capacity if is_limited else len(own))

    if len(periods) > 1 and len(sites) <= len(SERIES_COLOURS):
        lines = [
            Series(site, [use(site, [period]) for period in periods], colour, "line")
            for site, colour in zip(sites, SERIES_COLOURS, strict=False)
        ]
        return Chart("columns", periods, lines, title, is_share=is_limited, has_legend=True)
    shares = {site: use(site, periods) or 0.0 for site in sites}
    sites.sort(key=lambda site: -shares[site])
    values = [shares[site] for site in sites]
    bars = Series(title, values, labels=[*map(percent if is_limited else compact, values)])
    title += ", on average" if periods[1:] else ""
    return Chart("bars", sites, [bars], title, is_share=is_limited, is_ranked=True)


def use_by_site(run: Run) -> dict[str, list[float]]:
    """By folded name: each site's capacity and its use, over all periods."""
    totals = expected_totals(run, "capacity", ("plant",), ("capacity", "used"))
    return {fold(site): sums for (site,), sums in totals.items()}


def volumes(run: Run, today: Run | None = None) -> Chart | None:
    """The capacity that each site uses, the largest first."""
    named = [("Today", "faint", use_by_site(today))] if today else []
    named.append(("Proposed" if today else "Capacity used", "blue", use_by_site(run)))
    used = {
        site: [each.get(fold(site), (0.0, 0.0))[1] for *_, each in named]
        for site in run.chain.names("plants")
        if any(fold(site) in each for *_, each in named)
    }
    sites, series = sorted(used, key=lambda site: -max(used[site])), []
    for at, (name, colour, _) in enumerate(named):
        values = [used[site][at] for site in sites]
        series.append(Series(name, values, colour, labels=[*map(compact, values)]))
    chart = Chart("bars", sites, series, "Capacity used, in all periods", is_ranked=True)
    return replace(chart, has_legend=bool(today)) if sites else None


def demand_served(run: Run) -> Chart:
    totals = expected_totals(run, "demand", ("period",), ("demand", "sold"))
    periods = run.chain.names("periods")
    sums = [totals.get((period,), [0.0, 0.0]) for period in periods]
    series = [Series("Served", [sold for _, sold in sums])]
    lost = [demand - sold if demand - sold > 1e-7 * demand else 0.0 for demand, sold in sums]
    series += [Series("Lost", lost, "orange")] if any(lost) else []
    return Chart("columns", periods, series, "Units", is_stacked=True, has_legend=any(lost))


def distances(bands: Sequence[Band]) -> Chart:
    shares = [band.share for band in bands]
    inks = ["faint" if band.within is None else "blue" for band in bands]
    series = Series("Share of demand", shares, labels=[*map(percent, shares)], colours=inks)
    return Chart("bars", [band.title for band in bands], [series], series.name, is_share=True)
