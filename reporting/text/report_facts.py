"""What the reports say about a run besides its figures."""

from domain import MADE_WITH, VERSION
from domain.data.chain import Chain
from domain.data.kinds import SITE_KINDS
from domain.results.periods import period_times
from domain.results.run import Run
from domain.results.statuses import run_title, settings_summary
from domain.wording import count, duration, listing, local_time

STALE = "The data has changed since this run. The report shows the data that the run saw."


def name_of(run: Run) -> str:
    return run.chain.name or "Supply network"


def cautions(run: Run, stale: bool) -> list[str]:
    return [text for text in (STALE if stale else "", run.message) if text]


def horizon(chain: Chain) -> str:
    """`2027 to 2031`, or `10 periods` where they are only numbered."""
    names = chain.names("periods")
    last = period_times(chain).get(names[-1]) if names else None
    if last and last.years > 1:  # its name would be read as the last year
        return f"{last.end:g} years"
    ends = dict.fromkeys(names[:1] + names[-1:])
    is_plain = any((name.isdecimal() and len(name) < 4) or len(name) > 20 for name in ends)
    if is_plain or (len(ends) < 2 and not any(map(str.isdecimal, "".join(ends)))):
        return count(len(names), "period")
    return " to ".join(ends)


def explanations(run: Run) -> list[str]:
    return [problem.describe() for problem in run.explanation]


def size_in_words(chain: Chain, scenarios: int = 0) -> str:
    counts = {kind.name: len(chain.sites(kind)) for kind in SITE_KINDS.values()}
    counts = {noun: amount for noun, amount in counts.items() if amount}
    counts |= {noun: len(chain.names(f"{noun}s")) for noun in ("item", "period")}
    counts["scenario"] = scenarios or len(chain.names("scenarios")) or 1
    return listing(count(amount, noun) for noun, amount in counts.items())


def provenance(run: Run) -> list[tuple[str, str]]:
    return [
        ("Run", f"{run_title(run)}, {local_time(run.created)}"),
        ("Data", size_in_words(run.chain, len(run.scenarios))),
        ("Method", f"{settings_summary(run.settings)}; took {duration(run.seconds)}"),
        (MADE_WITH, f"ChainPlan {VERSION}"),
    ]
