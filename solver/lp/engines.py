"""Opens an engine by its name, and imports only the one that is used."""

from solver.lp.interface import Lp, MipRequest, MipState
from solver.program.two_stage import Check, Floats, LinearProgram, never_stop


def lp_class(engine: str) -> type[Lp]:
    if engine == "highs":
        from solver.lp.highs import HighsLp

        return HighsLp
    from solver.lp.scip import ScipLp

    return ScipLp


def open_lp(program: LinearProgram, engine: str, check: Check = never_stop) -> Lp:
    return lp_class(engine)(program, check)


def solve_mip(program: LinearProgram, engine: str, request: MipRequest) -> MipState:
    """Solve a MIP with the engine's own branch and cut."""
    if engine == "highs":
        from solver.lp.highs import solve_with_highs

        return solve_with_highs(program, request)
    from solver.lp.scip_mip import solve_with_scip

    return solve_with_scip(program, request)


def interior_solution(program: LinearProgram, check: Check) -> Floats | None:
    """Solve an LP roughly, by the interior point method. Only HiGHS has one."""
    from solver.lp import highs

    return highs.interior_solution(program, check)
