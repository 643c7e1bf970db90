"""A run as the library returns it, with its money, frames and pictures."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from html import escape
from typing import Any, NamedTuple, Self

from api import pictures
from api.frames import TableRows, frames_of
from api.jobs import JobResult
from domain.data.problems import InputError
from domain.results import risk
from domain.results import run as plain
from domain.results.accounts import Accounts
from domain.results.aim import PROFIT, Aim
from domain.results.design import Design
from domain.results.measures import MEASURES, OF_WAITING
from domain.results.statuses import status_sentence
from domain.results.summary import expected_accounts
from reporting.diagrams.view import View
from reporting.tables.measures import as_read
from reporting.text.decisions import decision_sentences, headline, profit_sentence

OUTDATED = "The data has changed since this run. Solve again."


class Measures(NamedTuple):
    rp: float | None
    lp: float | None
    ws: float | None
    ev: float | None
    eev: float | None
    sr: float | None
    vss: float | None
    evpi: float | None
    ranges: dict[str, tuple[float | None, float | None]]  # of those whose gap is open
    reasons: dict[str, str]  # for those that are None or in doubt
    ev_design: Design | None
    commit: float | None = None  # these two only in a study with branches
    foresight: float | None = None


class Costs(NamedTuple):
    """The figures of a study of cost, with the sign of costs."""

    expected: float | None
    objective: float | None
    bound: float | None  # no design costs less
    cvar: float | None  # the mean cost of the worst cases
    unchanged: float | None
    scenarios: dict[str, float]
    measures: Measures | None


class Money(NamedTuple):
    payback: str | None  # a period, or "Start" if cash is never negative. None if it ends negative
    sentence: str
    cash: TableRows
    by_period: TableRows
    by_product: TableRows
    by_market: TableRows
    by_vendor: TableRows


@dataclass(frozen=True, repr=False)
class Run(plain.Run):
    """The result of a solve or of an evaluation."""

    outdated: bool = field(default=False, compare=False)  # its project's data has changed since

    @classmethod
    def of(cls, run: plain.Run, **more: Any) -> Self:
        values = {each.name: getattr(run, each.name) for each in fields(plain.Run)}
        if run.objective is None:  # a project keeps a design that failed, but it is no result
            values["design"] = None
        return cls(**values, **more)

    @property
    def accounts(self) -> Accounts | None:
        """The revenue and each kind of cost, expected and discounted."""
        return expected_accounts(self)

    @property
    def statistics(self) -> risk.Statistics | None:
        """The statistics of the profit over the scenarios."""
        return risk.statistics(self.scenarios, self.settings.cvar_level) if self.scenarios else None

    @property
    def cvar(self) -> float | None:
        return self.statistics.cvar if self.statistics else None

    @property
    def measures(self) -> Measures | None:
        """The measures of value, such as VSS and EVPI. None unless the run was analysed."""
        return self._measures(PROFIT)

    @property
    def value(self) -> float | None:
        """In a sweep, the value that this run is for."""
        return self.what_if.value if self.what_if and self.what_if.is_of_a_sweep else None

    @property
    def costs(self) -> Costs | None:
        """The main figures as costs, and not as negative profits. None in a study of profit."""
        if not (aim := Aim.of(self.chain)).is_cost:
            return None
        profits = self.expected_profit, self.objective, self.bound, self.cvar, self.unchanged
        scenarios = {result.scenario: aim.figure(result.profit) for result in self.scenarios}
        return Costs._make([*map(aim.figure, profits), scenarios, self._measures(aim)])

    def frames(self) -> dict[str, Any]:
        """A pandas DataFrame for each table of the plan, for `periods` and for `scenarios`."""
        return frames_of(self)

    def money(self, against: "Run | None" = None) -> Money:
        """Cash, payback and margins. With `against`, the cash is what this run adds to that one."""
        from domain.finance.business_case import business_case
        from domain.finance.cash import cash_flow
        from domain.finance.margins import margins_of
        from reporting.tables import accounts, money
        from reporting.text.business_case import other_name
        from reporting.text.money import payback_sentence

        if against is not None and not isinstance(against, plain.Run):
            raise InputError("`against` takes a run. Evaluate the design first.")
        if against and not self.shares_data_with(against):
            raise InputError("`against` is a run of other data. Evaluate its design on this data.")
        case, margins = business_case(self, against), margins_of(self)
        cash = (case.cash if case else None) if against else cash_flow(self)
        if cash is None or margins is None:
            raise InputError(
                "The money figures come from a run's plan, and this run has none. Solve again."
            )
        aim, other = Aim.of(self.chain), other_name(case) if case else ""
        return Money(
            cash.payback if cash.has_outlay else accounts.START,
            payback_sentence(cash, aim, other),
            TableRows(money.cash_table(cash, aim.currency)),
            TableRows(accounts.period_accounts(self)),
            TableRows(money.margin_table(margins, "product", aim)),
            TableRows(money.margin_table(margins, "market", aim)),
            TableRows(money.spend_by_vendor(self)),
        )

    def tables(self) -> dict[str, TableRows]:
        """Service, emissions, limits and the roadmap, as far as the study has them."""
        from reporting.tables.indicators import indicator_tables
        from reporting.tables.roadmap import roadmap_tables

        tables = indicator_tables(self) | roadmap_tables(self)
        return {title: TableRows(table) for title, table in tables.items()}

    def chart(self, kind: str = "accounts", *, dark: bool = False) -> pictures.Picture:
        """One of the Results page's charts."""
        from domain.finance.cash import cash_flow
        from domain.finance.margins import margins_of
        from domain.finance.reach import distance_bands
        from reporting import charts

        aim = Aim.of(self.chain)

        def margins(by: Any) -> tuple[Any, ...]:
            found = margins_of(self)
            return charts.margins, found.lines[by] if found else (), aim

        drawings: Mapping[str, Callable[[], tuple[Any, ...]]] = {
            "accounts": lambda: (charts.accounts, self.accounts, aim),
            "scenarios": lambda: (charts.profit_by_scenario, self.scenarios, aim),
            "risk": lambda: (charts.distributions, {"This design": self.scenarios}, aim),
            "cash": lambda: (charts.cash, cash_flow(self), aim.currency),
            "products": lambda: margins("product"),
            "markets": lambda: margins("market"),
            "capacity": lambda: (charts.capacity_use, self),
            "demand": lambda: (charts.demand_served, self),
            "distances": lambda: (charts.distances, distance_bands(self)),
        }
        if kind not in drawings:
            raise InputError(f"There is no chart {kind}. The charts are {', '.join(drawings)}.")
        if self.plan is None and kind not in ("accounts", "scenarios", "risk"):
            raise InputError("This chart comes from a run's plan, and there is none. Solve again.")
        return pictures.chart(self.chain, dark, *drawings[kind]())

    def diagram(self, kind: str = "network", *, dark: bool = False) -> pictures.Picture:
        """The run's design on its own data. `chainplan.diagram` has more choices."""
        return pictures.diagram(self.chain, View(kind), self, None, dark)

    def _measures(self, aim: Aim) -> Measures | None:
        if self.analysis is None:
            return None
        found = {key: as_read(self.analysis, key, aim) for key in ("rp", *MEASURES, *OF_WAITING)}
        return Measures(
            **{key: each.value for key, each in found.items()},
            ranges={key: each.range for key, each in found.items() if each.range},
            reasons={key: each.reason for key, each in found.items() if each.reason},
            ev_design=self.analysis.ev_design,
        )

    def _repr_html_(self) -> str | None:
        figures = [profit_sentence(self)] if self.objective is not None else []
        outdated = [OUTDATED] if self.outdated else []
        said = " ".join([*figures, status_sentence(self), self.message, *outdated])
        from reporting.text.indicators import indicator_sentences
        from reporting.text.limits import limit_lines

        points = [*decision_sentences(self), *indicator_sentences(self), *limit_lines(self)]
        points += (problem.text for problem in self.explanation)
        items = "".join(f"<li>{escape(point)}</li>" for point in points)
        return f"<p><b>{escape(headline(self))}</b></p><p>{escape(said)}</p><ul>{items}</ul>"


class RunList(list[Run]):
    """The runs of an analysis that solves many times. `best` is the run for the data as it is."""

    def __init__(self, runs: Iterable[plain.Run], result: JobResult) -> None:
        super().__init__(map(Run.of, runs))
        self.best, self._outcome = Run.of(result.best), result

    def to_dict(self) -> dict[str, Any]:
        """The JSON of its command."""
        return plain.finite(self._outcome.job.kind.document(self._outcome))

    def tables(self) -> dict[str, TableRows]:
        tables = self._outcome.job.kind.tables(self._outcome.as_study())
        return {title: TableRows(table) for title, table in tables.items()}

    def chart(self, *, dark: bool = False) -> pictures.Picture:
        draw = self._outcome.job.kind.chart
        assert draw
        return pictures.chart(self.best.chain, dark, draw, self._outcome.as_study())

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickles as the plain list that earlier releases returned."""
        return list, (list(self),)
