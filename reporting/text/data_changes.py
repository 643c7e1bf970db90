"""How one study's data differs from another's, in words that name no table and count no cells."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from domain.comparisons.differences import DataChange, cell_text, data_differences
from domain.comparisons.parameters import TITLES
from domain.data.chain import Chain
from domain.data.problems import Place
from domain.data.sentences import limit_sentence
from domain.data.tables import TABLES
from domain.scenarios.event_sentences import effect_words
from domain.scenarios.event_tree import read_tree
from domain.wording import clauses, count, exact, listing, lower_first, percent

# What each table is about.
_SUBJECTS = {
    "plants": "sites",
    "capacity_levels": "site sizes",
    "expansions": "later building",
    "closings": "later closings",
    "bom": "product recipes",
    "sources": "sources of supply",
    "source_costs": "costs of supply",
    "lanes": "freight between sites",
    "deliveries": "freight to customers",
    "factors": "trends",
    "modes": "freight rates",
    "rate_cards": "freight rates",
    "duties": "tariffs",
    "limits": "rules",
    "actuals": "past shipments",
}
_FREIGHT = ("lanes", "deliveries", "modes", "rate_cards")
_NOUNS = {
    "quantity": "quantity",
    "unit_profit": "price",
    "depreciation": "depreciation",
    "distance_cost": "rate by distance",
    "unit_cost": "unit cost",
    "max_distance": "longest distance",
    "probability": "chance",
}
_SHARES = ("discount_rate", "carrying_rate")
_NAMING = ("plants", "vendors", "markets", "items", "periods", "modes")
_READ_BACK = ("limits", "duties", "factors")
_MOST_READ = 2


def rule_sentence(chain: Chain, row: int) -> str:
    """A row of `limits`, for a reader who has not seen the tables."""
    said = limit_sentence(chain, row).replace(" on lanes", " between sites")
    return said.replace(" that lanes bring", " that other sites send")


def few_changes(before: Chain, after: Chain, most: int) -> str:
    """The first of them, and a count of the rest. Empty if nothing differs."""
    said = data_change_phrases(before, after)
    more = f"and {count(len(said) - most, 'more change')}" if said[most:] else ""
    return clauses([*said[:most], more])


def data_change_phrases(before: Chain, after: Chain) -> list[str]:
    """The most telling come first. Rows that merely come with a new name are not told."""
    changes = [each for each in data_differences(before, after) if each.key != "name"]
    by_table = defaultdict(list)
    for change in changes:
        by_table[change.table].append(change)
    said = [_setting(each.key, before, after) for each in by_table.pop("settings", ())]
    names = [*_names(before, after), *_futures(before, after)]
    said += names
    for table, own in by_table.items():
        own = [each for each in own if each.kind == "changed" or not names or table == "limits"]
        if own and table in _READ_BACK and (rows := _read_back(table, before, after)):
            said += rows
        elif own and table != "groups" and not (names and table in ("scenarios", "periods")):
            said += _figures(table, own)
    return [*dict.fromkeys(said)] or (["other groups of names"] if "groups" in by_table else [])


def _setting(key: str, before: Chain, after: Chain) -> str:
    def value(chain: Chain) -> str:
        if (cell := chain.setting(key)) is None or isinstance(cell, str):
            return cell or "none"
        return percent(cell) if key in _SHARES else exact(cell)

    name = lower_first(TITLES.get(key, key.replace("_", " ")))
    return f"{name}: {value(after)} in place of {value(before)}"


def _names(before: Chain, after: Chain) -> Iterator[str]:
    for table in _NAMING:
        old, new = set(before.names(table)), set(after.names(table))
        noun = "site" if table == "plants" else table[:-1]
        for word, chain, own in (("with", after, new - old), ("without", before, old - new)):
            if names := [name for name in chain.names(table) if name in own]:
                more = "more " if word == "with" else ""
                yield f"{word} {count(len(names), more + noun) if names[3:] else listing(names)}"


def _futures(before: Chain, after: Chain) -> Iterator[str]:
    old, new = ({event.name: event for event in read_tree(each).events} for each in (before, after))
    if added := [f"{name} (chance {percent(new[name].chance)})" for name in new if name not in old]:
        yield f"with {listing(added, 2)}"
    if dropped := [name for name in old if name not in new]:
        yield f"without {listing(dropped, 2)}"
    counts = [len(each.names("scenarios")) or 1 for each in (before, after)]
    if not (added or dropped) and counts[0] != counts[1]:
        yield f"{count(counts[1], 'scenario')} in place of {counts[0]:,}"


def _read_back(table: str, before: Chain, after: Chain) -> list[str]:
    """The new rows as sentences, if they are few. Rules that were dropped are named."""
    old = set(before.rows(table))
    rows = [at for at, row in enumerate(after.rows(table)) if row not in old]
    if rows[_MOST_READ:]:
        return []
    if table != "limits":
        return [*filter(None, (effect_words(after, Place(table, at)) for at in rows))]
    said = [lower_first(rule_sentence(after, at)).removesuffix(".") for at in rows]
    dropped = [f"“{name}”" for name in before.names(table) if name not in after.names(table)]
    return [*filter(None, said), *([f"without the rule {listing(dropped, 2)}"] if dropped else [])]


def _figures(table: str, changes: Sequence[DataChange]) -> Iterator[str]:
    subject, by_column = _SUBJECTS.get(table, table), defaultdict(list)
    for change in changes:
        by_column[change.column].append(change)
    for column, own in by_column.items():
        if column == "force" and table == "plants":
            yield from _taken_as_given(own)
        elif not column or column == "force" or not (how := _how(own)):
            yield f"other {subject}"
        elif (table, column) == ("demand", "quantity"):
            yield f"demand {how}{_where(own)}"
        else:
            noun = _NOUNS.get(column) or TABLES[table].column(column).title.lower()
            about = f"{subject}: " if table in _FREIGHT or own[1:] else ""
            yield f"{about}{noun} {how}{_where(own)}"


def _taken_as_given(changes: Sequence[DataChange]) -> Iterator[str]:
    for cell, words in (
        ("yes", "with {} open"),
        ("no", "with {} closed"),
        (None, "free to choose {}"),
    ):
        if sites := [each.key for each in changes if each.after == cell]:
            yield words.format(listing(sites, 3))


def _where(changes: Sequence[DataChange]) -> str:
    key = changes[0].key.replace("level ", "size ")
    return "" if changes[1:] or key == "all" else f" ({key})"


def _how(changes: Sequence[DataChange]) -> str:
    """Such as “20% higher”, or "" where the changes have no short description."""
    pairs = [(each.before, each.after) for each in changes]
    ratios = [
        new / old - 1
        for old, new in pairs
        if isinstance(old, int | float) and isinstance(new, int | float) and old > 0
    ]
    if len(ratios) < len(pairs):
        (_, new), *others = set(pairs)
        return "" if others or new is None else f"set to {cell_text(new)}"
    low, high = min(ratios), max(ratios)
    if low < 0 < high:
        return f"from {percent(-low)} lower to {percent(high)} higher"
    sizes = dict.fromkeys(percent(each) for each in sorted((abs(low), abs(high))))
    return f"{' to '.join(sizes)} {'higher' if high > 0 else 'lower'}"
