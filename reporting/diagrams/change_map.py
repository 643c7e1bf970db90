"""A plain map of one network, to stand beside another. Its colours say what opens and closes."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.path import Path

from domain.data.chain import Chain, fold
from domain.data.kinds import BUILT_KINDS, VENDOR
from domain.results.run import Run
from domain.results.summary import expected_totals
from reporting.diagrams import markers
from reporting.diagrams.geography import CREDIT, Projection
from reporting.diagrams.map_drawing import background
from reporting.diagrams.map_labels import LabelPlacer
from reporting.diagrams.scene import Area, Label, Point, Scene, Shape, text_width
from reporting.style import Palette, shorten

# What may happen to a site, with its colour and its words in the legend. Names go in this order.
_STATES = {
    "new": ("green", "Opens"),
    "closing": ("red", "Closes"),
    "later": ("green", "Opens later"),
    "kept": ("blue", "Stays"),
    "gone": ("red", "Closed"),
}
_LEGEND, _TEXT = 17.0, 8.5
_MOST_SUPPLIES = 25
_CROWDED = 16  # sites; with more, only those that change are named
_LEAST_PLACED = 0.5  # of the sites


class Side(NamedTuple):
    run: Run | None  # for who serves whom
    sites: Mapping[str, str]  # each with its state
    notes: Mapping[str, str]  # to follow a site's name


def _places(chain: Chain, table: str) -> dict[str, Point]:
    columns = (chain.column(table, name) for name in (table[:-1], "longitude", "latitude"))
    return {
        fold(name): (east, north)
        for name, east, north in zip(*columns, strict=True)
        if isinstance(east, int | float) and isinstance(north, int | float)
    }


def has_map(chain: Chain, sides: Sequence[Side]) -> bool:
    """Whether enough of the sites have coordinates for a map that does not mislead."""
    sites, places = {fold(site) for side in sides for site in side.sites}, _places(chain, "plants")
    return len(sites & places.keys()) > _LEAST_PLACED * len(sites)


def draw_side(
    chain: Chain, side: Side, sides: Sequence[Side], palette: Palette, width: float, height: float
) -> Scene:
    """It shows the same part of the world for each of the `sides`."""
    scene, frame = Scene(palette, width, height), Area(0, 0, width, height - _LEGEND)
    plants, markets = _places(chain, "plants"), _places(chain, "markets")
    shown = [plants[fold(s)] for each in sides for s in each.sites if fold(s) in plants]
    projection = Projection.fitting([*shown, *markets.values()], frame)
    scene.shapes += background(projection, palette)
    at = {key: projection.point(*place) for key, place in plants.items()}
    vendors = {k: projection.point(*place) for k, place in _places(chain, "vendors").items()}
    vendors = {key: point for key, point in vendors.items() if frame.contains(*point)}
    inks = {fold(site): getattr(palette, _STATES[state][0]) for site, state in side.sites.items()}
    customers = {key: projection.point(*place) for key, place in markets.items()}
    scene.shapes += _deliveries(side.run, at | vendors, customers, inks, palette)
    supplies = _supplies(side.run, at | vendors)
    if supplies:
        lines = [((at | vendors)[origin], at[end]) for origin, end in supplies]
        scene.shapes.append(Shape(_segments(lines), stroke=palette.text, width=0.9, opacity=0.45))
    used = [vendors[key] for key in dict.fromkeys(o for o, _ in supplies) if key in vendors]
    scene.shapes += (
        markers.marker(palette, Area.square(each, 7), VENDOR.name, palette.orange) for each in used
    )
    scene.labels.append(Label(width - 4, frame.bottom - 7, CREDIT, 6, palette.muted, align="right"))
    kinds = _add_sites(scene, frame, chain, side, at)
    _add_legend(scene, [*kinds, *([VENDOR.name] if used else [])], side, bool(markets))
    return scene


def _segments(lines: Sequence[tuple[Point, Point]]) -> Path:
    return Path(np.reshape(lines, (-1, 2)), [Path.MOVETO, Path.LINETO] * len(lines))


def _deliveries(
    run: Run | None,
    origins: Mapping[str, Point],
    markets: Mapping[str, Point],
    inks: Mapping[str, str],
    palette: Palette,
) -> Iterator[Shape]:
    """Each market is a dot, with a line from the site that delivers the most to it."""
    totals = expected_totals(run, "sales", ("plant", "market"), ("quantity",)) if run else {}
    main = {fold(m): fold(site) for site, m in sorted(totals, key=totals.__getitem__)}
    size = min(max(45 / len(markets) ** 0.5, 1.2), 5.0) if markets else 0.0
    lines, dots = defaultdict(list), defaultdict(list)
    for market, point in markets.items():
        site = main.get(market, "")
        dots[inks.get(site, palette.faint)].append(Area.square(point, size))
        if site in origins:
            lines[inks.get(site, palette.faint)].append((origins[site], point))
    for ink, own in lines.items():
        yield Shape(_segments(own), stroke=ink, width=0.16 * size, opacity=0.4)
    for ink, areas in dots.items():
        yield from markers.dots(areas, ink)


def _supplies(run: Run | None, at: Mapping[str, Point]) -> list[tuple[str, str]]:
    """The links between sites, unless they are so many that they would hide the map."""
    totals = (
        expected_totals(run, "transport", ("origin", "destination"), ("quantity",)) if run else {}
    )
    links = [(fold(a), fold(b)) for a, b in totals if a != b and fold(a) in at and fold(b) in at]
    return links if len(links) <= _MOST_SUPPLIES else []


def _mark(palette: Palette, area: Area, kind: str, state: str) -> Shape:
    ink = getattr(palette, _STATES[state][0])
    if state == "gone":
        left, top, right, bottom = (box := area.grown(-1.5)).left, box.top, box.right, box.bottom
        cross = _segments([((left, top), (right, bottom)), ((left, bottom), (right, top))])
        return Shape(cross, stroke=ink, width=1.8)
    shape = markers.marker(palette, area, kind, ink)
    return (
        shape._replace(fill=palette.surface, stroke=ink, width=1.8) if state == "later" else shape
    )


def _add_sites(
    scene: Scene, frame: Area, chain: Chain, side: Side, at: Mapping[str, Point]
) -> list[str]:
    """Returns the kinds of site that it drew."""
    palette, known, order = scene.palette, chain.sites(*BUILT_KINDS), list(_STATES)
    sites = sorted(
        (s for s in side.sites if fold(s) in at), key=lambda s: order.index(side.sites[s])
    )
    standing = [site for site in sites if side.sites[site] != "gone"]
    is_crowded = len(standing) > _CROWDED
    size, areas = 7.0 if is_crowded else 11.0, dict[str, Area]()
    for site in sites:
        areas[site] = markers.free_spot(Area.square(at[fold(site)], size), areas)
    for site in reversed(sites):
        scene.shapes.append(
            _mark(palette, areas[site], known[fold(site)][1].name, side.sites[site])
        )
    placer = LabelPlacer(scene, frame, areas.values(), ())
    for site in standing:
        changes = side.sites[site] != "kept" or site in side.notes
        if changes or not is_crowded:
            text = ", ".join(filter(None, (shorten(site, 24), side.notes.get(site))))
            name = Label(0, 0, text, 7.5 if is_crowded else 9.5, palette.text, changes, "center")
            placer.place(name, areas[site], required=True)
    return [kind.name for kind in BUILT_KINDS if any(known[fold(s)][1] == kind for s in standing)]


def _add_legend(scene: Scene, kinds: Sequence[str], side: Side, has_markets: bool) -> None:
    palette, states = scene.palette, set(side.sites.values())
    marker = partial(markers.marker, palette)
    entries = [
        (
            kind.capitalize(),
            partial(
                marker, kind=kind, colour=palette.orange if kind == VENDOR.name else palette.faint
            ),
        )
        for kind in (*kinds, *(["market"] if has_markets else []))
    ]
    if states != {"kept"}:
        kind = next((each.name for each in BUILT_KINDS[::-1] if each.name in kinds), "plant")
        entries += [
            (words, partial(_mark, palette, kind=kind, state=state))
            for state, (_, words) in _STATES.items()
            if state in states
        ]
    widths = [text_width(words, _TEXT) + 24 for words, _ in entries]
    shrink, x, y = min(scene.width / (sum(widths) or 1), 1.0), 0.0, scene.height - 7
    for (words, sample), width in zip(entries, widths, strict=True):
        scene.shapes.append(sample(Area.square((x + 6 * shrink, y), 7.5 * shrink)))
        scene.labels.append(Label(x + 14 * shrink, y, words, _TEXT * shrink, palette.muted))
        x += width * shrink
