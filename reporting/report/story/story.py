"""The story's slides, in their order. Each is left out where the study has nothing for it."""

from collections.abc import Iterator

from domain.comparisons.study import is_today
from domain.results.summary import opens_nothing_so_far
from reporting.report.blocks import Cover, Spread
from reporting.report.content.subject import Subject
from reporting.report.story.assumptions import assumptions
from reporting.report.story.money import bridge, cash
from reporting.report.story.network import network
from reporting.report.story.options import options
from reporting.report.story.proposal import Proposal
from reporting.report.story.recommendation import cover, recommendation
from reporting.report.story.risks import risks
from reporting.report.story.steps import steps


def story(subject: Subject) -> Iterator[Spread | Cover]:
    """Nothing, where there is no network to propose. To cost today's is not to propose it."""
    run = subject.run
    if not subject.is_operating or opens_nothing_so_far(run) or is_today(run) or run.is_as_is:
        return
    proposal = Proposal(subject)
    yield cover(proposal)
    for slide in (recommendation, network, bridge, cash, options, risks, steps, assumptions):
        if spread := slide(proposal):
            yield spread
