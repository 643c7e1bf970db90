"""Timing methods and engines side by side, and lending this machine's cores to a cluster."""

import os
import platform
import tempfile
from collections.abc import Callable, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple, Unpack

from api.chains import Chain, FileName, as_chain, require_sound
from api.options import ReadingOptions, refuse_unknown, settings_of
from domain.data import chain as plain
from domain.data.problems import InputError
from domain.examples.depot_studies import LADDER, depot_study
from domain.examples.networks import SHAPES, network_chain
from domain.project import Project
from domain.results.run import ENGINES
from solver import api as solver
from storage.api import save

PAPER = "paper"  # the shape of the paper's cases
ALL_SHAPES = (PAPER, *SHAPES, *LADDER)
USUAL_METHODS = ("bfc", "extensive")


class Benchmark(NamedTuple):
    machine: str
    yardstick: dict[str, Any] | None
    results: list[dict[str, Any]]

    def to_dict(self) -> dict[str, Any]:
        return self._asdict()


class _Case(NamedTuple):
    name: str
    path: Path  # what the solve is given
    chain: plain.Chain | None  # None for an SMPS problem


def bench(
    *chains: Chain | FileName,
    generate: Sequence[int] = (),
    shapes: Sequence[str] = (PAPER,),
    scenarios: Sequence[int | None] = (None,),
    sources: int | None = None,
    methods: Sequence[str] = USUAL_METHODS,
    engines: Sequence[str] = ENGINES,
    workers: Sequence[int | None] = (None,),
    time_limit: float = 60.0,
    gap: float = 1e-4,
    repeat: int = 1,
    yardstick: Chain | FileName | bool = False,
    on_line: Callable[[str], object] = lambda line: None,
    **options: Unpack[ReadingOptions],
) -> Benchmark:
    """Time each combination. Each solve reads its study in a new process, and stores nothing."""
    refuse_unknown(options, ReadingOptions)
    if not chains and not generate:
        raise InputError("Name a study to time, or make some up with `generate=[1, 2, 3]`.")
    combinations = [
        {"method": method, "engine": engine, "workers": count}
        for method, engine, count in product(*map(_listed, (methods, engines, workers)))
    ]
    limits = {"time_limit": time_limit, "gap": gap}
    for each in combinations:
        settings_of(each | limits)
    results = []
    with tempfile.TemporaryDirectory(prefix="chainplan-") as folder:
        # All are read first, so that a fault in the last does not show only after an hour.
        cases = [_read(chain, Path(folder), options) for chain in chains]
        for shape, seed, count in product(*map(_listed, (shapes, generate, scenarios))):
            cases.append(_copied(*_made_up(shape, seed, count, sources), Path(folder)))
        unit = _yardstick(yardstick, cases[0], options, on_line) if yardstick else None
        for case, flags in product(cases, combinations):
            result = _median(case, flags | limits, repeat)
            ending = (
                f"{result['status']} after {result['seconds']:.1f} s. {result['message'] or ''}"
            )
            on_line(f"{case.name}, {flags['method']} on {flags['engine']}: {ending}".strip())
            in_l = result["seconds"] / unit["seconds"] if unit else None
            results.append({"chain": case.name, **flags, **result, "in_l": in_l})
    system = f"{platform.system()} {platform.machine()}"
    machine = f"{system}, {os.cpu_count()} cores, Python {platform.python_version()}"
    return Benchmark(machine, unit, results)


def worker(address: str, *, workers: int | None = None) -> None:
    """Join the Dask scheduler at this address, and solve for it until it closes or Ctrl-C."""
    solver.join_cluster(address, settings_of({"workers": workers}).workers)


def _listed(given: Any) -> Sequence[Any]:
    return [given] if given is None or isinstance(given, str | int) else given


def _checked(given: Chain | FileName, options: Mapping[str, Any]) -> tuple[str, Chain]:
    require_sound(chain := as_chain(given, **options))
    return chain.path.resolve().name if chain.path else chain.name or "chain", chain


def _read(given: Chain | FileName, folder: Path, options: Mapping[str, Any]) -> _Case:
    if isinstance(given, str | os.PathLike) and solver.is_smps(path := Path(given)):
        solver.read_smps(path)
        return _Case(path.name, path.absolute(), None)
    return _copied(*_checked(given, options), folder)


def _copied(name: str, chain: plain.Chain, folder: Path) -> _Case:
    """As CSV tables, so that no solve can start from a stored run."""
    path = Path(tempfile.mkdtemp(dir=folder)) / "tables"
    save(Project(chain), path)
    return _Case(name, path, chain)


def _made_up(
    shape: str, seed: int, count: int | None, sources: int | None
) -> tuple[str, plain.Chain]:
    from domain.examples.paper_size import PAPER_SCENARIOS, paper_size_chain

    if shape == PAPER:
        count = count or PAPER_SCENARIOS
        return f"seed {seed} ({count})", paper_size_chain(seed, count, sources or 1)
    if shape not in ALL_SHAPES:
        raise InputError(f"There is no shape {shape}. There are {', '.join(ALL_SHAPES)}.")
    if shape in LADDER:
        rung = LADDER[shape]._replace(scenarios=count or LADDER[shape].scenarios)
        return f"{shape} {seed} ({rung.scenarios})", depot_study(rung, seed)
    size = SHAPES[shape]._replace(scenarios=count or SHAPES[shape].scenarios)
    return f"{shape} {seed} ({size.scenarios})", network_chain(size, seed, sources or 2)


def _yardstick(
    given: Chain | FileName | bool,
    first: _Case,
    options: Mapping[str, Any],
    on_line: Callable[[str], object],
) -> dict[str, Any]:
    name, chain = (first.name, first.chain) if isinstance(given, bool) else _checked(given, options)
    if chain is None:
        raise InputError("L is timed on a study, not an SMPS problem. Name one with `yardstick`.")
    on_line(f"Timing L on {name}")
    return {"chain": name, **solver.measure_yardstick(chain)._asdict()}


def _median(case: _Case, options: dict[str, Any], repeat: int) -> dict[str, Any]:
    from api.measuring import measure_solve

    tries = [measure_solve(case.path, options) for _ in range(max(repeat, 1))]
    return sorted(tries, key=lambda each: each["seconds"])[len(tries) // 2]
