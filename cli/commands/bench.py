"""The `bench` command: methods and engines side by side, in one run."""

import argparse
import os
import platform
import sys
import tempfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from cli.app import SOLVER_FAILED, SUCCESS, main
from cli.flag_types import list_of, one_of, positive, share, whole
from cli.loading import add_reading_flags, open_chain
from cli.terminal import print_json, print_lines, table
from domain.data.chain import Chain
from domain.data.problems import InputError
from domain.examples.networks import SHAPES, network_chain
from domain.project import Project
from domain.results.run import ENGINES, METHODS
from domain.wording import NO_VALUE, number, percent
from solver import api as solver
from storage.api import save

_HEADER = "chain,method,engine,workers,status,objective,gap,nodes,seconds,peak MB,in L"
_PAPER = "paper"


class Case(NamedTuple):
    name: str
    path: Path  # what `solve` is given
    chain: Chain | None  # None for an SMPS problem


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "bench",
        help="time methods and engines side by side",
        description="Time methods and engines side by side. Each solve is a whole command in a "
        "fresh process, and nothing is stored.",
    )
    add = parser.add_argument
    add("chains", metavar="CHAIN", nargs="*", help="chains or SMPS problems")
    add_reading_flags(parser)
    add(
        "--generate",
        metavar="SEEDS",
        type=list_of(whole),
        default=(),
        help="also made-up chains from these seeds, such as 1,2,3",
    )
    add(
        "--shapes",
        "--shape",
        metavar="LIST",
        type=list_of(one_of((_PAPER, *SHAPES))),
        default=(_PAPER,),
        help=f"of the made-up chains: {_PAPER} (default), {', '.join(SHAPES)}",
    )
    add(
        "--scenarios",
        metavar="COUNTS",
        type=list_of(positive),
        default=(None,),
        help="of each made-up chain (default: its shape's, 23 for the paper's)",
    )
    add(
        "--sources",
        metavar="N",
        type=positive,
        help="the most sources of an item in a made-up chain (default 2; 1 in the paper's shape)",
    )
    add(
        "--methods",
        "--method",
        metavar="LIST",
        type=list_of(one_of(METHODS)),
        default=("bfc", "extensive"),
        help=f"of {','.join(METHODS)} (default bfc,extensive)",
    )
    add(
        "--engines",
        "--engine",
        metavar="LIST",
        type=list_of(one_of(ENGINES)),
        default=ENGINES,
        help="of scip,highs (default both)",
    )
    add(
        "--workers",
        metavar="LIST",
        type=list_of(positive),
        default=(None,),
        help="such as 1,2 (default: one for each core)",
    )
    add("--time-limit", metavar="S", type=share, default=60.0, help="for each solve (default 60)")
    add("--gap", metavar="G", type=share, default=1e-4, help="as for solve (default 0.0001)")
    add(
        "--repeat",
        metavar="N",
        type=positive,
        default=1,
        help="solve N times and show the one of median time",
    )
    add(
        "--yardstick",
        metavar="CHAIN",
        nargs="?",
        const="",
        help="also time L, HiGHS on the LP relaxation of the extensive form of this chain "
        "(default: the first), and give times in L",
    )
    add("--json", action="store_true", help="print one JSON document")
    parser.set_defaults(handler=_bench)


def _bench(args: argparse.Namespace) -> int:
    if not args.chains and not args.generate:
        raise InputError("Name a CHAIN to time, or make some up with --generate 1,2,3.")
    if args.time_limit < 0 or not 0 <= args.gap <= 1:
        raise InputError("--time-limit must be 0 or more, and --gap between 0 and 1.")
    with tempfile.TemporaryDirectory(prefix="chainplan-") as folder:
        cases = list(_cases(args, Path(folder)))
        yardstick = None if args.yardstick is None else _yardstick(args, cases)
        results = [result for case in cases for result in _results(args, case)]
    for result in results:
        result["in_l"] = result["seconds"] / yardstick["seconds"] if yardstick else None
    if args.json:
        print_json({"machine": _machine(), "yardstick": yardstick, "results": results})
    else:
        print_lines(_lines(results, yardstick))
    return SOLVER_FAILED if any(result["status"] == "failed" for result in results) else SUCCESS


