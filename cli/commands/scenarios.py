"""The `scenarios` command: generates or reduces scenarios, or tests a design on a fresh sample."""

import argparse
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from api.chains import Chain
from cli.app import NO_DESIGN, SOLVER_FAILED, SUCCESS
from cli.commands.solving import add_solver_flags, read_design, solver_flags
from cli.flag_types import list_of, positive, share, whole
from cli.loading import add_chain_arguments, open_chain, write_chain
from cli.terminal import print_json, print_lines, supervised
from domain.data.problems import InputError
from domain.results.aim import Aim
from domain.results.run import SolveSettings
from domain.wording import count
from solver import api as solver
from storage.api import refuse_existing

if TYPE_CHECKING:
    from domain.scenarios.recipes import Grid, Sample

# Each is a field of `Sample` or `Grid`, which has its default.
_SAMPLE_FLAGS = {
    "seed": (whole, "K", "the same seed gives the same sample (default 1)"),
    "growth": (share, "X", "of demand in each period, on top of the base data (default 0)"),
    "demand_spread": (share, "X", "of demand in the first period (default 0.1)"),
    "growth_spread": (share, "X", "what each further period adds to that (default 0.03)"),
    "product_spread": (share, "X", "of each product in each market on its own (default 0.05)"),
    "price_spread": (share, "X", "of prices (default 0.05)"),
    "cost_spread": (share, "X", "of raw material costs (default 0.1)"),
    "freight_spread": (share, "X", "of the cost of all lanes and deliveries (default 0)"),
    "price_correlation": (share, "R", "of prices with demand (default 0.3)"),
    "cost_correlation": (share, "R", "of raw material costs with demand (default 0.3)"),
    "outage_probability": (share, "P", "that a vendor has an outage in a scenario (default 0)"),
    "outage_periods": (positive, "N", "how long an outage lasts (default 1)"),
}
_GRID_FLAGS = {
    "demand_range": (share, "X", "the levels run from 1-X to 1+X (default 0.3)"),
    "cost_range": (share, "X", "the same for raw material costs (default 0.2)"),
    "demand_levels": (list_of(share), "LIST", "the factors themselves, such as 0.8,1,1.3"),
    "cost_levels": (list_of(share), "LIST", "the same for raw material costs"),
    "demand_weights": (list_of(share), "LIST", "one for each level (default: as 1,2,3,2,1)"),
    "cost_weights": (list_of(share), "LIST", "the same for raw material costs"),
    "freight_levels": (list_of(share), "LIST", "factors on freight, as a third side (default 1)"),
    "freight_weights": (list_of(share), "LIST", "one for each of those"),
}
_TEST_SAMPLE = 100


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "scenarios",
        help="generate or reduce scenarios, or test a design on a fresh sample",
        description="Replace a chain's scenarios with a grid or a sample, keep the most telling, "
        "or test a design on a fresh sample.",
    )
    add_chain_arguments(parser)
    add = parser.add_argument
    add("-o", "--output", metavar="OUT", help="a .chainplan, an .xlsx, or a folder for CSV")
    add("--force", action="store_true", help="overwrite OUT")
    add(
        "--grid",
        metavar="DxC",
        nargs="?",
        const="5x5",
        type=_shape,
        help="demand by cost levels, such as 5x5 or 9x3",
    )
    add("--sample", metavar="N", type=positive, help="draw N scenarios")
    add(
        "--reduce", metavar="N", type=positive, help="keep the N most telling, after any generating"
    )
    add(
        "--test-design",
        metavar="FILE",
        help=f"cost this design on a fresh sample (of {_TEST_SAMPLE}, or --sample)",
    )
    add("--factors", action="store_true", help="write factors, which follow later changes")
    add("--json", action="store_true", help="print one JSON document")
    for title, flags in (("a sample", _SAMPLE_FLAGS), ("a grid", _GRID_FLAGS)):
        group = parser.add_argument_group(title)
        for name, (kind, metavar, about) in flags.items():
            group.add_argument(_flag(name), metavar=metavar, type=kind, help=about)
    about = "drop the two scenarios with both at their lowest or highest, as the paper does"
    group.add_argument("--no-corners", action="store_true", default=None, help=about)
    add_solver_flags(parser, risk_weight=False)  # for --test-design
    parser.set_defaults(handler=_scenarios)


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _shape(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"(\d+)[x×](\d+)", text.lower())):
        raise argparse.ArgumentTypeError(f"{text} is not a size such as 5x5")
    return int(match[1]), int(match[2])


