"""Greenfield's layouts, and the sites of one, as tables."""

from domain.greenfield.layouts import Greenfield, Layout
from domain.wording import listing, upper_first
from reporting.tables.table import ResultColumn, ResultTable, amount_column, share_column, titled
from reporting.text.greenfield import reach_text, share_text


def layouts_table(found: Greenfield) -> ResultTable:
    unit = found.chain.distance_unit
    columns = [
        ResultColumn("Sites", "whole"),
        amount_column(titled("Mean distance", unit)),
        amount_column(titled("Longest", unit)),
        ResultColumn(upper_first(reach_text(found)), "share", share_text),
        ResultColumn("New places" if found.request.keep else "Places"),
    ]
    rows = [
        (
            layout.count,
            layout.mean_distance,
            layout.longest_distance,
            layout.share_within,
            listing((site.name for site in layout.new_sites), 5),
        )
        for layout in found.layouts
    ]
    return ResultTable(columns, rows).without_empty()


def sites_table(found: Greenfield, layout: Layout) -> ResultTable:
    total = sum(site.demand for site in layout.sites)
    columns = [
        ResultColumn("Site"),
        ResultColumn("Region"),
        ResultColumn("Country"),
        share_column("Demand"),
        ResultColumn("Markets", "whole"),
        amount_column(titled("Mean distance", found.chain.distance_unit)),
        *(ResultColumn(title, "amount", "{:.4f}".format) for title in ("Latitude", "Longitude")),
    ]
    rows = [
        (
            f"{site.name} (today)" if site.today else site.name,
            site.location and site.location.region,
            site.country,
            site.demand / total,
            site.markets,
            site.mean_distance,
            site.latitude,
            site.longitude,
        )
        for site in layout.sites
    ]
    return ResultTable(columns, rows).without_empty()
