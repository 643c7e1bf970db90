"""The form that fits the curve of pooled stock to today's stock and volumes."""

from statistics import fmean

from domain.data.chain import Chain, fold
from domain.data.kinds import DEPOT, PLANT, SiteKind
from domain.data.problems import InputError, Place
from domain.data.tables import SETTINGS
from domain.forms.form import (
    Answers,
    Form,
    Question,
    UnansweredError,
    Written,
    by_name,
    number,
    share,
)
from domain.forms.writing import tidy, with_column
from domain.results.run import Run
from domain.results.summary import expected_totals
from domain.wording import count, exact, exact_money, listing, money, percent


def _kind(chain: Chain) -> SiteKind:
    """A study without depots keeps its stock at its plants."""
    return DEPOT if chain.sites(DEPOT) else PLANT


def _sites(chain: Chain, answers: Answers) -> list[str]:
    """Those that could keep stock. The ones that stand today come first."""
    standing = _standing(chain)
    names = (name for name, _ in chain.sites(_kind(chain)).values())
    return sorted(names, key=lambda name: name not in standing)


def _standing(chain: Chain) -> list[str]:
    levels = zip(chain.rows("plants"), chain.column("plants", "current_level"), strict=True)
    standing = {fold(row[0]) for row, level in levels if level}
    return [name for key, (name, _) in chain.sites(_kind(chain)).items() if key in standing]


def todays_volumes(today: Run) -> dict[str, float]:
    """The capacity that each site with stock uses in the first period of today's network."""
    used = expected_totals(today, "capacity", ("plant", "period"), ("used",))
    first = today.chain.names("periods")[0]
    volumes = {name: used.get((name, first), [0.0])[0] for name in _sites(today.chain, {})}
    return {name: tidy(volume, 6) for name, volume in volumes.items() if volume > 1e-6}


def _setting(chain: Chain, answers: Answers, key: str) -> float:
    given = chain.setting(key) if answers[key] is None else answers[key]
    return given if isinstance(given, int | float) else SETTINGS[key].default or 0.0


def _safety_stock(chain: Chain, answers: Answers) -> Written:
    sites, noun, stock = _sites(chain, answers), _kind(chain).name, answers["stock_value"]
    rate, pooling = (_setting(chain, answers, key) for key in ("carrying_rate", "pooling"))
    if not stock:
        raise InputError("A `stock_value` of 0 leaves nothing to save.")
    if not rate:
        raise UnansweredError("Give `carrying_rate`. Without it, stock costs nothing.")
    given = by_name("volumes", answers["volumes"], sites, _standing(chain) or sites)
    volumes = {name: float(volume) for name, volume in given.items() if volume}
    if not volumes:
        raise UnansweredError(
            f"Give `volumes` for the {noun}s that keep this stock today. They are filled in once "
            "today's network has been evaluated."
        )
    if left := [name for name in _standing(chain) if fold(name) not in given]:
        raise UnansweredError(
            f"Give `volumes` for {listing(left, 3)} too, or 0 if nothing passes through."
        )
    scale = stock / sum(volume**pooling for volume in volumes.values())
    usual, notes = tidy(fmean(volumes.values()), 6), _notes(chain, rate)
    at_volume = {key: volumes.get(key, usual) for key in map(fold, sites)}
    values = {key: tidy(scale * volume**pooling, 6) for key, volume in at_volume.items()}
    chain = with_column(chain, "plants", "stock_volume", at_volume)
    chain = with_column(chain, "plants", "stock_value", values)
    chain = chain.with_setting("carrying_rate", rate)
    if answers["pooling"] is not None:
        chain = chain.with_setting("pooling", pooling)
    sentences = [
        f"Safety stock of {exact_money(stock, chain.currency)} at {count(len(volumes), noun)} "
        f"costs {money(rate * stock, chain.currency)} a year.",
        f"At any {noun}, old or new, twice the volume needs {percent(2**pooling - 1)} more stock.",
    ]
    if len(volumes) > 1:
        pooled = money(scale * sum(volumes.values()) ** pooling, chain.currency)
        sentences.append(f"One {noun} for all of today's volume would keep {pooled}.")
    row = next(at for at, each in enumerate(chain.rows("plants")) if fold(each[0]) in volumes)
    return Written(chain, Place("plants", row, "stock_value"), tuple(sentences), notes)


def _notes(chain: Chain, rate: float) -> tuple[str, ...]:
    notes = []
    if rate != chain.setting("carrying_rate") and any(chain.column("items", "value")):
        notes.append(
            f"The {exact(100 * rate)}% also applies to goods in transit, and to stock that has no "
            "holding cost of its own."
        )
    if any(chain.column("plants", "stock_value")):
        notes.append(f"It replaces the safety stock that the {_kind(chain).name}s have now.")
    return tuple(notes)


SAFETY_STOCK = Form(
    "safety-stock",
    "Safety stock",
    "Count the stock that fewer, larger depots would save. This makes a solve slower, so it is "
    "best added in a variant.",
    "plants",
    (
        Question(
            number(
                "stock_value",
                "Safety stock today",
                "The value of today's safety stock, at all depots together.",
                "money",
            )
        ),
        share(
            "carrying_rate",
            "Cost in a year",
            "What stock costs in a year, as a share of its value.",
            "as in settings",
            2,
        ),
        Question(
            number(
                "pooling",
                "Pooling",
                "Stock grows with volume to this power. 0.5 is the square root law.",
                blank="as in settings",
                maximum=1,
            )
        ),
        Question(
            number(
                "volumes",
                "Volumes",
                "The capacity that each site uses today.",
                "per period",
                "none",
            ),
            "by name",
            names=_sites,
        ),
    ),
    _safety_stock,
)
