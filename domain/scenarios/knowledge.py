"""What is known when: the branches and `periods.known` of scenarios that are made or combined."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence, Set
from functools import partial

from domain.data.branches import SEPARATOR, Path, known_parts
from domain.data.chain import Chain, fold
from domain.data.edits import free_name, with_cell
from domain.data.tables import TABLES
from domain.scenarios.combinations import NOISE, Combination, Event, alternatives

Known = tuple[int | None, ...]  # for each period; None is the whole scenario
_NOTHING = "–"  # fills a path that is shorter than the others


def known_of(chain: Chain) -> Known:
    known = known_parts(chain)
    return tuple(known[fold(period)] for period in chain.names("periods"))


def with_known(chain: Chain, known: Known) -> Chain:
    if known == known_of(chain):
        return chain
    cells = dict(zip(map(fold, chain.names("periods")), known, strict=True))
    at, rows = TABLES["periods"].position("known"), chain.rows("periods")
    return chain.with_rows("periods", (with_cell(r, at, cells.get(fold(r[0]))) for r in rows))


def known_from(first: int, periods: int) -> Known:
    """Nothing is known before this period, and the whole scenario from then on."""
    return tuple(0 if at < first else None for at in range(periods))


def revealed_in(known: Known, position: float) -> int:
    """The first period that knows this part of a path. Past the last, none does."""
    knowing = (at for at, count in enumerate(known) if count is None or count > position)
    return next(knowing, len(known))


def branch_counts(paths: Mapping[str, Path], known: Known) -> list[int]:
    """How many sets of scenarios each period can tell apart."""
    return [
        len(paths if count is None else {(*map(fold, path[:count]),) for path in paths.values()})
        for count in known
    ]


def last_news(paths: Mapping[str, Path], known: Known) -> int:
    """The last period in which anything new is known of these scenarios. Past the last: never."""
    counts = branch_counts(paths, known)
    if len(paths) == 1 or not counts:
        return revealed_in(known, 0)
    return counts.index(max(counts)) if max(counts) > 1 else len(known)


def as_part(name: str) -> str:
    return name.replace(SEPARATOR, "-").strip()


def combined_knowledge(
    paths: Mapping[str, Path],
    known: Known,
    events: Sequence[Event],
    combinations: Sequence[Combination],
) -> tuple[list[Path], Known]:
    """Each combination's path, and `known`. The original scenarios show when they did before."""
    parts = sorted([*_original_parts(paths, known), *_event_parts(events)], key=lambda p: p[0])
    counts = [sum(when <= period for when, _ in parts) for period in range(len(known))]
    if set(known) <= {None} and set(counts) <= {len(parts)}:  # all is known from the start
        return [paths[each.original] for each in combinations], known
    # A blank gets a warning that the future is foreseen. Events alone say when each is known.
    return (
        [tuple(text(each) for _, text in parts) for each in combinations],
        tuple(
            None if old is None and count == len(parts) and len(paths) > 1 else count
            for old, count in zip(known, counts, strict=True)
        ),
    )


def original_knowledge(
    paths: Mapping[str, Path], known: Known, of_events: Set[int]
) -> tuple[dict[str, Path], Known]:
    """Undoes `combined_knowledge`, given the positions of the events' parts."""
    own = {
        name: [part for at, part in enumerate(path) if at not in of_events]
        for name, path in paths.items()
    }
    for path in own.values():
        while path[-1:] == [_NOTHING] and len(path) > 1:
            path.pop()
    known = tuple(count and count - sum(at < count for at in of_events) for count in known)
    found = {name: tuple(path) for name, path in own.items()}
    names = _own_parts(found)
    if set(branch_counts(found, known)) == {len(found)} and all(
        path in ((), (names[name],)) for name, path in found.items()
    ):  # all is known from the start, and the paths say no more than the names
        return dict.fromkeys(found, ()), (None,) * len(known)
    return found, known


_Part = tuple[int, Callable[[Combination], str]]  # the period that learns it, and its text


def _original_parts(paths: Mapping[str, Path], known: Known) -> list[_Part]:
    def text(at: int, combination: Combination) -> str:
        return next(iter(paths[combination.original][at:]), _NOTHING)

    width = max(map(len, paths.values()))
    parts: list[_Part] = [(revealed_in(known, at), partial(text, at)) for at in range(width)]
    if None in known and branch_counts(paths, (width,)) != [len(paths)]:
        names = _own_parts(paths)  # a blank `known` tells apart even those with the same path
        parts.append((known.index(None), lambda combination: names[combination.original]))
    return parts


def _own_parts(paths: Mapping[str, Path]) -> dict[str, str]:
    parts: dict[str, str] = {}
    taken: set[str] = set()
    for name in paths:
        part = as_part(name)
        parts[name] = free_name(part, taken) if fold(part) in taken else part
        taken.add(fold(parts[name]))
    return parts


def _event_parts(events: Sequence[Event]) -> list[_Part]:
    """Alternatives that become known together share a part."""

    def text(rivals: Sequence[Event], combination: Combination) -> str:
        none = f"no {rivals[0].one_of if rivals[1:] else rivals[0].name}"
        return as_part(next((e.name for e in rivals if e.name in combination.events), none))

    parts: list[_Part] = []
    for rivals in alternatives([event for event in events if event.chance < 1 - NOISE]):
        together = defaultdict(list)
        for event in rivals:
            together[event.known].append(event)
        parts += [(when, partial(text, each)) for when, each in together.items()]
    return parts
