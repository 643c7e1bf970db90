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

_HEADER = "chain,method,engine,workers,status,objective,gap,nodes,within 1%,seconds,peak MB,in L"


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "bench",
        help="time methods and engines side by side",
        description="Time methods and engines side by side. Each solve reads its chain in a "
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
        type=list_of(one_of(ALL_SHAPES)),
        default=(PAPER,),
        help=f"of the made-up chains: {', '.join(ALL_SHAPES)} (default {PAPER})",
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
        default=USUAL_METHODS,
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
        const=True,
        help="also time L, HiGHS on the LP relaxation of the extensive form of this chain "
        "(default: the first), and give times in L",
    )
    add_json_flag(parser)
    parser.set_defaults(handler=_bench)

    parser = subparsers.add_parser(
        "worker",
        help="join a Dask cluster",
        description="Join a Dask cluster and solve scenarios for it, until Ctrl-C. "
        "A cluster runs whatever code reaches it: keep it on a private network, or turn on TLS.",
    )
    parser.add_argument("address", metavar="ADDRESS", help="the scheduler, as tcp://HOST:PORT")
    about = "processes to start (default: one for each core)"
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
