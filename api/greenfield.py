"""Finding where depots would best stand, and adding those places as candidates."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from api import pictures
from api.chains import Chain, FileName, warn, write_chain
from api.frames import TableRows
from api.options import ReadingOptions, refuse_unknown
from api.pictures import Picture
from api.workspace import GivenChain, workspace_of
from domain.data.problems import InputError
from domain.greenfield.layouts import Greenfield, Request
from reporting import style
from reporting.formats import PICTURE_FORMATS, suffix_of
from reporting.tables.greenfield import layouts_table, sites_table
from reporting.terminal.columns import table_lines
from reporting.text import greenfield as text
from storage.api import refuse_existing

if TYPE_CHECKING:
    from domain.greenfield.candidates import Added


class Layouts:
    """What `greenfield` has found. Where a `count` is left out, the largest layout is meant."""

    def __init__(
        self, source: Chain, found: Greenfield, like: str | None, opening_cost: float | None = None
    ) -> None:
        self._source, self._found, self._like = source, found, like
        self._opening_cost = opening_cost
        self.layouts, self.today = list(found.layouts), found.today
        self._added: Added | None = None

    @property
    def chain(self) -> Chain:
        """With the new sites of every layout as candidates."""
        self._added = self._added or self._with(None, self._like)
        return self._source.changed_to(self._added.chain, {})

    def with_candidates(self, count: int | None = None, like: str | None = None) -> Chain:
        """With the new sites of one layout as candidates."""
        added = self._with(self._found.layout(count).count, like or self._like)
        return self._source.changed_to(added.chain, {})

    def tables(self, count: int | None = None) -> dict[str, TableRows]:
        sites = sites_table(self._found, self._found.layout(count))
        return {"Layouts": TableRows(layouts_table(self._found)), "Sites": TableRows(sites)}

    def map(self, count: int | None = None, *, dark: bool = False) -> Picture:
        from reporting.diagrams.export import picture
        from reporting.diagrams.greenfield_map import greenfield_map

        palette = style.DARK if dark else style.LIGHT
        drawn = greenfield_map(self._found, self._found.layout(count), palette)
        return Picture(lambda suffix: picture(drawn, suffix), tuple(PICTURE_FORMATS))

    def chart(self, *, dark: bool = False) -> Picture:
        from reporting.charts.greenfield import greenfield_curve

        return pictures.chart(self._source, dark, greenfield_curve, self._found)

    def lines(self) -> list[str]:
        """As the command prints it."""
        found, last = self._found, self._found.layouts[-1]
        curve = [*table_lines(layouts_table(found)), ""] if len(found.layouts) > 1 else []
        words = [text.verdict(found, last), text.today_text(found), text.basis_text(found)]
        words += [text.added_text(self._added.names, self._added.like)] if self._added else []
        sites = table_lines(sites_table(found, last))
        return [*curve, text.headline(found, last), *sites, "", *filter(None, words)]

    def to_dict(self) -> dict[str, Any]:
        found, added = self._found, self._added
        return {
            "layouts": [layout.to_dict() for layout in found.layouts],
            "today": found.today and found.today.to_dict(),
            "curve": [{"count": n, "share_within": share} for n, share in found.curve.items()],
            "distance_unit": found.chain.distance_unit,
            "share_left_out": found.share_left_out,
            "added": list(added.names) if added else [],
            "like": added and added.like,
            "notes": [*found.notes, *(added.notes if added else ())],
        }

    def __repr__(self) -> str:
        return "\n".join(self.lines())

    def _with(self, count: int | None, like: str | None) -> "Added":
        from domain.greenfield.candidates import with_candidates

        layouts = [each for each in self.layouts if count in (None, each.count)]
        sites = (site for each in layouts for site in each.sites)
        added = with_candidates(self._source, sites, like, self._opening_cost)
        for note in added.notes:
            warn(note)
        return added


def greenfield(
    chain: GivenChain,
    output: FileName | None = None,
    *,
    sites: int | Iterable[int] | None = None,
    within: float | None = None,
    share: float | None = None,
    keep: bool = False,
    anywhere: bool = False,
    like: str | None = None,
    opening_cost: float | None = None,
    map: FileName | None = None,
    chart: FileName | None = None,
    dark: bool = False,
    force: bool = False,
    **options: Unpack[ReadingOptions],
) -> Layouts:
    """Find the places with the least distance to demand, for each number of `sites`.

    With `within` and `share`, find the fewest sites that have that share of the demand within that
    distance. The study is written to `output` with the places as candidates. They get the costs of
    the site that `like` names, and `opening_cost` if that is given.
    """
    from domain.greenfield.candidates import checked_like, checked_opening_cost
    from domain.greenfield.study import find_layouts

    refuse_unknown(options, ReadingOptions)
    request = Request.checked(sites, within, share, keep, anywhere)
    opening_cost = checked_opening_cost(opening_cost)
    for path in (each for each in (map, chart) if each is not None):
        suffix_of(str(path), PICTURE_FORMATS)
    if output is not None:
        refuse_existing(Path(output), force)
    source = workspace_of(chain, options).chain_for(options)
    try:
        like = checked_like(source, like)
        found = find_layouts(source, request)
    except InputError as error:
        raise InputError(source.numbered(error.problems)) from None
    for note in (*(problem.text for problem in source.numbered(source.notes)), *found.notes):
        warn(note)
    result = Layouts(source, found, like, opening_cost)
    if output is not None:
        write_chain(result.chain, source, Path(output), force)
    if map is not None:
        result.map(dark=dark).save(map)
    if chart is not None:
        result.chart(dark=dark).save(chart)
    return result
