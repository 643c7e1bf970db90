"""The commands for people who run the solver hard: `bench` and `worker`."""

import argparse
from typing import Any

from api.benchmark import ALL_SHAPES, PAPER, USUAL_METHODS, Benchmark, bench, worker
from cli.app import SOLVER_FAILED, SUCCESS
from cli.arguments import add_json_flag, add_reading_flags, keywords
from cli.flag_types import list_of, one_of, positive, share, whole
from cli.terminal import print_json, print_lines, print_notes
from domain.results.run import ENGINES, METHODS
from domain.wording import NO_VALUE, number, percent
from reporting.terminal.columns import aligned

_HEADER = "study,method,engine,workers,status,objective,gap,nodes,within 1%,seconds,peak MB,in L"


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "bench",
        help="compare the speed of methods and engines",
        description="Compare the speed of methods and engines. Each solve reads its study in a "
        "new process, and nothing is stored.",
    )
    add = parser.add_argument
    add("chains", metavar="STUDY", nargs="*", help="studies or SMPS problems")
    add_reading_flags(parser)
    add(
        "--generate",
        metavar="SEEDS",
        type=list_of(whole),
        default=(),
        help="also time made-up studies, one for each seed, such as 1,2,3",
    )
    add(
        "--shapes",
        "--shape",
        metavar="LIST",
        type=list_of(one_of(ALL_SHAPES)),
        default=(PAPER,),
        help=f"the shapes of the made-up studies: {', '.join(ALL_SHAPES)} (default {PAPER})",
    )
    add(
        "--scenarios",
        metavar="COUNTS",
        type=list_of(positive),
        default=(None,),
        help="the numbers of scenarios in the made-up studies (default: set by the shape)",
    )
    add(
        "--sources",
        metavar="N",
        type=positive,
        help="the most sources for an item in a made-up study (default 2, but 1 for the "
        "shape paper)",
    )
    add(
        "--methods",
        "--method",
        metavar="LIST",
        type=list_of(one_of(METHODS)),
        default=USUAL_METHODS,
        help=f"the methods to time: {', '.join(METHODS)} (default bfc,extensive)",
    )
    add(
        "--engines",
        "--engine",
        metavar="LIST",
        type=list_of(one_of(ENGINES)),
        default=ENGINES,
        help="the engines to time: scip, highs (default both)",
    )
    add(
        "--workers",
        metavar="LIST",
        type=list_of(positive),
        default=(None,),
        help="the numbers of processes to try, such as 1,2 (default: one for each core)",
    )
    add(
        "--time-limit",
        metavar="S",
        type=share,
        default=60.0,
        help="the seconds for each solve (default 60)",
    )
    add("--gap", metavar="G", type=share, default=1e-4, help="as for solve (default 0.0001)")
    add(
        "--repeat",
        metavar="N",
        type=positive,
        default=1,
        help="solve N times, and show the solve with the median time",
    )
    add(
        "--yardstick",
        metavar="STUDY",
        nargs="?",
        const=True,
        help="also give each time as a multiple of L. L is the time that HiGHS takes for "
        "the LP relaxation of this study's extensive form (default: the first study)",
    )
    add_json_flag(parser)
    parser.set_defaults(handler=_bench)

    parser = subparsers.add_parser(
        "worker",
        help="let this computer work for a Dask cluster",
        description="Join a Dask cluster and solve scenarios for it, until Ctrl-C. "
        "A cluster runs whatever code reaches it: keep it on a private network, or turn on TLS.",
    )
    parser.add_argument("address", metavar="ADDRESS", help="the scheduler, as tcp://HOST:PORT")
    about = "the number of processes (default: one for each core)"
    parser.add_argument("--workers", metavar="N", type=positive, help=about)
    parser.set_defaults(handler=_work)


def _work(args: argparse.Namespace) -> int:
    worker(**keywords(args))
    return SUCCESS


def _bench(args: argparse.Namespace) -> int:
    found = bench(*args.chains, on_line=print_notes, **keywords(args, "chains"))
    if args.json:
        print_json(found.to_dict())
    else:
        print_lines(_lines(found))
    return SOLVER_FAILED if any(each["status"] == "failed" for each in found.results) else SUCCESS


def _lines(found: Benchmark) -> list[str]:
    machine, yardstick, results = found
    rows = [_HEADER.split(",")]
    rows += [
        [
            *(result[key] for key in ("chain", "method", "engine")),
            str(result["workers"] or "auto"),
            result["status"],
            NO_VALUE if result["objective"] is None else f"{result['objective']:,.2f}",
            percent(result["gap"]),
            number(result["nodes"]),
            NO_VALUE if (near := result["seconds_to_1_percent"]) is None else f"{near:.2f}",
            f"{result['seconds']:.2f}",
            f"{result['peak_mb']:,.0f}",
            f"{result['in_l'] or 0:.3f}",
        ]
        for result in results
    ]
    lines = aligned([row if yardstick else row[:-1] for row in rows], text_columns=range(5))
    if yardstick:
        lines.append(
            f"L = {yardstick['seconds']:.2f} s: HiGHS on the LP relaxation of {yardstick['chain']}."
        )
    return [*lines, machine]
