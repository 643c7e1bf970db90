"""The `worker` command: lends this machine's cores to a Dask cluster."""

import argparse
from typing import Any

from cli.app import SUCCESS
from cli.flag_types import positive
from solver import api as solver


def register(subparsers: Any) -> None:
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
    solver.join_cluster(args.address, args.workers)
    return SUCCESS
