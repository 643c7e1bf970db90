"""Reports and diagrams. They leave a project as it is: what they have to solve is not stored."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Unpack

from api import pictures, selection
from api.chains import Chain, FileName, require_sound, warn
from api.jobs import MissingAnalysis, StudyKind
from api.options import GivenDesign, Options, as_design, settings_of
from api.results import Run
from api.studies import KINDS, analyze, evaluate, solve
from api.workspace import GivenChain, Workspace, workspace_of
from domain.comparisons.study import Study
from domain.data.problems import InputError
from domain.project import new_run_id
from domain.results import run as plain
from domain.results.design import Design
from domain.results.statuses import status_sentence
from reporting.additions import Additions, Contribution
from reporting.diagrams.view import FORMATS, View
from reporting.fonts import font_warning
from reporting.formats import REPORT_FORMATS, SECTIONS, draws_on, suffix_of
from reporting.style import DARK, LIGHT
from solver import api as solver
from storage.api import refuse_to_replace_a_chain

if TYPE_CHECKING:
    from reporting.report.slides.template import Template

GivenRun = plain.Run | int | str  # a run, its number counted from 1, or its id


class WrittenReport(NamedTuple):
    path: Path
    run: Run
    omissions: list[str]  # a sentence on each part that is not in it
    missing: list[str]  # what `complete=True` would work out


class NoDesign(InputError):
    """There was nothing to draw, because the solve found no design."""

    def __init__(self, run: plain.Run) -> None:
        super().__init__(f"{status_sentence(run)} {run.message}".strip())
        self.run = run


def report(
    chain: GivenChain,
    output: FileName,
    *,
    design: GivenDesign | None = None,
    run: GivenRun | None = None,
    sections: Collection[str] | None = None,
    complete: bool = False,
    dark: bool = False,
    template: FileName | None = None,
    **options: Unpack[Options],
) -> WrittenReport:
    """Write a .pdf, .pptx or .xlsx about the best stored run. If there is none, it solves first."""
    from reporting.report import write_report

    path, settings = Path(output), settings_of(options)
    suffix_of(path, REPORT_FORMATS)
    given_template = None if template is None else _template_for(path, template, dark)
    sections = _checked_sections(sections)
    refuse_to_replace_a_chain(path)  # now, and not after a long solve
    workspace = workspace_of(chain, options).without_storing()
    data = workspace.chain_for(options)  # it is not checked, since a stored run has its own data
    for problem in data.numbered(data.notes):
        warn(problem.text)
    stored_ids = {each.id for each in workspace.contents.runs}
    given = _given_design(data, design, run)
    shown = None if given else _stored_run(workspace, data, run)
    shown = shown or _new_run(workspace, analyze.KIND, given, options)

    def is_wanted(each: MissingAnalysis) -> bool:
        # The first page or sheet gives the gain over today, so that is always worked out.
        is_needed = each.section == "recommendation"
        return draws_on(sections, each.section) and (complete or is_needed)

    study, tried = selection.study_of(workspace.contents, shown), set()
    while todo := [m for m in missing(study, settings) if is_wanted(m) and m.title not in tried]:
        title, job, _ = todo[0]
        tried.add(title)
        try:
            result = workspace.perform(job, options)
        except InputError as error:
            warn(f"{title} could not be worked out. {error}")
            continue
        shown = result.best if job.kind.asks_what_if else shown  # which may have been beaten
        shown = selection.stored_version(result.stored, shown) or shown
        study = selection.study_of(workspace.contents, shown)
        if result.was_stopped:
            break
    palette = DARK if dark else LIGHT
    omissions = write_report(study, path, sections, palette, additions(study), given_template)
    _warn_of_boxes(shown.chain, path)
    left = [each.title for each in missing(study, settings) if draws_on(sections, each.section)]
    shown = shown if shown.id in stored_ids else replace(shown, id=None)
    return WrittenReport(path, Run.of(shown, outdated=study.stale), omissions, left)


def read_template(path: Path) -> "Template":
    from reporting.report.slides import template  # python-pptx is loaded on first use

    return template.read_template(path)


def _template_for(output: Path, given: FileName, dark: bool) -> "Template":
    if output.suffix.lower() != ".pptx":
        raise InputError("A template is for slides. Write a .pptx, or leave out `template`.")
    if dark:
        raise InputError("A template has its own background. Leave out `dark` or `template`.")
    template = read_template(Path(given))
    template.refuse_to_be_replaced_by(output)
    return template


def missing(study: Study, settings: plain.SolveSettings) -> Iterator[MissingAnalysis]:
    """All that a full report of this study would need to have worked out."""
    for kind in KINDS:
        yield from kind.missing(study, settings)


def additions(study: Study) -> Additions:
    """What each kind of study adds to a report."""
    left = missing(study, plain.SolveSettings())
    return Additions(
        [Contribution(kind.section, kind.tables, kind.chart) for kind in KINDS],
        [(each.section, each.title) for each in left],
    )


def diagram(
    chain: GivenChain,
    output: FileName | None = None,
    *,
    kind: str = "network",
    design: GivenDesign | None = None,
    run: GivenRun | None = None,
    product: str | None = None,
    design_only: bool = False,
    candidates: bool = False,
    scenario: str | None = None,
    period: str | None = None,
    units_of: str | None = None,
    ungrouped: bool = False,
    dark: bool = False,
    **options: Unpack[Options],
) -> pictures.Picture:
    """Draw the network, the map, the flows, the bill of materials or the roadmap, to `output`."""
    names = (None if name is None else str(name) for name in (product, scenario, period, units_of))
    product, scenario, period, units_of = names  # a period may be given as a number
    view = View(kind, product, design_only, scenario, period, units_of, grouped=not ungrouped)
    settings_of(options)
    if output is not None:
        suffix_of(Path(output), FORMATS)
    _check_view(view)
    if candidates and (design is not None or run is not None or design_only or kind == "flows"):
        raise InputError("`candidates` shows no design. Leave it out to draw one, or its flows.")
    workspace = workspace_of(chain, options).without_storing()
    require_sound(data := workspace.chain_for(options))
    given = _given_design(data, design, run)
    shown = None if given or candidates else _stored_run(workspace, data, run)
    lacks_plan = kind == "flows" and (shown is None or shown.plan is None)
    if lacks_plan or (kind == "roadmap" and shown is None and not candidates):
        shown = _new_run(workspace, solve.KIND, given or (shown.design if shown else None), options)
        if shown.plan is None:
            raise NoDesign(shown)
    if design_only and not (given or shown):
        raise InputError("`design_only` needs a design. Give `design`, or solve a project.")
    drawn = shown.chain if shown and shown.variant != data.variant else data
    picture = pictures.diagram(drawn, view, shown, given, dark)
    if output is not None:
        picture.save(output)
        _warn_of_boxes(drawn, Path(output))
    return picture


def _warn_of_boxes(chain: Any, path: Path) -> None:
    if sentence := font_warning(chain, path):
        warn(sentence)


def _check_view(view: View) -> None:
    if view.kind != "flows" and (view.scenario or view.period):
        raise InputError('`scenario` and `period` choose among flows. Add `kind="flows"`.')
    if view.kind != "flows" and view.units_of:
        raise InputError('`units_of` chooses how flows are measured. Add `kind="flows"`.')


def _checked_sections(sections: Collection[str] | None) -> Collection[str]:
    sections = sections.split(",") if isinstance(sections, str) else sections or SECTIONS
    if unknown := [name for name in sections if name not in SECTIONS]:
        raise InputError(f"There is no section {unknown[0]}. There are {', '.join(SECTIONS)}.")
    return sections


def _given_design(chain: Chain, design: GivenDesign | None, run: GivenRun | None) -> Design | None:
    if design is None:
        return None
    if run is not None:
        raise InputError("Give either `design` or `run`.")
    given = as_design(design)
    require_sound(chain)
    solver.check_design(chain, given)
    return given


def _stored_run(workspace: Workspace, chain: Chain, given: GivenRun | None) -> plain.Run | None:
    runs = workspace.contents.runs
    if given is None:
        run = selection.recommended(runs, chain.variant, chain)
    elif not isinstance(given, plain.Run):
        run = selection.run_named(runs, given)
    elif (run := selection.stored_version(runs, given)) is None:
        run = replace(given, id=new_run_id())
        workspace.contents = replace(workspace.contents, runs=(*runs, run))
    if run and workspace.contents.is_outdated(run):
        warn("the data has changed since this run. Solve again.")
    return run


def _new_run(
    workspace: Workspace, kind: StudyKind, design: Design | None, options: Mapping[str, Any]
) -> plain.Run:
    """A run of this kind or, if there is a design, its evaluation."""
    if design is None:
        workspace.note("There is no stored run, so the study is solved first.")
        return workspace.perform(workspace.job(kind, options), options).best
    run = workspace.perform(workspace.job(evaluate.KIND, options, design=design), options).best
    evaluate.warn_if_idle(run)
    return run
