"""Which tables and columns a study needs. The rest are hidden, unless they hold data."""

from operator import itemgetter

from domain.data.branches import uses_branches
from domain.data.chain import Chain, fold
from domain.data.folding import folded_columns, is_folded
from domain.data.kinds import DEPOT
from domain.data.outline import Outline
from domain.data.tables import SETTINGS, TABLES
from domain.data.timing import uses_timing
from gui.editor.layouts import guidance
from gui.editor.layouts.timing_columns import TIMING_COLUMNS


def outline_of(chain: Chain, answers: Outline | None) -> Outline:
    """The answers given for a new study, extended by whatever the data now holds."""
    given = answers or Outline(has_parts=not chain.rows("items"))
    return Outline(
        given.has_parts
        or bool(chain.rows("bom"))
        or "raw" in map(fold, chain.column("items", "kind")),
        given.has_depots or bool(chain.sites(DEPOT)),
        given.has_today or any(chain.column("plants", "current_level")),
    )


def tables_in_use(chain: Chain, answers: Outline | None) -> set[str]:
    outline = outline_of(chain, answers)
    wanted = {
        name for name in TABLES if chain.rows(name) or guidance.is_needed(chain, name, answers)
    }
    wanted |= {"settings", "scenarios", "deliveries"}
    if outline.has_parts:
        wanted |= {"vendors", "bom", "lanes"}
    if outline.has_depots:
        wanted.add("lanes")
    levels = chain.column("capacity_levels", "level")
    if len(chain.rows("periods")) > 1 and any(level != 1 for level in levels):
        wanted.add("expansions")
    if answers is None:
        return wanted
    # Tables that File > New filled in stay hidden while they hold only names.
    prefilled = {"periods"} if len(chain.rows("periods")) == 1 else set()
    if len(chain.rows("items")) == 1 and not outline.has_parts:
        prefilled |= {"items", "sources"} if chain.is_cost_study else {"items"}
    return wanted - {name for name in prefilled if _has_only_names(chain, name)}


def _has_only_names(chain: Chain, table: str) -> bool:
    figures = [column.name for column in TABLES[table].values if not column.required]
    return all(cell is None for name in figures for cell in chain.column(table, name))


def columns_in_use(chain: Chain, table: str, answers: Outline | None, known: set[str]) -> set[str]:
    """The columns to show. Those in `known` are already shown and are not checked again."""
    rows, rare = chain.rows(table), _rare_columns(chain, table, outline_of(chain, answers))
    rare |= {column.name for column in folded_columns(TABLES[table])} - _called_for(chain, table)
    if answers is None:  # a study that was not typed from New has its handling costs already
        rare.add("handling_cost")
    timed = {
        c.name
        for c in TIMING_COLUMNS
        if table == "plants" and (c.name in known or uses_timing(chain))
    }
    return timed | {
        name
        for position, name in enumerate(TABLES[table].column_names)
        if name in known
        or name not in rare
        or list(map(itemgetter(position), rows)).count(None) < len(rows)
    }


def settings_in_use(chain: Chain, known: set[str]) -> set[str]:
    """The settings to show. A folded one comes out when it has a row, or a table needs it."""
    wanted = known | {fold(row[0]) for row in chain.rows("settings")}
    if chain.rows("modes"):
        wanted |= {"weight_unit", "carbon_price"}
    if any(chain.column("plants", "stock_value")):
        wanted |= {"carrying_rate", "pooling"}
    return {key for key, setting in SETTINGS.items() if key in wanted or not is_folded(setting)}


def _called_for(chain: Chain, table: str) -> set[str]:
    """The folded columns that the study's other tables and settings have a use for."""
    wanted = {"mode"} if chain.rows("modes") else set()
    if chain.rows("duties"):
        wanted |= {"country", "value"}
    if chain.setting("carrying_rate"):
        wanted |= {"value", "stock_value", "stock_volume"}
    counts_carbon = chain.setting("carbon_price") or "emissions" in chain.column(
        "limits", "measure"
    )
    if counts_carbon and table not in ("lanes", "deliveries"):  # routes have it from their mode
        wanted.add("emissions")
    if uses_branches(chain) or (uses_timing(chain) and len(chain.rows("scenarios")) > 1):
        wanted |= {"known", "branch"}
    return wanted


def _rare_columns(chain: Chain, table: str, outline: Outline) -> set[str]:
    def unless(is_wanted: object, *columns: str) -> set[str]:
        return set() if is_wanted else set(columns)

    has_periods, has_items = (len(chain.rows(name)) != 1 for name in ("periods", "items"))
    keys = unless(has_periods, "period") | unless(chain.rows("scenarios"), "scenario")
    match table:
        case "periods":
            return unless(chain.setting("discount_rate"), "years")
        case "plants":
            rare = {"min_usage", "max_products", "delivers"}
            rare |= unless(outline.has_depots, "kind", "handling_cost")
            return rare | unless(outline.has_today, "current_level", "closing_cost")
        case "capacity_levels":
            has_budget = chain.setting("initial_budget") is not None
            rare = {"force"} | unless(has_budget, "investment")
            return rare | unless(has_periods, "running_cost")
        case "vendors":
            return {"max_materials"}
        case "items":
            return {"min_sources", "max_sources", "force"}
        case "sources":
            rare = {"min_volume", "min_stock", "max_stock", "initial_stock", "force"}
            rare |= unless(has_periods and chain.carries_stock, "holding_cost")
            rare |= unless(outline.has_today, "in_use")
            return rare | unless(has_items, "capacity_usage", "fixed_cost", "max_volume")
        case "source_costs":
            return {"holding_cost", "min_stock"}
        case "lanes":
            return keys | {"distance", "max_distance"} | unless(has_items, "component")
        case "deliveries":
            return keys | {"distance"} | unless(has_items, "product")
        case "demand":
            return keys | {"min_quantity" if chain.is_cost_study else "shortage_cost"}
        case "prices":
            return keys | {"plant"}
        case "modes":
            rare = {"circuity", "max_distance", "trip_cost", "trip_distance_cost", "min_charge"}
            return rare | unless(chain.rows("rate_cards"), "load")
        case "duties":
            return keys | {"value"} | unless(has_items, "item")
        case "limits":
            return {
                "item",
                "destination",
                "mode",
                "period",
                "within_days",
                "for_each",
                "by_weight",
                "max_share",
                "penalty",
            }
    return set()
