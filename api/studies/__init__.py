"""The kinds of analysis. The commands, the window and the reports loop over KINDS."""

from api.studies import (
    alternatives,
    analyze,
    baseline,
    evaluate,
    frontier,
    limits,
    roadmap,
    savings,
    solve,
    stress,
    sweep,
)

# In the order in which a report works out what it is missing.
KINDS = [
    evaluate.KIND,
    savings.KIND,
    baseline.KIND,
    alternatives.KIND,
    limits.KIND,
    sweep.KIND,
    analyze.KIND,
    roadmap.KIND,
    frontier.KIND,
    stress.KIND,
    solve.KIND,
]


class StudyMethods:
    """Each kind's function takes a project in place of a chain, so it is a project's method too."""

    solve = solve.solve
    evaluate = evaluate.evaluate
    analyze = analyze.analyze
    frontier = frontier.frontier
    alternatives = alternatives.alternatives
    limits = limits.limits
    roadmap = roadmap.roadmap
    sweep = sweep.sweep
    savings = savings.savings
    stress = stress.stress
    baseline = baseline.baseline
