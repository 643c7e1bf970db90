"""The formats of diagrams and reports, and the sections of a report. It imports nothing slow."""

import os
from collections.abc import Collection
from pathlib import Path

from domain.data.problems import InputError

PICTURE_FORMATS = {".svg": "SVG image", ".png": "PNG image", ".pdf": "PDF"}
PAGE_FORMATS = {".pdf": "PDF", ".pptx": "PowerPoint slides"}
REPORT_FORMATS = {**PAGE_FORMATS, ".xlsx": "Workbook with the full plan"}
TEMPLATE_FORMATS = {".potx": "PowerPoint template", ".pptx": "PowerPoint slides"}
STORY, DIVIDER = "story", "divider"
SECTIONS = {
    STORY: "The story for the board",
    "recommendation": "Summary on one page",
    "money": "The money",
    "risk": "The risk",
    "calls": "Why this design",
    "sweeps": "What would change it",
    "variants": "Variants",
    "design": "The design in detail",
    "diagrams": "Diagrams",
    "assumptions": "Assumptions",
    "method": "Method",
}


def parts_of(sections: Collection[str]) -> list[str]:
    """The sections in their order, with the divider between the story and its appendix."""
    parts = [name for name in SECTIONS if name in sections]
    return [STORY, DIVIDER, *parts[1:]] if STORY in parts and parts[1:] else parts


def draws_on(sections: Collection[str], section: str) -> bool:
    """Whether these sections show what is worked out for that one. The story draws on all."""
    return section in sections or STORY in sections


def suffix_of(path: Path | str, formats: Collection[str]) -> str:
    """The format that a file's name asks for. It also checks that the folder exists."""
    path = Path(path)
    if path.suffix.lower() not in formats:
        *others, last = formats
        raise InputError(f"The name {path.name} must end in {', '.join(others)} or {last}.")
    if not os.path.isdir(path.parent):
        raise InputError(f"There is no folder {path.parent}. Create it, or choose another.")
    return path.suffix.lower()
