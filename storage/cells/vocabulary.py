"""The synonyms that planners use for our tables and columns."""

from domain.data.tables import TABLES, Column


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split(", "))


_PLANTS = _words("plant, factory, factories, site, facility, facilities, location")
DEPOTS = _words("depot, warehouse, dc, distribution centre, distribution center, hub")
MATERIALS = _words("material, raw material, part, component")
PRODUCTS = _words("product, finished good, end product")
DISTANCES = _words("distance, distance matrix")
_CUSTOMERS = _words("market, customer, client, region, store, demand point")
_FREIGHT = _words(
    "freight, freight cost, freight rate, transport, transport cost, transportation, "
    "transportation cost, shipping, shipping cost"
)
_RUNNING = _words(
    "running cost, opex, op cost, operating cost, operation cost, operational cost, "
    "operating expense, overhead, overhead cost, rent, lease cost, annual cost, yearly cost"
)
_PER_DISTANCE = _words("cost per km, cost per mile, rate per km, rate per mile, cost per distance")

TABLE_WORDS = {
    "settings": _words("parameter"),
    "periods": _words("year, horizon"),
    "scenarios": _words("future"),
    "plants": (*_PLANTS, *DEPOTS, "candidate site"),
    "capacity_levels": _words("capacity, capacities, plant capacity"),
    "closings": _words("closure, site closing, site closure, plant closure, closing option"),
    "vendors": _words("supplier"),
    "markets": _CUSTOMERS,
    "items": (*PRODUCTS, *MATERIALS, "sku", "article"),
    "bom": _words("recipe"),
    "sources": _words("sourcing, supply, production cost"),
    "lanes": (*_FREIGHT, *DISTANCES, *_words("route, inbound, inbound freight, cost, cost matrix")),
    "demand": _words("forecast, demand forecast, sales forecast, customer demand, order"),
    "prices": _words("price list, sales price, selling price"),
    "deliveries": _words("delivery, delivery cost, outbound, outbound freight"),
    "modes": _words("shipping mode, freight mode, mode of transport, modes of transport"),
    "rate_cards": _words("rate table, freight rate card"),
    "duties": _words(
        "duty, tariff, customs, customs duty, customs duties, import duty, import duties"
    ),
    "limits": _words("constraint, rule"),
}

