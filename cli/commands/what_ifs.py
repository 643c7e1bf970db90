"""The commands that solve again with one thing changed: `alternatives` and `sweep`."""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from api.chains import Chain
from api.what_ifs import explore, what_ifs_for
from cli.app import NO_DESIGN, SOLVER_FAILED, SUCCESS
from cli.commands.solving import (
    add_command,
    add_solver_flags,
    add_start_flag,
    exit_status,
    read_design,
    store,
    watched,
)
from cli.loading import open_chain
from cli.run_text import run_lines, table_lines
from cli.terminal import print_json, print_lines, print_notes
from domain.comparisons import close_calls, knobs, sweeps
from domain.data.problems import InputError
from domain.results.run import Run
from domain.results.statuses import status_sentence
from domain.results.what_if import VARIABLES, WhatIf
from reporting.tables import what_ifs as tables
from reporting.text.decisions import headline, profit_sentence
from solver.api import JobKind
from storage.api import read_values


def register(subparsers: Any) -> None:
    for name, handler, purpose in (
        ("alternatives", _alternatives, "say what reversing the decision on each site would cost"),
        ("sweep", _sweep, "solve for each value of a factor or a setting"),
    ):
        parser = add_command(subparsers, name, purpose, "The time limit is for each solve.")
        add_start_flag(parser)
        if name == "sweep":
            _add_sweep_flags(parser)
        parser.add_argument("--json", action="store_true", help="print one JSON document")
        add_solver_flags(parser)
        parser.set_defaults(handler=handler)


def _add_sweep_flags(parser: argparse.ArgumentParser) -> None:
    which = parser.add_mutually_exclusive_group(required=True)
    which.add_argument("--vary", metavar="WHAT", help=", ".join(VARIABLES))
    about = "rank the factors by what 20%% less and more of each does"
    which.add_argument("--overview", action="store_true", help=about)
    parser.add_argument("--values", metavar="A,B,…", help="such as 0.8,1,1.2")
    parser.add_argument("--item", metavar="NAME", help="a factor on this item only")
    parser.add_argument("--place", metavar="NAME", help="a factor at this market or site only")


class _Answers:
    """Solves, and stores what was found. Plans are large, so only their accounts are kept."""

    def __init__(
        self, kind: JobKind, chain: Chain, args: argparse.Namespace, asked: Sequence[WhatIf] = ()
    ) -> None:
        self._periods: dict[WhatIf, Any] = {}
        start = None if args.design is None else read_design(args.design)
        with watched(chain, args) as options:
            best, self.runs = explore(kind, chain, options, asked, self._lightened, start)
        self.best = replace(best, what_ifs=tuple(self.runs.values()))
        if self.runs or all(run is not best for run in chain.loaded.project.runs):
            store(self.best, chain)
        self.failed = [run for run in (best, *self.runs.values()) if run.status == "failed"]
        print_notes(*(f"The solver failed. {run.message}" for run in self.failed))

    def _lightened(self, run: Run) -> Run:
        if run.what_if is None or run.plan is None:
            return run
        self._periods[run.what_if] = run.to_dict()["periods"]
        return replace(run, plan=None)

    def document(self, run: Run) -> dict[str, Any]:
        return run.to_dict() | {
            "periods": self._periods.get(run.what_if, []) if run.what_if else []
        }


def _alternatives(args: argparse.Namespace) -> int:
    answers = _Answers("alternatives", open_chain(args), args)
    best, calls = answers.best, close_calls.close_calls(answers.best)
    if args.json:
        others = [answers.document(call.run) | call.own_keys() for call in calls]
        print_json({"best": best.to_dict(), "alternatives": others})
    elif best.objective is None:
        print_lines(run_lines(best))
    elif not close_calls.reversals(best):
        print_lines([*_about(best), "", "Every site is forced, so there is nothing to reverse."])
    else:
        shown = table_lines(tables.close_call_table(calls, best))
        print_lines([*_about(best), "", *close_calls.summary(best, calls), "", *shown])
    return SOLVER_FAILED if answers.failed else exit_status(best)


def _sweep(args: argparse.Namespace) -> int:
    chain = open_chain(args)
    asked = _asked(args, chain)
    answers = _Answers("sweep", chain, args, asked)
    done = [each for each in asked if each in answers.runs]
    if args.json:
        runs = [answers.document(answers.runs[each]) | {"vary": each.knob.what} for each in done]
        print_json({"sweep": runs, "best": answers.best.to_dict()})
    else:
        print_lines(_sweep_lines(answers.best, args.overview))
    if answers.failed:
        return SOLVER_FAILED
    return SUCCESS if any(run.objective is not None for run in answers.runs.values()) else NO_DESIGN


def _asked(args: argparse.Namespace, chain: Chain) -> list[WhatIf]:
    if args.overview:
        if any(flag is not None for flag in (args.values, args.item, args.place)):
            raise InputError(
                "--overview has its own values. Leave out --values, --item and --place."
            )
        return knobs.overview(chain)
    knob = knobs.checked_knob(chain, args.vary, args.item, args.place)
    if args.values is None:
        example = ",".join(f"{value:.12g}" for value in knobs.usual_values(knob, chain, None))
        raise InputError(f"Say which values to try, as in --values {example}")
    return what_ifs_for(chain, knob, read_values(args.values, knob))


def _about(best: Run) -> list[str]:
    if best.objective is None:
        return [f"For the data as it is: {status_sentence(best)}"]
    return [f"{headline(best)}. {profit_sentence(best)}", status_sentence(best)]


def _sweep_lines(best: Run, is_overview: bool) -> Iterator[str]:
    yield from _about(best)
    if is_overview and (swings := sweeps.swings_of(best)):
        yield from [
            "",
            *sweeps.overview_sentences(swings),
            "",
            *table_lines(tables.swing_table(swings)),
        ]
        return
    for sweep in sweeps.sweeps_of(best):
        yield from ["", *table_lines(tables.sweep_table(sweep)), "", *sweep.sentences]
