"""What a report is about, with the figures that several of its sections need."""

from functools import cached_property

from domain.checks.exploits import exploits
from domain.comparisons.close_calls import Alternative, close_calls
from domain.comparisons.study import Study
from domain.comparisons.sweeps import Swing, swings_of
from domain.finance.business_case import BusinessCase, business_case
from domain.finance.cash import Cash, cash_flow
from domain.results.aim import Aim
from domain.results.summary import expected_accounts
from reporting.diagrams.diagram import Fitted, fitted
from reporting.diagrams.view import View
from reporting.report.blocks import Paper
from reporting.style import Palette
from reporting.text.report_facts import horizon


class Subject:
    def __init__(self, study: Study, paper: Paper, palette: Palette) -> None:
        self.study, self.run, self.paper, self.palette = study, study.run, paper, palette
        self.aim, self.horizon = Aim.of(study.run.chain), horizon(study.run.chain)

    @property
    def is_operating(self) -> bool:
        return bool(self.run.scenarios and self.run.design and not self.run.design.opens_nothing)

    @cached_property
    def has_revenue(self) -> bool:
        """False in a cost study, and where negative prices stand for the cost of delivery."""
        accounts = expected_accounts(self.run)
        return accounts is not None and accounts.revenue > 0

    @cached_property
    def cautions(self) -> list[str]:
        """Where the result rests on something that is free by accident."""
        return exploits(self.run)

    @cached_property
    def cash(self) -> Cash | None:
        return cash_flow(self.run)

    @cached_property
    def case(self) -> BusinessCase | None:
        return business_case(self.run, self.study.today, self.study.as_is)

    @property
    def cash_against_today(self) -> Cash | None:
        return self.case.cash if self.case and not self.case.changes_nothing else None

    @cached_property
    def calls(self) -> list[Alternative]:
        return close_calls(self.run)

    @cached_property
    def swings(self) -> list[Swing]:
        return swings_of(self.run)

    def picture(self, kind: str, width: float, height: float) -> Fitted:
        return fitted(self.run.chain, View(kind), self.run, width, height, self.palette)