# The names of sheets that list one kind of item or site.
KIND_WORDS = {"product": PRODUCTS, "raw": MATERIALS, "depot": DEPOTS}
# The headers of a column of names, by the table that defines those names.
_NAMES = {
    "plants": (*_PLANTS, *DEPOTS),
    "vendors": _words("vendor, supplier"),
    "markets": (*_CUSTOMERS, "city", "ship to"),
    "items": _words("item, product, sku, article, material, part"),
    "periods": _words("fiscal year, fy, yr, quarter, month"),
    "scenarios": _words("future, case"),
    "modes": _words("transport mode, shipping mode, mode of transport, transport type"),
}
_COLUMN_WORDS = {
    "origin": _words("source, ship from"),
    "site": _words("source"),
    "destination": (*_CUSTOMERS, "ship to", "dest"),
    "key": _words("parameter, name"),
    "probability": _words("likelihood, chance"),
    "kind": _words("type"),
    "level": _words("tier, step"),
    "capacity": _words("max capacity, supply, throughput"),
    "investment": _words("capex, capital cost"),
    "running_cost": tuple(f"{fixed}{words}" for fixed in ("", "fixed ") for words in _RUNNING),
    "holding_cost": _words("storage cost, inventory cost, carrying cost"),
    "distance_cost": _PER_DISTANCE,
    "distance": _words("km, mile, metre, meter, dist"),
    "shortage_cost": _words("penalty, penalty cost"),
    "unit_profit": _words("sales price, selling price, unit price, net price, revenue, margin"),
    "factor": _words("multiplier"),
    "town": _words("city"),
    "postcode": _words("postal code, zip, zip code"),
    "region": _words("state, province"),
    "country": _words("country code"),
    "family": _words("product family, product group, category"),
    "stock_value": _words("safety stock value, inventory value"),
    "load": _words("payload, shipment weight, shipment size"),
    "trip_cost": _words("cost per trip, cost per shipment, cost per load"),
    "transit_days": _words("lead time, transit time, transit"),
    "emissions": _words("co2, co2e, carbon, emission factor, co2 emission, co2e emission"),
    "weight_cost": _words("rate, cost, price"),
    "up_to_distance": _words("distance, max distance, zone"),
    "up_to_weight": _words("weight, max weight, weight break"),
    "within": _words("distance, max distance"),
    "within_days": _words("day, lead time"),
}
_UNIT_COST = _words("cost, price, unit price, variable cost, rate, tariff")
_MAKING = _words(
    "production cost, purchase cost, purchase price, handling cost, standard cost, cogs"
)
_OPENING = _words("fixed cost, total fixed cost, fixed charge, opening cost, setup cost")
_COLUMN_WORDS_IN = {
    ("bom", "product"): _words("parent, assembly, item, sku"),
    ("bom", "component"): _words("child, material, raw material, part, ingredient"),
    ("bom", "quantity"): _words("usage, amount, unit, quantity per"),
    ("demand", "quantity"): _words("demand, forecast, volume, unit, amount"),
    ("demand", "min_quantity"): _words("min demand"),
    ("capacity_levels", "depreciation"): _OPENING,
    ("expansions", "depreciation"): _OPENING,
    ("closings", "period"): _words("closing year, closing period, close in, closes in, when"),
    ("closings", "closing_cost"): _words(
        "closure cost, exit cost, cost to close, shutdown cost, cost"
    ),
    ("periods", "known"): _words("known part, branch known, branches known"),
    ("scenarios", "branch"): _words("path, branch path, scenario path, tree path"),
    ("sources", "unit_cost"): (*_UNIT_COST, *_MAKING),
    ("sources", "max_volume"): _words("max quantity, max supply, capacity"),
    ("source_costs", "unit_cost"): (*_UNIT_COST, *_MAKING),
    ("lanes", "unit_cost"): (*_UNIT_COST, *_FREIGHT),
    ("deliveries", "unit_cost"): (*_UNIT_COST, *_FREIGHT, "delivery cost"),
    ("prices", "plant"): _words("origin, from"),
    ("items", "value"): _words("unit value, customs value"),
    ("modes", "unit_cost"): (*_UNIT_COST, *_FREIGHT),
    ("actuals", "quantity"): _words("volume, unit, amount"),
    ("actuals", "freight"): (*_FREIGHT, "freight paid", "paid"),
    ("duties", "origin"): _words("origin country, country of origin, from country, exporter"),
    ("duties", "destination"): _words("country, destination country, to country, into, importer"),
    ("duties", "rate"): _words("duty, tariff, duty rate, tariff rate"),
    ("duties", "value"): _words("unit value, customs value"),
}

TOTALS = _words(
    "total, totals, totale, totaal, totalt, totaux, subtotal, sum, summe, summa, suma, soma, som, "
    "somme, somma, gesamt, insgesamt, ergebnis, gesamtergebnis, gesamtsumme, zwischensumme, "
    "razem, ogółem, celkem, spolu, összesen, toplam, yhteensä, ukupno, viso, kopā, итого, всего, "
    "разом, σύνολο, 合計, 合计, 总计, 總計, 小計, 小计, 합계, σ, ∑"
)


def column_synonyms(table: str, column: Column) -> tuple[str, ...]:
    """The column's synonyms. If two columns of a table share one, the first column gets it."""
    words = [*_COLUMN_WORDS_IN.get((table, column.name), ()), *_COLUMN_WORDS.get(column.name, ())]
    if column.is_either:  # a customer is no destination here, since the other key is for markets
        words = [word for word in words if word not in _CUSTOMERS and word != "ship to"]
    if TABLES[table].defines_names and column.key:
        return (*_NAMES.get(table, ()), *words, "id", "code")
    if sum(key.refers_to == column.refers_to for key in TABLES[table].keys) > 1:
        return tuple(words)  # “item” could be either key of a bill of materials
    return (*words, *(word for owner in column.refers_to for word in _NAMES.get(owner, ())))