def _cases(args: argparse.Namespace, folder: Path) -> Iterator[Case]:
    """All are read first, so that a fault in the last does not show only after an hour."""

    def copied(name: str, chain: Chain) -> Case:
        path = Path(tempfile.mkdtemp(dir=folder)) / "tables"  # `solve` stores no run in a folder
        save(Project(chain), path)
        return Case(name, path, chain)

    for path in map(Path, args.chains):
        if solver.is_smps(path):
            solver.read_smps(path)
            yield Case(path.name, path.absolute(), None)
        else:
            yield copied(path.resolve().name, open_chain(args, path=path))
    for shape, seed, count in product(args.shapes, args.generate, args.scenarios):
        yield copied(*_made_up(shape, seed, count, args.sources))


def _made_up(shape: str, seed: int, count: int | None, sources: int | None) -> tuple[str, Chain]:
    from domain.examples.paper_size import PAPER_SCENARIOS, paper_size_chain

    if shape == _PAPER:
        count = count or PAPER_SCENARIOS
        return f"seed {seed} ({count})", paper_size_chain(seed, count, sources or 1)
    size = SHAPES[shape]._replace(scenarios=count or SHAPES[shape].scenarios)
    return f"{shape} {seed} ({size.scenarios})", network_chain(size, seed, sources or 2)


def _yardstick(args: argparse.Namespace, cases: list[Case]) -> dict[str, Any]:
    name, _, chain = cases[0]
    if args.yardstick:
        name, chain = Path(args.yardstick).name, open_chain(args, path=args.yardstick)
    if chain is None:
        raise InputError("L is timed on a chain, not an SMPS problem. Name one: --yardstick CHAIN.")
    print(f"Timing L on {name}", file=sys.stderr, flush=True)
    return {"chain": name, **solver.measure_yardstick(chain)._asdict()}


def _results(args: argparse.Namespace, case: Case) -> Iterator[dict[str, Any]]:
    from cli.measuring import measure_solve

    for method, engine, workers in product(args.methods, args.engines, args.workers):
        flags = {"method": method, "engine": engine, "workers": workers}
        given = flags | {"time-limit": args.time_limit, "gap": args.gap}
        arguments = [f"--{flag}={value}" for flag, value in given.items() if value is not None]
        tries = [measure_solve(main, [str(case.path), *arguments]) for _ in range(args.repeat)]
        result = sorted(tries, key=lambda each: each["seconds"])[len(tries) // 2]
        ending = f"{result['status']} after {result['seconds']:.1f} s. {result['message'] or ''}"
        print(f"{case.name}, {method} on {engine}: {ending}".strip(), file=sys.stderr, flush=True)
        yield {"chain": case.name, **flags, **result}


def _machine() -> str:
    system = f"{platform.system()} {platform.machine()}"
    return f"{system}, {os.cpu_count()} cores, Python {platform.python_version()}"


def _lines(results: list[dict[str, Any]], yardstick: dict[str, Any] | None) -> list[str]:
    rows = [_HEADER.split(",")]
    rows += [
        [
            *(result[key] for key in ("chain", "method", "engine")),
            str(result["workers"] or "auto"),
            result["status"],
            NO_VALUE if result["objective"] is None else f"{result['objective']:,.2f}",
            percent(result["gap"]),
            number(result["nodes"]),
            f"{result['seconds']:.2f}",
            f"{result['peak_mb']:,.0f}",
            f"{result['in_l'] or 0:.3f}",
        ]
        for result in results
    ]
    lines = table([row if yardstick else row[:-1] for row in rows], text_columns=range(5))
    if yardstick:
        lines.append(
            f"L = {yardstick['seconds']:.2f} s: HiGHS on the LP relaxation of {yardstick['chain']}."
        )
    return [*lines, _machine()]
