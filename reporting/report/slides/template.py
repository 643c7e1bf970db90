"""The template that slides are made on: a company's .pptx or .potx, or our own."""

import io
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pptx import Presentation
from pptx.exc import PythonPptxError
from pptx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from pptx.oxml.ns import nsdecls

from domain.data.problems import InputError
from reporting.formats import TEMPLATE_FORMATS
from reporting.report.blocks import SLIDE, Paper
from reporting.report.slides.layouts import choose_layouts, has_capital_titles, paper_of
from reporting.report.slides.markup import Look
from reporting.report.slides.own_template import own_presentation
from reporting.report.slides.theme import Theme
from reporting.style import Palette, drawing_lock
from storage.api import read_bytes

_MOST_BYTES = 300_000_000  # packed or unpacked
_CONTENT_TYPES = "[Content_Types].xml"
_OLD_OR_LOCKED = b"\xd0\xcf\x11\xe0"
_CAPITALS = 1.25  # how much wider they are
_REMEDY = "Open it in PowerPoint, and save it as a .pptx or .potx."
_DAMAGED = (
    *(zipfile.BadZipFile, zlib.error, SyntaxError, PythonPptxError, EOFError, RuntimeError),
    *(LookupError, ValueError, TypeError, AttributeError, ZeroDivisionError),
)
# These parts describe the sample slides, or point to them.
_OF_THE_SAMPLES = (
    RELATIONSHIP_TYPE.SLIDE,
    RELATIONSHIP_TYPE.PRINTER_SETTINGS,
    RELATIONSHIP_TYPE.THUMBNAIL,
    RELATIONSHIP_TYPE.EXTENDED_PROPERTIES,
)
# These may point to them too. They are emptied, since PowerPoint expects them to be there.
_SETTINGS = {RELATIONSHIP_TYPE.VIEW_PROPS: "viewPr", RELATIONSHIP_TYPE.PRES_PROPS: "presentationPr"}


@dataclass(frozen=True)
class Template:
    content: bytes  # a presentation
    paper: Paper
    look: Look
    title_stretch: float = 1.0
    path: Path | None = None

    def refuse_to_be_replaced_by(self, output: Path) -> None:
        if self.path and self.path.exists() and output.exists() and output.samefile(self.path):
            raise InputError(
                f"The slides would replace their template, {self.path.name}. Choose another name."
            )

    def opened(self) -> tuple[Any, dict[str, Any]]:
        """A presentation with no slides, and its layout for each kind of page."""
        deck = _without_slides(Presentation(io.BytesIO(self.content)))
        return deck, choose_layouts(deck)


def own_template(palette: Palette) -> Template:
    deck, buffer = own_presentation(palette), io.BytesIO()
    deck.save(buffer)
    names = Theme(choose_layouts(deck)["content"]).names
    return Template(buffer.getvalue(), SLIDE, Look(palette, names, SLIDE.zoom))


def read_template(path: Path) -> Template:
    if path.suffix.lower() not in TEMPLATE_FORMATS:
        raise InputError(f"The template {path.name} must end in .pptx or .potx. {_REMEDY}")
    content = read_bytes(path, _MOST_BYTES)
    if content.startswith(_OLD_OR_LOCKED):
        raise InputError(
            f"The template {path.name} has a password, or is in an old format. Open it in "
            "PowerPoint, and save it as a .pptx or .potx with no password."
        )
    try:
        with drawing_lock:
            return _template(_as_presentation(content, path.name), path)
    except InputError:
        raise
    except _DAMAGED as error:
        raise InputError(
            f"The template {path.name} is damaged, or is no PowerPoint file. {_REMEDY}"
        ) from error


def _template(content: bytes, path: Path) -> Template:
    deck = _without_slides(Presentation(io.BytesIO(content)))
    if not (layouts := choose_layouts(deck)):
        raise InputError(
            f"The template {path.name} has no layout with a title at the top. In PowerPoint, "
            "choose View > Slide Master and add one, such as Title Only."
        )
    layout = layouts["content"]
    theme, paper = Theme(layout), paper_of(deck, layout)
    palette = theme.palette(deck.slide_width, deck.slide_height)
    look = Look(palette, theme.names, paper.zoom, theme.stretch("minor"))
    stretch = theme.stretch("major") * (_CAPITALS if has_capital_titles(layout) else 1.0)
    return Template(content, paper, look, stretch, path)


def _as_presentation(content: bytes, name: str) -> bytes:
    """A .potx differs from a .pptx only in the type that it declares."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as given, zipfile.ZipFile(buffer, "w") as made:
        if sum(each.file_size for each in given.infolist()) > _MOST_BYTES:
            raise InputError(f"The template {name} is too large. Save it without its slides.")
        types = given.read(_CONTENT_TYPES)
        if b"macroEnabled.main" in types:
            raise InputError(f"The template {name} has macros. {_REMEDY}")
        old, new = CONTENT_TYPE.PML_TEMPLATE_MAIN, CONTENT_TYPE.PML_PRESENTATION_MAIN
        made.writestr(_CONTENT_TYPES, types.replace(old.encode(), new.encode()))
        for part in set(given.namelist()) - {_CONTENT_TYPES}:
            made.writestr(part, given.read(part))
    return buffer.getvalue()


def _without_slides(deck: Any) -> Any:
    """Nothing of the sample slides is left in the file, since they may be confidential."""
    lists = "./p:sldIdLst/*|./p:custShowLst|./p:extLst/p:ext[*[local-name()='sectionLst']]"
    for element in deck.element.xpath(lists):
        element.getparent().remove(element)
    package = deck.part.package
    for holder in (package, *package.iter_parts()):
        links = holder._rels if holder is package else holder.rels
        for key in [key for key, link in links.items() if link.reltype in _OF_THE_SAMPLES]:
            links.pop(key)
            root = getattr(holder, "_element", None)
            for element in () if root is None else root.xpath(f".//*[@r:id='{key}']"):
                element.getparent().remove(element)  # such as a button that jumps to a slide
    for link in deck.part.rels.values():
        if root_name := _SETTINGS.get(link.reltype):
            link.target_part._blob = f"<p:{root_name} {nsdecls('p')}/>".encode()
    deck.element.attrib.pop("firstSlideNum", None)
    return deck
