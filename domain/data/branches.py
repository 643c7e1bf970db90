"""The tree of futures: which scenarios cannot yet be told apart in each period."""

from math import inf

from domain.data.chain import Cell, Chain, fold

SEPARATOR = "/"
Path = tuple[str, ...]


def path_of(branch: Cell) -> Path:
    """The parts of a cell of `scenarios.branch`."""
    text = "" if branch is None else str(branch)
    return tuple(part.strip() for part in text.split(SEPARATOR)) if text.strip() else ()


def known_parts(chain: Chain) -> dict[str, int | None]:
    """By folded period: how many parts are known by then. None is the whole scenario."""
    cells = zip(chain.column("periods", "period"), chain.column("periods", "known"), strict=True)
    return {
        fold(period): int(known) if isinstance(known, int | float) and 0 <= known < inf else None
        for period, known in cells
    }


def has_branches(chain: Chain) -> bool:
    """Whether any period's building and closing are decided before the whole future is known."""
    return any(known is not None for known in known_parts(chain).values())


def uses_branches(chain: Chain) -> bool:
    """Whether anything is typed in either `periods.known` or `scenarios.branch`."""
    cells = (*chain.column("periods", "known"), *chain.column("scenarios", "branch"))
    return any(map(fold, cells))


def branch_numbers(chain: Chain, scenarios: tuple[str, ...], period: str) -> list[int]:
    """For each scenario, the position of the first one that must decide as it does then."""
    known = known_parts(chain).get(fold(period))
    if known is None:
        return list(range(len(scenarios)))
    names, cells = chain.column("scenarios", "scenario"), chain.column("scenarios", "branch")
    paths = {fold(name): path_of(cell) for name, cell in zip(names, cells, strict=True)}
    first: dict[Path, int] = {}
    seen = (tuple(map(fold, paths.get(fold(name), ())[:known])) for name in scenarios)
    return [first.setdefault(path, position) for position, path in enumerate(seen)]
