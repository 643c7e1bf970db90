"""Pages as slides. Titles, footers and slide numbers go into the layouts' own placeholders."""

import io
from collections.abc import Iterable
from copy import deepcopy
from datetime import UTC, datetime
from typing import Any

from pptx.enum.shapes import PP_PLACEHOLDER
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn

from reporting.report.boxes import TextBox, fitting_size
from reporting.report.layout import Page
from reporting.report.slides.layouts import TITLES, text_area, text_size
from reporting.report.slides.shapes import add_boxes, add_text
from reporting.report.slides.template import Template
from reporting.style import drawing_lock, printable

_PLACEHOLDERS = {
    "title": TITLES,
    "subtitle": (PP_PLACEHOLDER.SUBTITLE, PP_PLACEHOLDER.BODY, PP_PLACEHOLDER.OBJECT),
    "footer": (PP_PLACEHOLDER.FOOTER,),
    "number": (PP_PLACEHOLDER.SLIDE_NUMBER,),
}
_NUMBER_FIELD = "{B6F15528-21DE-4FAA-801E-634DDDAF4B2B}"


def slides(pages: Iterable[Page], title: str, template: Template) -> bytes:
    deck, layouts = template.opened()
    for number, page in enumerate(pages, 1):
        layout = layouts[page.kind]
        slide = deck.slides.add_slide(layout)
        for shape in list(slide.placeholders):
            shape.element.getparent().remove(shape.element)
        named = [box for box in page.boxes if isinstance(box, TextBox) and box.role]
        with drawing_lock:
            for box in (each for each in named if each.role in ("title", "subtitle")):
                _fill(slide, layout, box, number, template)
            if page.kind == "content":  # the others have their decoration from the layout
                add_boxes(slide.shapes, [b for b in page.boxes if b not in named], template.look)
            for box in (each for each in named if each.role in ("footer", "number")):
                _fill(slide, layout, box, number, template)
    about, now = deck.core_properties, datetime.now(UTC)
    about.title, about.author, about.last_modified_by = printable(title)[:255], "ChainPlan", ""
    about.comments = about.subject = about.keywords = ""
    about.created = about.modified = now
    buffer = io.BytesIO()
    deck.save(buffer)
    return buffer.getvalue()


def _fill(slide: Any, layout: Any, box: TextBox, number: int, template: Template) -> None:
    """In the layout's placeholder for it, or else in a text box."""
    kinds = _PLACEHOLDERS[box.role]
    fitting = (
        p for kind in kinds for p in layout.placeholders if p.placeholder_format.type == kind
    )
    if (source := next((each for each in fitting if each.width), None)) is not None:
        slide.shapes.clone_placeholder(source)
        shape = slide.shapes[-1]
        shape.text_frame.text = "\n".join(map(printable, box.text.splitlines()))
        _shrink_to_fit(shape, source, box, template)
        if box.role == "footer":  # LibreOffice drops the look of a footer with no place of its own
            place = source.left, source.top, source.width, source.height
            shape.left, shape.top, shape.width, shape.height = place
    elif box.role == "subtitle":
        (title,) = (
            p
            for p in layout.placeholders
            if p.placeholder_format.idx == slide.shapes[0].placeholder_format.idx
        )
        above = text_area(title, template.look.zoom)
        area = above._replace(top=min(above.bottom + 6, template.paper.height - 70), height=60)
        shape = add_text(
            slide.shapes,
            [box._replace(area=area, colour=template.look.palette.text)],
            template.look,
        )
    elif box.role == "number":
        shape = add_text(slide.shapes, [box], template.look)
    else:
        return  # a template with no footer wants none
    if box.role == "number":
        _as_field(shape.text_frame.paragraphs[0].runs[0]._r, number)


def _shrink_to_fit(shape: Any, source: Any, box: TextBox, template: Template) -> None:
    """A title here is a sentence, which the template's own size may be too large for."""
    zoom, usual = template.look.zoom, text_size(source)
    area, stretch = text_area(source, zoom), template.title_stretch
    most = usual / zoom if box.role == "footer" else min(usual / zoom, box.size)
    size = fitting_size(box.text, area._replace(width=area.width / stretch), most, box.bold)
    if box.role != "number" and size * zoom < usual - 0.2:
        for paragraph in shape.text_frame.paragraphs:
            for run in paragraph.runs:
                run._r.get_or_add_rPr().set("sz", str(max(int(2 * size * zoom) * 50, 100)))


def _as_field(run: Any, number: int) -> None:
    field = parse_xml(f'<a:fld {nsdecls("a")} id="{_NUMBER_FIELD}" type="slidenum"/>')
    field.extend(map(deepcopy, run))
    field.find(qn("a:t")).text = str(number)
    run.getparent().replace(run, field)
