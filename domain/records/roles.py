"""The kinds of file in a company's records, and the roles that their columns can have."""

SHIPMENTS, PRODUCTS, SITES, CUSTOMERS, RATES = "shipments products sites customers rates".split()  # noqa: SIM905
FILE_TITLES = {
    SHIPMENTS: "Shipment lines",
    PRODUCTS: "Products",
    SITES: "Sites",
    CUSTOMERS: "Customers",
    RATES: "Rate card",
}
ADDRESS = {
    "town": "Town",
    "postcode": "Postcode",
    "region": "Region",
    "country": "Country",
    "latitude": "Latitude",
    "longitude": "Longitude",
}
# For each kind of file: each role, and its title.
ROLES: dict[str, dict[str, str]] = {
    SHIPMENTS: {
        "date": "Date",
        "shipment": "Shipment number",
        "type": "Type of line",
        "status": "Status",
        "origin": "Ship-from site",
        "customer": "Customer or ship-to",
        "to_site": "Receiving site",
        "product": "Product",
        "family": "Product family",
        "quantity": "Quantity",
        "quantity_unit": "Unit of quantity",
        "weight": "Weight",
        "weight_unit": "Unit of weight",
        "pallets": "Pallets",
        "freight": "Freight paid",
        "currency": "Currency",
        "distance": "Distance",
        "customer_name": "Ship-to name",
        **{role: f"Ship-to {role}" for role in ADDRESS},
        "origin_name": "Ship-from name",
        **{f"origin_{role}": f"Ship-from {role}" for role in ADDRESS},
    },
    PRODUCTS: {
        "product": "Product",
        "family": "Product family",
        "weight": "Weight of one unit",
        "weight_unit": "Unit of weight",
        "per_pallet": "Units on a pallet",
        "per_case": "Units in a case",
        "cost": "Cost of one unit",
        "price": "Price of one unit",
        "made_at": "Made at",
    },
    SITES: {
        "site": "Site",
        "name": "Name",
        "kind": "Plant, depot or vendor",
        **ADDRESS,
        "capacity": "Capacity",
        "fixed_cost": "Fixed cost",
        "handling": "Handling cost",
        "closing_cost": "Closing cost",
    },
    CUSTOMERS: {"customer": "Customer", "name": "Name", **ADDRESS},
    RATES: {
        "distance": "Up to distance",
        "weight": "Up to weight",
        "rate": "Rate",
        "min_charge": "Minimum charge",
    },
}
# A file needs one role of each of these sets.
NEEDED: dict[str, tuple[tuple[str, ...], ...]] = {
    SHIPMENTS: (
        ("origin", "origin_name", "origin_town", "origin_postcode"),
        ("customer", "customer_name", "town", "postcode"),
        ("quantity", "weight", "pallets"),
    ),
    PRODUCTS: (("product",),),
    SITES: (("site", "name"),),
    CUSTOMERS: (("customer", "name"),),
    RATES: (),
}
FIGURES = ("quantity", "weight", "pallets", "freight", "distance")  # of a shipment line
