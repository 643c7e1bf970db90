"""What a study's report still lacks, and the work that would give it."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from domain.comparisons.close_calls import reversals
from domain.comparisons.knobs import overview
from domain.comparisons.study import Study
from domain.data.chain import Chain
from domain.results.design import Design
from domain.results.run import Run
from domain.results.statuses import BASE_NAME
from domain.results.today import todays_design
from domain.results.what_if import WhatIf


class Lack(NamedTuple):
    section: str  # of the report
    title: str
    kind: Literal["solve", "evaluate", "analyze", "frontier", "alternatives", "sweep"]
    chain: Chain
    variant: str | None
    design: Design | None = None
    what_ifs: tuple[WhatIf, ...] = ()

    def about(self, run: Run) -> Run | None:
        """The run that the work begins from."""
        return run if self.kind in ("alternatives", "sweep") else None


def lacking(study: Study) -> Iterator[Lack]:
    run = study.run
    own, answered = (run.chain, run.variant), {each.what_if for each in run.what_ifs}
    if run.kind == "solve" and run.scenarios:
        if study.today is None and (today := todays_design(run.chain)):
            yield Lack("recommendation", "the gain over today", "evaluate", *own, today)
        if set(reversals(run)) - answered:
            yield Lack("calls", "the close calls", "alternatives", *own)
        if asked := tuple(each for each in overview(run.chain) if each not in answered):
            yield Lack("sweeps", "the factors that matter most", "sweep", *own, None, asked)
        if len(run.scenarios) > 1 and run.analysis is None:
            yield Lack("risk", "the gain over planning for the average", "analyze", *own)
        if len(run.scenarios) > 1 and not study.is_traced:
            yield Lack("risk", "the risk frontier", "frontier", *own)
    for at, (name, solved, chain) in enumerate(study.variants):
        if solved is None:
            title = f"the variant {name}" if at else BASE_NAME.lower()
            yield Lack("variants", title, "solve", chain, name if at else None)
