from tests.solver.lagrange.studies import by_prices

__all__ = ["by_prices"]
