"""A kind of study that the product does not have: the result if demand were half as large."""

from dataclasses import replace

from api.jobs import MissingAnalysis, StudyKind, job_about
from api.results import RunList
from api.studies import sweep
from api.workspace import workspace_of
from domain.results.what_if import Parameter, WhatIf
from reporting.tables.table import ResultColumn, ResultTable, money_column

HALF = WhatIf(Parameter("demand"), 0.5)


def slump(chain, **options):
    result = workspace_of(chain, options).study(KIND, options)
    return RunList(result.asked, result)


def _ask(job):
    return replace(job, what_ifs=(HALF,))


def _tables(study):
    rows = [("Half", run.objective) for run in study.run.what_ifs if run.what_if == HALF]
    table = ResultTable([ResultColumn("Demand"), money_column("Best result")], rows)
    return {"In a slump": table} if rows else {}


def _missing(study, settings):
    if study.is_solved and not _tables(study):
        yield MissingAnalysis("the slump", _ask(job_about(KIND, study.run, settings)), "risk")


KIND = StudyKind(
    name="slump",
    purpose="solve with half the demand",
    activity="Trying a slump",
    tab="Slump",
    work=sweep.KIND.work,
    document=lambda result: {"slump": [run.to_dict() for run in result.asked]},
    tables=_tables,
    missing=_missing,
    chart=sweep.KIND.chart,
    ask=_ask,
    asks_what_if=True,
    section="risk",
)
