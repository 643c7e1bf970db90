"""A run's title, status and settings in words."""

from domain.data.branches import has_branches
from domain.data.variants import BASE_NAME
from domain.results.run import Run, SolveSettings
from domain.results.today import AS_IS
from domain.results.what_if import DROP, FORCE
from domain.wording import count, duration, gap_text, listing, money, percent


def is_proved_best(run: Run) -> bool:
    """Neither an evaluated design's optimal plans nor a loose gap make a design the best."""
    return run.is_proved_within(SolveSettings.gap)


def is_loosely_proved(run: Run) -> bool:
    """Whether a search ended at the gap that was asked for, and that is wider than the usual."""
    return run.status == "optimal" and run.kind == "solve" and not is_proved_best(run)


def is_unproved(run: Run) -> bool:
    """Whether its result may be well short of the best answer to what it was asked."""
    return run.status != "optimal" or is_loosely_proved(run)


def status_label(run: Run) -> str:
    """A word or two, for a list or a badge."""
    if run.kind == "evaluate" and run.status in ("optimal", "infeasible"):
        return "Evaluated" if run.status == "optimal" else "Cannot be operated"
    if is_loosely_proved(run):
        return f"Within {gap_text(run.gap)}"
    return {
        "optimal": "Optimal",
        "time_limit": "Time limit",
        "stopped": "Stopped",
        "infeasible": "Infeasible",
        "failed": "Failed",
    }[run.status]


def status_sentence(run: Run) -> str:
    """How the run ended, and how far its design can be trusted."""
    if run.status == "infeasible":
        if run.kind == "solve":
            return "No design can meet all the limits in the data."
        subject = AS_IS if run.is_as_is else "This design"
        if len(run.fails_in) >= max(len(run.chain.names("scenarios")), 2):
            return f"{subject} cannot be operated in any scenario."
        if run.fails_in:
            return f"{subject} cannot be operated in {listing(run.fails_in, 4)}."
        if has_branches(run.chain):
            return (
                f"{subject} breaks a limit in the data, or no single schedule of building and "
                "closing works in all the scenarios of a branch."
            )
        return f"{subject} breaks a limit in the data."
    if not is_unproved(run):
        if run.is_as_is:
            return "Today's network, with each place supplied in the shares of the actuals."
        if run.stands_today:
            return "Today's network, with its best plan in each scenario."
        if run.kind == "evaluate":
            return "A given design, with its best plan in each scenario. A better design may exist."
        weight = run.settings.cvar_weight
        proved = "Proved optimal" + (f" for a risk weight of {percent(weight)}" if weight else "")
        if run.gap is None or run.gap < 1e-9:
            return f"{proved}: no design does better (gap 0%)."
        return f"{proved}, with a gap of {percent(run.gap).replace('<', 'under ')}."
    ending = {
        "optimal": "The gap that was asked for was reached",
        "time_limit": "The time limit was reached",
        "stopped": "Stopped",
        "failed": "The solver failed",
    }[run.status]
    if run.objective is None:
        missing = (
            "the cost of the design was worked out"
            if run.kind == "evaluate"
            else "any design was found"
        )
        return f"{ending} before {missing}."
    if run.kind == "evaluate":
        return f"{ending} before the plans of this design were proved the best."
    if run.gap is None or run.bound is None:
        return f"{ending}. This is the best design found, and it is not proved optimal."
    room = percent(run.gap).lstrip("<")
    if run.gap > 1 and not run.settings.cvar_weight:  # with a weight, the gap is no money
        room = money(abs(run.bound - run.objective), run.chain.currency)
    return (
        f"{ending}. This is the best design found, and it is not proved optimal: another may be "
        f"up to {room} better."
    )


def trust_sentence(run: Run) -> str:
    """Like `status_sentence`, for a reader who does not know solvers."""
    if run.kind == "evaluate":
        return "This design was given, not searched for. A better one may exist."
    terms = "on these figures"
    if run.settings.cvar_weight:
        terms += ", with their weight on risk"
    room = "" if run.gap is None or run.gap > 1 else percent(run.gap).lstrip("<")
    if is_unproved(run):
        better = f"up to {room} better" if room else "better"
        return f"This is the best design found. It is not proved optimal: another may be {better}."
    by = f" by more than {room}" if room and (run.gap or 0.0) > 1e-9 else ""
    return f"It is proved that, {terms}, no design does better{by}."


def settings_summary(settings: SolveSettings) -> str:
    parts = [f"{settings.method} on {'HiGHS' if settings.engine == 'highs' else 'SCIP'}"]
    parts.append(f"gap {100 * settings.gap:g}%")
    if settings.time_limit is not None:
        parts.append(f"time limit {duration(settings.time_limit)}")
    if settings.cvar_weight:
        worst = percent(1 - settings.cvar_level)
        parts.append(f"risk weight {percent(settings.cvar_weight)} on the worst {worst}")
    if settings.cluster:
        parts.append(f"cluster {settings.cluster}")
    elif settings.workers:
        parts.append(count(settings.workers, "worker"))
    return ", ".join(parts)


def findings_of(run: Run) -> list[str]:
    """The names of the further analyses that the run holds."""
    kinds = {each.what_if.parameter.what for each in run.what_ifs if each.what_if}
    found = {"analysed": run.analysis, "frontier": run.purpose == "frontier"}
    found |= {"close calls": FORCE in kinds, "limits": DROP in kinds}
    found |= {"sweeps": bool(kinds - {FORCE, DROP})}
    return [name for name, is_there in found.items() if is_there]


def run_title(run: Run) -> str:
    """The run's label, or else its variant and what was asked."""
    if run.label:
        return run.label
    subject = run.variant or BASE_NAME
    if run.kind == "evaluate":
        return f"Given design, {run.variant}" if run.variant else "Given design"
    if run.settings.cvar_weight:
        return f"{subject}, risk weight {percent(run.settings.cvar_weight)}"
    return subject
