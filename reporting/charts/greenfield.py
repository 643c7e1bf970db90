"""Greenfield's curve: what each further site does to distance and to service."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from domain.greenfield.layouts import Greenfield
from domain.wording import count, number, percent, upper_first
from reporting.charts.axes import Tip, legend, new_axes, note, size_of
from reporting.style import palette_of
from reporting.text.greenfield import reach_text, share_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_ROOM_PER_LABEL = 38.0  # points


def greenfield_curve(figure: "Figure", found: Greenfield, marked: int | None = None) -> list[Tip]:
    """The mean distance and the share within reach. With a target, only the share.

    A tip's key is the number of sites, if there is a layout for it.
    """
    layouts, today, unit = found.layouts, found.today, found.chain.distance_unit
    panels: list[tuple[str, Mapping[int, float], float | None, Callable[[float], str]]] = []
    if not found.curve:
        distances = {each.count: each.mean_distance for each in layouts}
        panels.append(
            (f"Mean distance ({unit})", distances, today.mean_distance if today else None, number)
        )
    if found.request.within:
        shares = found.curve or {each.count: each.share_within or 0.0 for each in layouts}
        title = upper_first(reach_text(found))
        panels.append((title, shares, today.share_within if today else None, share_text))
    palette, grid = palette_of(figure), figure.add_gridspec(len(panels))
    tips, entries, counts = [], {}, {each.count for each in layouts}
    for place, (title, figures, todays, text) in enumerate(panels):
        axes = new_axes(figure, "y", grid[place])
        (entries["Best places found"],) = axes.plot(*zip(*figures.items(), strict=True), lw=1.8)
        entries["Best places found"].set_color(palette.blue)
        for sites, value in figures.items():
            size = 9 if sites == marked else 5 if len(figures) < 30 else 2
            (mark,) = axes.plot(sites, value, "o", color=palette.blue, ms=size, clip_on=False)
            words = f"{count(sites, 'site')}\n{title}: {text(value)}"
            tips.append(Tip(mark, words, sites if sites in counts else None))
        if today and todays is not None:
            (mark,) = axes.plot(today.count, todays, "D", color=palette.orange, ms=6, zorder=1.9)
            entries["Today"] = mark
            tips.append(Tip(mark, f"Today, {count(today.count, 'site')}\n{title}: {text(todays)}"))
        if found.request.share:
            entries["Target"] = axes.axhline(found.request.share, c=palette.muted, lw=1, ls="--")
        _label_points(axes, figures, text, marked)
        _finish(axes, title, is_share=text is share_text, is_last=place == len(panels) - 1)
    if len(entries) > 1:
        legend(figure, [(mark, title) for title, mark in entries.items()])
    return tips


def _label_points(
    axes: "Axes", figures: Mapping[int, float], text: Callable[[float], str], marked: int | None
) -> None:
    """As many as there is room for, and always the marked one."""
    figure: Any = axes.figure
    low, high = axes.get_xlim()
    apart = _ROOM_PER_LABEL * (high - low) / max(size_of(figure)[0] - 60, 1)
    taken: list[int] = []
    for sites in sorted(figures, key=lambda sites: (sites != marked, sites)):
        if all(abs(sites - other) >= apart for other in taken):
            taken.append(sites)
            note(axes, text(figures[sites]), (sites, figures[sites]), above=True)
            axes.texts[-1].set(weight="bold" if sites == marked else "normal", position=(0, 6))


def _finish(axes: "Axes", title: str, is_share: bool, is_last: bool) -> None:
    from matplotlib.ticker import MaxNLocator

    low, high = axes.get_xlim()
    axes.set_xlim(min(low, round(low) - 0.5), max(high, round(high) + 0.5))
    axes.xaxis.set_major_locator(MaxNLocator(12, integer=True, min_n_ticks=1))
    axes.set_ylim(0, 1.2 if is_share else 1.14 * axes.get_ylim()[1] or 1)
    if is_share:
        axes.set_yticks([0, 0.5, 1], [percent(share) for share in (0, 0.5, 1)])
    axes.set_ylabel(title)
    axes.tick_params(labelbottom=is_last)
    if is_last:
        axes.set_xlabel("Number of sites")
