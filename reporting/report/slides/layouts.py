"""Which of a template's layouts to use, and where they leave room for the content."""

from collections.abc import Iterator
from typing import Any

from pptx.enum.shapes import PP_PLACEHOLDER
from pptx.util import Pt

from reporting.diagrams.scene import Area
from reporting.report.blocks import A4, SLIDE, Paper

TITLES = (PP_PLACEHOLDER.TITLE, PP_PLACEHOLDER.CENTER_TITLE)
_FOOTERS = (PP_PLACEHOLDER.DATE, PP_PLACEHOLDER.FOOTER, PP_PLACEHOLDER.SLIDE_NUMBER)
_BODIES = (PP_PLACEHOLDER.BODY, PP_PLACEHOLDER.OBJECT)
_USUAL_INSETS = {"lIns": 91440, "tIns": 45720, "rIns": 91440, "bIns": 45720}
_LARGEST_TITLE = 20.0
_LEAST_KEPT = 0.72  # of the content's area. A shape that would take more is a background


def choose_layouts(deck: Any) -> dict[str, Any]:
    """For each kind of page. Empty if no layout has a title with room beneath it."""
    every = (layout for master in deck.slide_masters for layout in master.slide_layouts)
    titled = [layout for layout in every if _title(layout) is not None]

    def others(layout: Any) -> int:
        return len(layout.placeholders) - len(_of_kind(layout, (*TITLES, *_FOOTERS)))

    def of_type(name: str) -> Iterator[Any]:
        return (layout for layout in titled if layout.element.get("type") == name)

    roomy = [
        each for each in titled if _area(_title(each)).bottom < 0.36 * deck.slide_height / Pt(1)
    ]
    if not roomy:
        return {}
    content = min(roomy, key=lambda each: (each.element.get("type") != "titleOnly", others(each)))
    covers = (
        e for e in titled if _of_kind(e, (PP_PLACEHOLDER.CENTER_TITLE, PP_PLACEHOLDER.SUBTITLE))
    )
    cover = next(of_type("title"), None) or next(covers, content)
    return {"content": content, "cover": cover, "divider": next(of_type("secHead"), cover)}


def _of_kind(holder: Any, kinds: tuple[Any, ...]) -> list[Any]:
    own = (each for each in holder.placeholders if each.placeholder_format.type in kinds)
    return [each for each in own if each.width and each.height]


def _title(layout: Any) -> Any:
    return next(iter(_of_kind(layout, TITLES)), None)


def _area(shape: Any) -> Area:
    """In points."""
    return Area(
        *((each or 0) / Pt(1) for each in (shape.left, shape.top, shape.width, shape.height))
    )


def _inherited(placeholder: Any, path: str) -> list[str]:
    """What the layout's placeholder says, and then what the master's does."""
    holders = placeholder, placeholder._base_placeholder
    return [found for each in holders if each is not None for found in each.element.xpath(path)]


def text_area(placeholder: Any, zoom: float) -> Area:
    """Within its margins, in units of the layout."""
    left, top, right, bottom = (
        int(next(iter(_inherited(placeholder, f"./p:txBody/a:bodyPr/@{name}")), usual)) / Pt(1)
        for name, usual in _USUAL_INSETS.items()
    )
    x, y, width, height = _area(placeholder)
    inner = x + left, y + top, max(width - left - right, 1.0), max(height - top - bottom, 1.0)
    return Area(*(length / zoom for length in inner))


def _font_says(placeholder: Any, name: str) -> str:
    kind = placeholder.placeholder_format.type
    style = "title" if kind in TITLES else "other" if kind in _FOOTERS else "body"
    master, path = placeholder.part.slide_master.element, f"a:lvl1pPr/a:defRPr/@{name}"
    found = _inherited(placeholder, f"./p:txBody/a:lstStyle/{path}")
    return next(iter(found + master.xpath(f"./p:txStyles/p:{style}Style/{path}")), "")


def text_size(placeholder: Any) -> float:
    """In points."""
    return int(_font_says(placeholder, "sz") or 1800) / 100


def has_capital_titles(layout: Any) -> bool:
    return _font_says(_title(layout), "cap") == "all"


def artwork(layout: Any) -> list[tuple[Any, Area]]:
    """The logos, bands and pictures that every slide on this layout shows, from back to front."""
    shows_master = layout.element.get("showMasterSp") not in ("0", "false")
    shapes = [*(layout.slide_master.shapes if shows_master else ()), *layout.shapes]
    return [(each, _area(each)) for each in shapes if not each.is_placeholder]


def paper_of(deck: Any, layout: Any) -> Paper:
    """The content lies under the title, above the footers, and clear of the artwork."""
    width, height = deck.slide_width / Pt(1), deck.slide_height / Pt(1)
    title = text_area(_title(layout), 1.0)
    spans = [title, *(_area(b).grown(-7.2) for b in _of_kind(layout.slide_master, _BODIES))]
    left = max(min(each.left for each in spans), 0.03 * width)
    right = min(max(each.right for each in spans), 0.97 * width)
    if right - left < 0.7 * width:
        left, right = 0.05 * width, 0.95 * width
    footers = [_area(each).top for each in _of_kind(layout, _FOOTERS)]
    bottom = min([0.93 * height, *(each - 4 for each in footers if each > 0.8 * height)])
    content = Area(left, title.bottom + 8, right - left, bottom - title.bottom - 8)
    for _, area in artwork(layout):
        content = _clear_of(content, area.grown(5))
    zoom = min(content.width / A4.across, content.height / SLIDE.content.height)
    content, title = (Area(*(length / zoom for length in area)) for area in (content, title))
    size = min(text_size(_title(layout)) / zoom, _LARGEST_TITLE)
    return Paper(width / zoom, height / zoom, zoom, content, title, size, shows_topic=False)


def _clear_of(content: Area, shape: Area) -> Area:
    if not content.overlaps(shape):
        return content
    cuts = (
        content._replace(left=shape.right, width=content.right - shape.right),
        content._replace(top=shape.bottom, height=content.bottom - shape.bottom),
        content._replace(width=shape.left - content.left),
        content._replace(height=shape.top - content.top),
    )
    # Width counts twice, since content that is narrower than its title looks lopsided.
    best = max(cuts, key=lambda cut: max(cut.width, 0) ** 2 * cut.height)
    is_large = best.width * best.height >= _LEAST_KEPT * content.width * content.height
    return best if is_large else content
