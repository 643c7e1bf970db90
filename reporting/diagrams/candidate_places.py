"""A map of the places that a name could mean, among those of the chain that are known."""

from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.patches import PathPatch

from domain.places.location import Location
from reporting.charts.axes import Tip
from reporting.diagrams.geography import Projection
from reporting.diagrams.scene import Area
from reporting.style import palette_of

_MOST_FRAMED = 5  # the unlikely candidates may lie outside the map
_MARGIN = 2.5  # degrees around each candidate


def candidate_places(
    figure: Figure,
    known: Sequence[tuple[float, float]],
    candidates: Sequence[Location],
    current: int,
) -> list[Tip]:
    """`known` holds latitudes and longitudes. Each tip's key is the position of its candidate."""
    palette = palette_of(figure)
    frame = Area(0, 0, *(figure.get_size_inches() * 72))
    figure.set_layout_engine("none")
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, frame.width), ylim=(frame.height, 0))
    axes.set_axis_off()
    figure.set_facecolor(palette.sea)
    framed = [*candidates[:_MOST_FRAMED], *candidates[current : current + 1]]
    corners = [
        (each.longitude + side, each.latitude + side)
        for each in framed
        for side in (-_MARGIN, _MARGIN)
    ]
    shown = corners or [(east, north) for north, east in known] or [(-100, 60), (0, 0), (120, -35)]
    projection = Projection.fitting(shown, frame)
    if land := projection.land():
        edge = palette.tint(palette.faint, 0.55)
        axes.add_artist(PathPatch(land, facecolor=palette.land, edgecolor=edge, linewidth=0.4))
    for of, width in (("states", 0.3), ("countries", 0.7)):
        if lines := projection.borders(of):
            axes.add_artist(PathPatch(lines, fill=False, edgecolor=palette.faint, linewidth=width))
    if points := [projection.point(east, north) for north, east in known]:
        x, y = zip(*points, strict=True)
        axes.plot(x, y, "o", color=palette.green, markersize=3.5, markeredgewidth=0, alpha=0.7)
    tips = []
    for at, place in enumerate(candidates):
        colour = palette.blue if at == current else palette.muted
        marker = axes.text(
            *projection.point(place.longitude, place.latitude),
            str(at + 1),
            color=palette.surface,
            fontsize=8,
            fontweight="bold",
            ha="center",
            va="center",
            bbox={"boxstyle": "circle", "facecolor": colour, "edgecolor": palette.surface},
            zorder=100 if at == current else 99 - at,
            clip_on=True,
        )
        tips.append(Tip(marker, place.label, at))
    return tips
