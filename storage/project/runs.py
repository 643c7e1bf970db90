"""Runs in a project file: each with its settings, design, scenarios, plan and analysis."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from math import nan
from sys import intern
from typing import Any, get_args

from sqlite_utils import Database

from domain.data.chain import Chain
from domain.data.problems import Place, Problem
from domain.results.accounts import Accounts, Expansion, ScenarioResult
from domain.results.design import Design
from domain.results.measures import Analysis
from domain.results.plan import PLAN_TABLES, Plan
from domain.results.run import Run, SolveSettings, Status
from storage.project.data import Snapshots, read_run_chains, to_json
from storage.project.schema import SCHEMA, insert, next_id, select, select_by_owner
from storage.project.what_ifs import read_what_if, what_if_row

Rows = Sequence[tuple[Any, ...]]
_AS_THEY_ARE = (
    *("created", "label", "variant", "kind", "purpose"),
    *("status", "message", "objective", "bound"),
)
_NO_ACCOUNTS = (None,) * len(Accounts._fields)
_PARTS = [name for name, columns in SCHEMA.items() if "run" in columns and name != "run_snapshots"]


def add_runs(db: Database, runs: Iterable[Run]) -> None:
    snapshots = Snapshots(db)
    for number, run in enumerate(runs, next_id(db, "runs")):
        record = {"id": number, **_record(run)}
        insert(db, "runs", [[record[column] for column in SCHEMA["runs"]]])
        snapshots.attach(number, run.chain)
        for table, rows in _parts(run).items():
            insert(db, table, ((number, *row) for row in rows))


def add_what_ifs(db: Database, run: Run) -> None:
    """To the run as it is stored, beside those that it has. A run that is not there is added."""
    query = "select id from runs where created = ? and seconds = ? order by id desc"
    if (found := db.execute(query, run.mark).fetchone()) is None:
        add_runs(db, [run])
        return
    stored = select_by_owner(db, "run_what_ifs").get(found[0], [])
    rows = {row[:4]: row for row in (*stored, *map(what_if_row, run.what_ifs))}
    db.execute("delete from run_what_ifs where run = ?", found)
    insert(db, "run_what_ifs", ((*found, *row) for row in rows.values()))


def read_runs(db: Database, base: Chain) -> tuple[Run, ...]:
    chains = read_run_chains(db, base)
    parts = {table: select_by_owner(db, table) for table in _PARTS}
    return tuple(
        _run(
            dict(zip(SCHEMA["runs"], row, strict=True)),
            chains.get(row[0], Chain()),
            {table: by_run.pop(row[0], []) for table, by_run in parts.items()},
        )
        for row in select(db, "runs")
    )


def _record(run: Run) -> dict[str, Any]:
    return {
        **{name: getattr(run, name) for name in (*_AS_THEY_ARE, "expected_profit", "gap")},
        "seconds": run.seconds,
        "nodes": int(run.nodes),
        "has_design": run.design is not None,
        "choose_sources": bool(run.design and run.design.choose_sources),
        "has_plan": run.plan is not None,
        "settings": to_json(asdict(run.settings)),
        "explanation": to_json(list(map(_problem_document, run.explanation))),
        "fails_in": to_json(run.fails_in),
        "analysis": run.analysis and to_json(run.analysis.to_dict()),
    }


def _parts(run: Run) -> dict[str, Rows]:
    design, plan = run.design or Design(), run.plan or Plan()
    return {
        "run_plants": [(plant, int(level)) for plant, level in design.plants.items()],
        "run_sources": [
            (item, site) for item, sites in design.sources.items() for site in sites or (None,)
        ],
        "run_assignments": list(design.assignments.items()),
        "run_scenarios": [
            (each.scenario, each.probability, each.profit, *(each.accounts or _NO_ACCOUNTS))
            for each in run.scenarios
        ],
        "run_expansions": [
            (each.scenario, plant, int(level), period)
            for each in run.scenarios
            for plant, level, period in each.expansions
        ],
        "run_what_ifs": list(map(what_if_row, run.what_ifs)),
        **{f"plan_{name}": getattr(plan, name) for name in PLAN_TABLES},
        "plan_capacity": [row._replace(level=int(row.level)) for row in plan.capacity],
    }


def _run(record: dict[str, Any], chain: Chain, parts: dict[str, list[Any]]) -> Run:
    never_blank = (record[name] for name in ("created", "label", "message", "nodes", "seconds"))
    if record["status"] not in get_args(Status) or None in never_blank:
        raise ValueError("a run is incomplete")
    analysis = record["analysis"]
    return Run(
        **{name: record[name] for name in (*_AS_THEY_ARE, "nodes", "seconds")},
        chain=chain,
        settings=SolveSettings(**json.loads(record["settings"])),
        design=_design(parts, bool(record["choose_sources"])) if record["has_design"] else None,
        scenarios=_scenarios(parts["run_scenarios"], parts["run_expansions"]),
        plan=_plan(parts) if record["has_plan"] else None,
        explanation=tuple(map(_problem, json.loads(record["explanation"]))),
        fails_in=tuple(json.loads(record["fails_in"])),
        analysis=Analysis.from_dict(json.loads(analysis)) if analysis else None,
        what_ifs=tuple(
            replace(read_what_if(row, chain), variant=record["variant"])
            for row in parts["run_what_ifs"]
        ),
    )


def _design(parts: dict[str, list[Any]], choose_sources: bool) -> Design:
    sites: dict[str, tuple[str, ...]] = {}
    for item, site in parts["run_sources"]:
        sites[item] = sites.get(item, ()) + (() if site is None else (site,))
    plants = {intern(plant): int(level) for plant, level in parts["run_plants"]}
    return Design(plants, sites, dict(parts["run_assignments"]), choose_sources)


def _scenarios(results: Rows, expansions: Rows) -> tuple[ScenarioResult, ...]:
    added: dict[str, list[Expansion]] = {}
    for scenario, *expansion in expansions:
        added.setdefault(scenario, []).append(Expansion(*expansion))
    return tuple(
        ScenarioResult(
            intern(scenario),
            _real(probability),
            _real(profit),
            tuple(added.get(scenario, ())),
            None if None in accounts else Accounts(*accounts),
        )
        for scenario, probability, profit, *accounts in results
    )


def _real(value: float | None) -> float:
    """SQLite stores NaN as NULL. One from a failed solve must not cost the user the project."""
    return nan if value is None else value


# A few names fill hundreds of thousands of cells: `intern` keeps each once.
_READERS: dict[type, Any] = {str: intern, int: int, float: _real}


def _plan(parts: dict[str, list[Any]]) -> Plan:
    tables: dict[str, Any] = {}
    for name, row_type in PLAN_TABLES.items():
        kinds = list(SCHEMA[f"plan_{name}"].values())[1:]
        columns = zip(kinds, zip(*parts[f"plan_{name}"], strict=True), strict=False)
        typed = (map(_READERS[kind], cells) for kind, cells in columns)
        tables[name] = tuple(map(row_type._make, zip(*typed, strict=True)))
    return Plan(**tables)


def _problem_document(problem: Problem) -> dict[str, Any]:
    fields = ("place", "message", "remedy", "severity", "related")
    return {name: getattr(problem, name) for name in fields}


def _problem(document: dict[str, Any]) -> Problem:
    place = document["place"] and Place(*document["place"])
    related = tuple(Place(*each) for each in document["related"])
    return Problem(place, document["message"], document["remedy"], document["severity"], related)
