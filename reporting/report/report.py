"""A report: its sections' content, laid out for a format."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from domain.comparisons.study import Study, VariantRun
from domain.results.run import Run
from domain.wording import listing, local_time
from reporting.additions import NO_ADDITIONS, Additions
from reporting.fonts import add_fonts_for
from reporting.formats import DIVIDER, SECTIONS, STORY, draws_on, parts_of
from reporting.report.blocks import (
    A4,
    SLIDE,
    ChartBlock,
    Cover,
    Omission,
    Spread,
    TableBlock,
    table_page,
)
from reporting.report.content import (
    baseline,
    basis,
    design,
    indicators,
    money,
    recommendation,
    risk,
    roadmap,
    stress,
    what_ifs,
)
from reporting.report.content.subject import Subject
from reporting.report.layout import Page, footer, packed, pages_of
from reporting.report.story.story import story
from reporting.style import LIGHT, Palette, drawing_lock, shorten, usual_palette
from reporting.text.report_facts import name_of

if TYPE_CHECKING:
    from reporting.report.slides.template import Template

_PAPERS = {".pdf": A4, ".pptx": SLIDE}


def _recommendation(subject: Subject) -> Iterator[Spread]:
    yield from recommendation.recommendation(subject)
    yield from roadmap.roadmap(subject)


def _variants(subject: Subject) -> Iterator[Spread]:
    yield from what_ifs.variants(subject)
    yield from indicators.compared(subject.study.variants)


def _risk(subject: Subject) -> Iterator[Spread | Omission]:
    yield from risk.risk(subject)
    yield from stress.stress_pages(subject.study)


def _assumptions(subject: Subject) -> Iterator[Spread]:
    yield from basis.assumptions(subject)
    yield from baseline.baseline_pages(subject.study)


_CONTENT: dict[str, Callable[[Subject], Iterable[Spread | Cover | Omission]]] = {
    STORY: story,
    "recommendation": _recommendation,
    "money": money.money,
    "risk": _risk,
    "calls": what_ifs.calls,
    "sweeps": what_ifs.sweeps,
    "variants": _variants,
    "design": design.design,
    "diagrams": design.diagrams,
    "assumptions": _assumptions,
}
_NEED_NO_DESIGN = ("recommendation", "sweeps", "variants", "diagrams", "assumptions")


class Report:
    """Each section is worked out once, so that a preview can follow the choice of sections."""

    def __init__(
        self,
        study: Study,
        suffix: str,
        palette: Palette = LIGHT,
        additions: Additions = NO_ADDITIONS,
        template: "Template | None" = None,
    ) -> None:
        with drawing_lock:
            add_fonts_for(study.run.chain)
        self._additions = additions
        self.suffix, self.paper, self.palette = suffix, _PAPERS[suffix], palette
        self._template = template if suffix == ".pptx" else None
        if self._template:
            self.paper, self.palette = self._template.paper, self._template.look.palette
        self._subject = Subject(study, self.paper, usual_palette(self.palette.surface))
        self._parts: dict[str, list[Spread | Cover | Omission]] = {}

    def _parts_of(self, section: str) -> list[Spread | Cover | Omission]:
        if section not in self._parts:
            is_possible = section in _NEED_NO_DESIGN or bool(self._subject.run.scenarios)
            own = _CONTENT[section](self._subject) if is_possible and section in _CONTENT else ()
            self._parts[section] = [*own, *self._contributed(section)]
        return self._parts[section]

    def _contributed(self, section: str) -> Iterator[Spread]:
        """The pages that the kinds of study add to a section."""
        study = self._subject.study
        for each in self._additions.contributions:
            tables = each.tables(study) if each.section == section else {}
            for position, (title, table) in enumerate(tables.items()):
                if each.chart and position == 0:
                    chart = ChartBlock("", partial(_draw, each.chart, study))
                    yield Spread(title, left=[chart], right=[TableBlock("", table)])
                else:
                    yield table_page(title, table)

    def omissions(self, sections: Collection[str]) -> list[str]:
        parts = (part for name in SECTIONS if name in sections for part in self._parts_of(name))
        sentences = [*dict.fromkeys(part.sentence for part in parts if isinstance(part, Omission))]
        if missing := [
            title for name, title in self._additions.missing if draws_on(sections, name)
        ]:
            sentences.append(f"Not worked out: {listing(missing, 8)}.")
        return sentences

    def pages_of(self, section: str, sections: Collection[str]) -> list[Page]:
        """Of a section or of the divider, without their footers."""
        spreads, title = self._spreads_of(section, sections), SECTIONS.get(section, "")
        with drawing_lock:
            spreads = packed(spreads, self.paper, self.palette)
            return [page for s in spreads for page in pages_of(s, title, self.paper, self.palette)]

    def _spreads_of(self, section: str, sections: Collection[str]) -> list[Spread | Cover]:
        if section == "method":
            return [basis.method(self._subject, self.omissions(sections))]
        if section == DIVIDER:
            others = (name for name in SECTIONS if name in sections and name != STORY)
            titles = [SECTIONS[name] for name in others if self._spreads_of(name, sections)]
            has_both = titles and self._parts_of(STORY)
            return [Cover("Appendix", ["  ·  ".join(titles)], is_divider=True)] if has_both else []
        if section == STORY and not self._parts_of(STORY) and "recommendation" not in sections:
            section = "recommendation"  # which says why there is nothing to propose
        return [part for part in self._parts_of(section) if not isinstance(part, Omission)]

    def pages(self, sections: Collection[str] = SECTIONS) -> list[Page]:
        return [p for name in parts_of(sections) for p in self.pages_of(name, sections)]

    def file(self, sections: Collection[str]) -> bytes:
        pages, run = self.pages(sections), self._subject.run
        return _file(pages, run, self.suffix, self.palette, self._template)


def _draw(chart: Callable[[Any, Study], object], study: Study, figure: Any) -> object:
    return chart(figure, study)


def comparison_file(named: Sequence[tuple[str, Run]], suffix: str) -> bytes:
    entries = [VariantRun(name, run, run.chain) for name, run in named]
    with drawing_lock:
        add_fonts_for(entries[-1].chain)
        pages = [
            page
            for spread in (*what_ifs.side_by_side(entries), *indicators.compared(entries))
            for page in pages_of(spread, "Comparison", _PAPERS[suffix], LIGHT)
        ]
    return _file(pages, named[-1][1], suffix, LIGHT)


def _file(
    pages: list[Page], run: Run, suffix: str, palette: Palette, template: "Template | None" = None
) -> bytes:
    name, paper = name_of(run), template.paper if template else _PAPERS[suffix]
    with drawing_lock:
        for number, page in enumerate(pages, 1):
            last = local_time(run.created) if paper.shows_topic else ""
            text = " · ".join(
                filter(None, (shorten(name, 60), shorten(run.variant or "", 40), last))
            )
            if page.kind == "content":
                page.boxes += footer(text, str(number), paper, palette)
    if suffix == ".pdf":
        from reporting.report.pdf import pdf

        return pdf(pages, name, paper, palette)
    from reporting.report.slides.deck import slides
    from reporting.report.slides.template import own_template

    with drawing_lock:
        template = template or own_template(palette)
    return slides(pages, name, template)
