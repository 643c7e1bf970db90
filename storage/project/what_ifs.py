"""A run's alternatives and sweeps in a project file. Their data is derived from the run's."""

import json
from dataclasses import asdict
from typing import Any, get_args

from domain.data.chain import Chain
from domain.results.accounts import Accounts, ScenarioResult
from domain.results.design import Design
from domain.results.indicators import Indicators
from domain.results.risk import MeanAndTail
from domain.results.run import MethodChoice, Run, SolveSettings, Status
from domain.results.what_if import DROP, FORCE, VARIABLES, Parameter, WhatIf
from storage.project.data import to_json

_PLAIN_FIELDS = ("nodes", "seconds", "message", "created")


def what_if_row(run: Run) -> tuple[Any, ...]:
    assert run.what_if
    by_period = None
    if run.period_accounts is not None:  # as pairs, because a key in JSON cannot be null
        by_period = [(period, each._asdict()) for period, each in run.period_accounts.items()]
    details = {name: getattr(run, name) for name in _PLAIN_FIELDS} | {
        "settings": asdict(run.settings),
        "design": run.design and run.design.to_dict(),
        "scenarios": [result.to_dict() for result in run.scenarios],
        "solved_with": run.solved_with and run.solved_with._asdict(),
        "period_accounts": by_period,
        "indicators": run.kept_indicators and run.kept_indicators.to_dict(),
        "unchanged_parts": run.unchanged_parts,
    }
    figures = run.objective, run.bound, run.unchanged
    return *run.what_if.parameter, float(run.what_if.value), run.status, *figures, to_json(details)


def read_what_if(row: tuple[Any, ...], chain: Chain) -> Run:
    what, item, place, value, status, objective, bound, unchanged, text = row
    if what not in (FORCE, DROP, *VARIABLES) or status not in get_args(Status):
        raise ValueError("a what-if is incomplete")
    what_if, details = WhatIf.of(Parameter(what, item, place), value), json.loads(text)
    design, choice = details["design"], details.get("solved_with")
    if (by_period := details.get("period_accounts")) is not None:
        by_period = {period: Accounts(**each) for period, each in by_period}
    parts, indicators = details.get("unchanged_parts"), details.get("indicators")
    return Run(
        status,
        what_if.apply(chain),
        SolveSettings(**details["settings"]),
        objective,
        bound,
        design=design and Design.from_dict(design),
        scenarios=tuple(map(ScenarioResult.from_dict, details["scenarios"])),
        what_if=what_if,
        unchanged=unchanged,
        unchanged_parts=parts and MeanAndTail(*map(float, parts)),
        period_accounts=by_period,
        kept_indicators=indicators and Indicators.from_dict(indicators),
        solved_with=choice and MethodChoice(**choice),
        **{name: details[name] for name in _PLAIN_FIELDS},
    )
