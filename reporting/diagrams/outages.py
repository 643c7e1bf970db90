"""The chart of a stress test: a map of the sites, or bars where too few have coordinates."""

from typing import TYPE_CHECKING, Any

from domain.comparisons.outages import Stressed
from domain.data.chain import Chain
from domain.results.stress import SiteLoss
from domain.wording import listing, percent, rounded
from reporting.charts.axes import (
    SMALL,
    Tip,
    bar_thickness,
    names_down,
    new_axes,
    note,
    nothing_to_show,
    rows_that_fit,
    size_of,
)
from reporting.style import Palette, palette_of, shorten
from reporting.tables.table import titled
from reporting.text.stress import harm_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from reporting.diagrams.scene import Scene

_SMALLEST, _LARGEST = 7.0, 22.0  # points
_LINE = 13.0
_MOST_MARKETS = 3000


def outage_chart(figure: "Figure", found: Stressed) -> list[Tip]:
    sites = [each for each in found.test.sites if each.stands]
    if not sites:
        return nothing_to_show(figure, "No site was lost")
    places = _places(found.run.chain, "plants", "vendors")
    if 2 * sum(each.site in places for each in sites) <= len(sites):
        return _bars(figure, sites, found.run.chain.currency)
    return _map(figure, found, sites, places)


def _places(chain: Chain, *tables: str) -> dict[str, tuple[float, float]]:
    return {
        str(record[table[:-1]]).strip(): (record["longitude"], record["latitude"])
        for table in tables
        for record in chain.records(table)
        if all(isinstance(record[name], int | float) for name in ("longitude", "latitude"))
    }


def _colour(site: SiteLoss, palette: Palette) -> str:
    return palette.red if site.unserved_in_all else palette.blue


def _tip(artist: Any, site: SiteLoss, currency: str) -> Tip:
    return Tip(artist, f"Losing {site.site} {harm_text(site, currency)}.", site.site)


def _bars(figure: "Figure", sites: list[SiteLoss], currency: str) -> list[Tip]:
    """Where demand that must be met goes short, the money would mislead."""
    axes, shown = new_axes(figure, "x"), sites[: rows_that_fit(figure)]
    of_demand, tips = any(each.unmet for each in sites), []
    for row, site in enumerate(shown):
        length = 100 * site.unserved_in_all if of_demand else site.loss
        colour = _colour(site, palette_of(figure))
        tips.append(
            _tip(axes.barh(row, length, bar_thickness(len(shown)), color=colour)[0], site, currency)
        )
        said = (
            f"{percent(site.unserved_in_all)} unserved"
            if site.unserved_in_all
            else rounded(site.loss, currency)
        )
        note(axes, said, (max(length, 0.0), row))
    names_down(axes, [each.site for each in shown])
    low, high = axes.get_xlim()
    axes.set_xlim(low, high + 0.35 * (high - low))
    what = "Demand unserved (%)" if of_demand else titled("Loss", currency)
    axes.set_xlabel(what + (f", the worst {len(shown)} of {len(sites)}" if sites != shown else ""))
    return tips


def _map(
    figure: "Figure", found: Stressed, sites: list[SiteLoss], places: dict[str, tuple[float, float]]
) -> list[Tip]:
    from reporting.diagrams import markers
    from reporting.diagrams.geography import CREDIT, Projection
    from reporting.diagrams.map_drawing import background
    from reporting.diagrams.map_labels import LabelPlacer
    from reporting.diagrams.scene import Area, Label, Scene

    palette, (width, height), chain = palette_of(figure), size_of(figure), found.run.chain
    captions = ["Larger is worse. Orange: demand is lost."]
    if elsewhere := [shorten(each.site, 16) for each in sites if each.site not in places]:
        captions.append(f"Not on the map: {listing(elsewhere, 2)}.")
    frame, scene = Area(0, 0, width, height - _LINE * len(captions) - 3), Scene(palette, width)
    shown = [each for each in sites if each.site in places]
    projection = Projection.fitting([places[each.site] for each in shown], frame)
    scene.shapes += background(projection, palette)
    markets = [projection.point(*each) for each in _places(chain, "markets").values()]
    dots = [Area.square(at, 2.0) for at in markets[:: 1 + len(markets) // _MOST_MARKETS]]
    scene.shapes += markers.dots(
        [each for each in dots if frame.contains(*each.centre)], palette.faint
    )
    scene.labels.append(
        Label(width - 4, frame.bottom - 7, CREDIT, 6.5, palette.muted, align="right")
    )
    scene.labels += (
        Label(0, frame.bottom + _LINE * (at + 0.7), text, SMALL - 0.5, palette.muted)
        for at, text in enumerate(captions)
    )
    most_loss, most_unserved = (
        max(each) or 1.0
        for each in zip(*((max(s.loss, 0.0), s.unserved_in_all) for s in sites), strict=True)
    )
    areas: dict[str, Area] = {}
    first_marker = len(scene.shapes)
    for site in shown:
        harm = max(site.loss / most_loss, site.unserved_in_all / most_unserved)
        wanted = Area.square(
            projection.point(*places[site.site]), _SMALLEST + (_LARGEST - _SMALLEST) * harm**0.5
        )
        area = areas[site.site] = markers.free_spot(wanted, areas)
        scene.shapes.append(markers.marker(palette, area, site.kind, _colour(site, palette)))
    placer = LabelPlacer(scene, frame, areas.values(), ())
    for at, site in enumerate(shown):
        name = Label(0, 0, shorten(site.site, 20), SMALL - 0.5, palette.text, align="center")
        placer.place(name, areas[site.site], required=at < 8)
    patches = _paint(figure, scene, height)[first_marker:]
    return [_tip(patch, site, chain.currency) for patch, site in zip(patches, shown, strict=False)]


def _paint(figure: "Figure", scene: "Scene", height: float) -> list[Any]:
    """On axes that fill the figure, which may be a part of a report's page."""
    from matplotlib.patches import PathPatch

    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, scene.width), ylim=(height, 0))
    axes.set_axis_off()
    if figure.figure is figure:
        figure.set_layout_engine("none")
    for x, y, text, size, colour, _, align in scene.labels:
        axes.text(x, y, text, size=size, color=colour, ha=align, va="center", clip_on=True)
    return [
        axes.add_artist(
            PathPatch(each.path, fc=each.fill, ec=each.stroke, lw=each.width, alpha=each.opacity)
        )
        for each in scene.shapes
    ]