def _given(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: getattr(args, name) for name in names if getattr(args, name) is not None}


def _sample(args: argparse.Namespace) -> "Sample":
    from domain.scenarios.recipes import Sample

    return Sample(args.sample or _TEST_SAMPLE, **_given(args, *_SAMPLE_FLAGS))


def _recipe(args: argparse.Namespace) -> "Grid | Sample | None":
    from domain.scenarios.recipes import COST_RANGE, DEMAND_RANGE, Grid, spaced

    of_grid, of_sample = (
        _given(args, "grid", "no_corners", *_GRID_FLAGS),
        _given(args, *_SAMPLE_FLAGS),
    )
    if args.sample or args.test_design:
        if of_grid:
            raise InputError(
                f"{_flag(next(iter(of_grid)))} is for a grid. Choose a grid or a sample."
            )
        return _sample(args)
    of_sample.pop("seed", None)  # harmless where nothing is drawn
    if of_sample:
        raise InputError(f"{_flag(next(iter(of_sample)))} is for a sample. Add --sample N.")
    if not of_grid:
        return None
    demands, costs = args.grid or (
        len(args.demand_weights or ()) or 5,
        len(args.cost_weights or ()) or 5,
    )
    return Grid(
        args.demand_levels or spaced(demands, of_grid.get("demand_range", DEMAND_RANGE)),
        args.cost_levels or spaced(costs, of_grid.get("cost_range", COST_RANGE)),
        args.demand_weights or (),
        args.cost_weights or (),
        corners=not args.no_corners,
        freight_levels=args.freight_levels or (1.0,),
        freight_weights=args.freight_weights or (),
    )


def _scenarios(args: argparse.Namespace) -> int:
    from domain.scenarios.conversion import as_factors, has_generated_copies
    from domain.scenarios.generate import generate
    from domain.scenarios.recipes import to_remember
    from domain.scenarios.reduce import reduce_scenarios

    recipe = _recipe(args)
    if args.test_design:
        if args.output or args.reduce:
            raise InputError("--test-design writes no chain. Leave out -o and --reduce.")
        return _test_design(args, open_chain(args))
    if recipe is None and args.reduce is None and not args.factors:
        raise InputError(
            "Say what to do: --grid 5x5, --sample N, --reduce N or --test-design FILE."
        )
    if args.output is None:
        raise InputError("Say where to write the new chain: -o OUT.")
    refuse_existing(Path(args.output), args.force)
    source = open_chain(args, may_be_too_large=recipe is None and args.reduce is not None)
    chain = generate(source, recipe, args.factors) if recipe else source
    if args.factors and not recipe:
        chain = as_factors(chain) if args.reduce is None or has_generated_copies(chain) else chain
    if args.reduce:
        chain = reduce_scenarios(chain, args.reduce)
    write_chain(chain, source, Path(args.output), args.force, to_remember(recipe) if recipe else {})
    if args.json:
        print_json({"output": args.output, "scenarios": list(chain.records("scenarios"))})
    else:
        print_lines(
            [f"Wrote {args.output}, with {count(len(chain.rows('scenarios')), 'scenario')}."]
        )
    return SUCCESS


def _test_design(args: argparse.Namespace, chain: Chain) -> int:
    from domain.scenarios.trial import try_on_fresh_sample

    design, settings = read_design(args.test_design), SolveSettings(**solver_flags(args))
    with supervised("Testing the design", Aim.of(chain)) as terminal:
        watched = terminal.on_progress, terminal.stop
        trial = try_on_fresh_sample(
            chain,
            _sample(args),
            lambda fresh: solver.evaluate(fresh, design, settings, *watched),
            args.factors or any(chain.column("factors", "scenario")),
        )
    if args.json:
        print_json(trial.to_dict())
    else:
        print_lines(trial.sentences())
    if trial.run.status == "failed":
        return SOLVER_FAILED
    return SUCCESS if trial.profits and not trial.fails_in else NO_DESIGN
