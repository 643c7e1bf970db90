"""Exports a chain's model, as the paper writes it, in files that other solvers read."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path

from domain.checks import checked
from domain.data.chain import Chain
from solver.formulation.builder import Labels
from solver.formulation.changes import Changes, changes_of
from solver.formulation.model import Model, formulate
from solver.formulation.pooling import tangents_of
from solver.smps.writing import Names, mps_lines, smps_lines

_PARTS = (".cor", ".tim", ".sto")
_LONGEST_NAME = 60


def files_of(path: str | Path) -> tuple[Path, ...]:
    """Return the paths that `model_files` would write."""
    path = Path(path)
    return (path,) if path.suffix.lower() == ".mps" else (path, *map(path.with_suffix, _PARTS))


def model_files(chain: Chain, path: str | Path) -> dict[Path, Iterator[bytes]]:
    """Return each file's content: the extensive form for `.mps`, or the SMPS files for `.smps`."""
    path, model = Path(path), formulate(checked(chain))
    first = Names(_numbered(model.first_rows), _distinct(_decision_names(model)))
    second = Names(_numbered(model.second_rows), _numbered(model.second_columns))
    title, scenarios = _plain(chain.name or path.stem), _distinct(model.data.scenarios)
    if path.suffix.lower() == ".mps":
        numbers = range(1, len(scenarios) + 1)
        rows = first.rows + [f"{name}_s{n}" for n in numbers for name in second.rows]
        columns = first.columns + [f"{name}_s{n}" for n in numbers for name in second.columns]
        extensive = model.program.extensive_form()
        return {path: _encoded(mps_lines(title, extensive, Names(rows, columns)))}
    parts = smps_lines(title, model.program, first, second, [f"s.{name}" for name in scenarios])
    files = {path.with_suffix(suffix): _encoded(lines) for suffix, lines in parts.items()}
    return {**files, path: _encoded([file.name for file in files])}


def _decision_names(model: Model) -> Iterator[str]:
    data, assignments = model.data, list(model.decisions.assignments)
    tangents, changes = tangents_of(data), changes_of(data)
    for column in range(len(model.first_columns)):
        kind, thing, _ = model.first_columns[column]
        if kind == "item":
            yield f"item.{data.items[thing].name}"
        elif kind == "source":
            yield f"source.{data.items[data.sources[thing].item].name}.{data.sources[thing].site}"
        elif kind == "tangent":
            yield f"tangent.{data.plants[tangents.plants[thing]].name}.{tangents.numbers[thing]}"
        elif kind == "later":
            yield _branch_name(model, changes, column)
        elif kind == "assignment":
            market, site = assignments[thing]
            yield f"assignment.{data.markets[market].name}.{site}"
        else:
            yield f"level.{data.plants[data.levels[thing].plant].name}.{data.levels[thing].level}"


def _branch_name(model: Model, changes: Changes, column: int) -> str:
    """A branch is named after its first scenario."""
    data, change = model.data, model.first_columns[column].thing
    level, period = data.levels[changes.levels[change]], data.periods[changes.periods[change]]
    scenario = data.scenarios[(model.decisions.in_branch[:, change] == column).argmax()]
    verb = "closes" if changes.is_closing[change] else "stands"
    return f"{verb}.{data.plants[level.plant].name}.{level.level}.{period}.{scenario}"


def _numbered(labels: Labels) -> list[str]:
    return _distinct(
        f"{kind}_{thing + 1}" + ("" if period is None else f"_t{period + 1}")
        for kind, thing, period in map(labels.__getitem__, range(len(labels)))
    )


def _plain(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.sub(r"[^\w.]+", "_", letters)[:_LONGEST_NAME] or "_"


def _distinct(names: Iterable[str]) -> list[str]:
    used: dict[str, None] = {}
    for position, name in enumerate(map(_plain, names), 1):
        used[f"{name}#{position}" if name in used else name] = None
    return list(used)


def _encoded(lines: Iterable[str]) -> Iterator[bytes]:
    return (f"{line}\n".encode() for line in lines)
