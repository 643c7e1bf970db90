"""The known optima of the chains in format 2 that are kept outside the repository."""

SMALL = {
    "networks/n200": 48755.19,
    "networks/n207": -59712.99,
    "networks/n215": 10155.48,
    "networks/n216": 13679.43,
    "networks/n221": 18875.06,
    "networks/n227": -27961.15,
    "studies/williams-depots": -174000.0,
    "studies/gulf-coast": -16758018.60,
}
LARGE = {
    "studies/us-warehouses": -25592017.84,
    "studies/holmberg-p1": -8848.0,
}
HARD = {"studies/bilde-krarup-d1": -14190.0}
