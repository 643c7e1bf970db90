"""What a program can see of ChainPlan. The same code observes a release and today's product."""

import inspect
import io
import json
import shlex
import threading
import warnings
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import chainplan

import main
from cli.app import build_parser

RUN = (
    *("status", "objective", "expected_profit", "expected_cost", "bound", "gap", "nodes"),
    *("seconds", "variant", "message"),
)
PLAN = (
    *("purchases", "production", "handling", "stock", "disposal", "transport", "sales"),
    *("capacity", "demand"),
)
PROBLEM = ("severity", "table", "row", "column", "message", "remedy", "text")
PROGRESS = ("seconds", "stage", "nodes", "objective", "bound", "gap")


def as_json(value):
    return json.loads(json.dumps(value))


def arguments():
    """For each command, its flags by each spelling, and its other arguments by position."""
    (commands,) = build_parser()._subparsers._group_actions
    found = {}
    for name, parser in commands.choices.items():
        positional = [action for action in parser._actions if not action.option_strings]
        actions = {f"argument {n}": action for n, action in enumerate(positional, 1)}
        found[name] = {
            spelling: {
                "values": action.nargs,
                "default": action.default,
                "choices": action.choices and list(action.choices),
                "required": action.required and action.nargs not in ("*", "?"),
            }
            for spelling, action in (actions | parser._option_string_actions).items()
        }
    return as_json(found)


def outcome(line):
    """Runs a line of a shell script in the current folder."""
    words, output = shlex.split(line, comments=True)[1:], None
    if ">" in words:
        *words, _, output = words
    before = set(Path().rglob("*"))
    with redirect_stdout(io.StringIO()) as printed, redirect_stderr(io.StringIO()):
        status = main.main(words)
    if output:
        Path(output).write_text(printed.getvalue(), encoding="utf-8")
    is_json = "--json" in words and printed.getvalue()
    return {
        "line": line,
        "exit status": status,
        "new files": {path.as_posix(): True for path in sorted(set(Path().rglob("*")) - before)},
        "json": json.loads(printed.getvalue()) if is_json else None,
    }


def signatures():
    """The parameters of each function that the library offers. Any other name has None."""
    offered = {name: getattr(chainplan, name) for name in chainplan.__all__}
    offered["Chain.from_tables"] = chainplan.Chain.from_tables
    return {
        name: [
            [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
            for p in inspect.signature(each).parameters.values()
        ]
        if inspect.isroutine(each)
        else None
        for name, each in offered.items()
    }


def attributes(thing, names):
    return {name: getattr(thing, name) for name in names}


def run_attributes(run):
    assert isinstance(run, chainplan.Run)
    assert isinstance(run.design, chainplan.Design)
    return {
        **attributes(run, RUN),
        "design": attributes(run.design, ("plants", "sources", "assignments")),
        "design.to_dict()": run.design.to_dict(),
        "scenarios": [attributes(s, ("scenario", "probability", "profit")) for s in run.scenarios],
    }


def library_results():
    """Uses every function, option and attribute that the manual of 1.1 names."""
    chain, steps = chainplan.example("tiny"), []
    run = chainplan.solve(
        chain,
        **{"time_limit": 600, "gap": 0, "workers": 1, "method": "bfc", "engine": "highs"},
        **{"cvar_weight": 0, "cvar_level": 0.8, "cluster": None, "start": None},
        on_progress=steps.append,
        stop=threading.Event(),
    )
    best, others = pair = chainplan.alternatives(chain)
    designs = (run, run.design, run.to_dict(), run.design.to_dict())

    tables = chain.tables()
    tables["plants"][0]["colour"] = "red"
    tables["sources"][0]["site"] = "Nroth"
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        typo = chainplan.Chain.from_tables(tables, number_format="point")
        problem = chainplan.check(typo)[0]
        try:
            refusal = chainplan.solve(typo)
        except chainplan.InputError as error:
            refusal = error

    chainplan.save(chain, "study.chainplan")
    chainplan.save(chain, "study.chainplan", force=True, variant="Same")
    variant = chainplan.load("study.chainplan", "Same", number_format=None, encoding=None)
    results = {
        "chain": attributes(chain, ("name", "currency")),
        "tables": chain.tables(),
        "solve": run_attributes(run),
        "solve.to_dict()": run.to_dict(),
        "solve a path": run_attributes(chainplan.solve("study.chainplan", start=run)),
        "solve a variant": run_attributes(chainplan.solve(variant)),
        "plan": {name: [row._asdict() for row in getattr(run.plan, name)] for name in PLAN},
        "progress": [name for name in PROGRESS if hasattr(steps[-1], name)],
        "analyze": chainplan.analyze(chain).to_dict(),
        "evaluate": [run_attributes(chainplan.evaluate(chain, design)) for design in designs],
        "frontier": [run_attributes(each) for each in chainplan.frontier(chain)],
        "alternatives.best": [run_attributes(best), run_attributes(pair.best)],
        "alternatives": [
            attributes(each, ("site", "open", "loss")) | run_attributes(each.run) for each in others
        ],
        "alternatives.to_dict()": pair.to_dict(),
        "sweep": [
            run_attributes(each) | {"unchanged": each.unchanged}
            for each in chainplan.sweep(chain, "demand", [0.8, 1.5], item="Stool", place="Paris")
        ],
        "problem": attributes(problem, PROBLEM),
        "problem.to_dict()": problem.to_dict(),
        "is a Problem": isinstance(problem, chainplan.Problem),
        "refusal": [attributes(each, PROBLEM) for each in refusal.problems],
        "warns": any(issubclass(each.category, chainplan.InputWarning) for each in warned),
        "runs are not stored": outcome("chainplan runs study.chainplan --json")["json"],
    }
    return as_json(results)
