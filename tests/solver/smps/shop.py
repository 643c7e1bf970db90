"""A made-up problem in SMPS, small enough to solve by hand."""

from domain.results.run import SolveSettings

# Build 10 units of capacity for 12, or not; each unit of demand that is not made costs 3, not 1.
CORE = """NAME  SHOP
ROWS
 N  COST
 L  ONE
 L  CAP
 G  NEED
COLUMNS
    M1  'MARKER'  'INTORG'
    BUILD  COST  12  ONE  1
    BUILD  CAP  -10
    M2  'MARKER'  'INTEND'
    MAKE  COST  1  CAP  1
    MAKE  NEED  1
    BUY  COST  3  NEED  1
RHS
    RHS  ONE  1  NEED  5
BOUNDS
 UP BND  BUILD  1
ENDATA
"""
TIME = "TIME  SHOP\nPERIODS\n    BUILD  ONE  NOW\n    MAKE  CAP  LATER\nENDATA\n"
SCENARIOS = """SCENARIOS  DISCRETE
 SC LOW  ROOT  0.5  LATER
    RHS  NEED  4
 SC HIGH  'ROOT'  0.5  LATER
    RHS  NEED  12
"""
INDEP = "INDEP  DISCRETE\n    RHS  NEED  4  LATER  0.5\n    RHS  NEED  12  LATER  0.5\n"
BLOCKS = "BLOCKS  DISCRETE\n BL B  LATER  0.5\n  RHS  NEED  4\n BL B  LATER  0.5\n  RHS  NEED  12\n"
ADDED = "INDEP  DISCRETE  ADD\n    RHS  NEED  -1  0.5\n    RHS  NEED  7  0.5\n"
OPTIMUM = 12 + (4 + 10 + 2 * 3) / 2
ONE_WORKER = SolveSettings(workers=1)
