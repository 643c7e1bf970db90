"""Building a laid-out diagram from a chain and, optionally, a design or a run."""

from dataclasses import dataclass, replace

import networkx as nx

from domain import graphs
from domain.data.chain import Chain
from domain.data.kinds import SITE_KINDS
from domain.data.problems import InputError
from domain.resolving.size import oversize
from domain.results.aim import Aim
from domain.results.design import Design
from domain.results.run import Run
from domain.results.statuses import is_proved_best
from domain.wording import count
from reporting.diagrams import styling
from reporting.diagrams.captions import edge_tip, node_tip
from reporting.diagrams.fitting import enlarged_if_small, fit_tiered
from reporting.diagrams.grouping import grouped
from reporting.diagrams.map_drawing import MapScene, draw_map, draw_zoomed
from reporting.diagrams.roadmap_drawing import draw_roadmap
from reporting.diagrams.scene import MARGIN, Area, EdgeFinder, PageSetup, Scene
from reporting.diagrams.tier_drawing import draw_tiered
from reporting.diagrams.view import KINDS, NothingToDraw, View
from reporting.fonts import add_fonts_for
from reporting.style import LIGHT, Palette, drawing_lock, shorten

_TITLE_AND_LEGEND_HEIGHT = 136.0
_MOST_BOXES, _MOST_LINKS = 1200, 12_000  # a larger diagram must be grouped


@dataclass(frozen=True, eq=False)
class Diagram:
    graph: nx.DiGraph  # with every node
    shown: nx.DiGraph  # as it is drawn, perhaps with groups
    scene: Scene
    title: str
    subtitle: str
    finder: EdgeFinder
    map: MapScene | None = None

    @property
    def has_groups(self) -> bool:
        return any(members for _, members in self.shown.nodes(data="members"))

    def target_at(self, x: float, y: float, reach: float) -> str | tuple[str, str] | None:
        """The node at a point of the scene, or else an edge within reach of it."""
        if self.map and not self.map.projection.frame.contains(x, y):
            return None
        return self.scene.node_at(x, y) or self.finder.at(x, y, reach)

    def tip(self, target: str | tuple[str, str]) -> str:
        parts = self.shown.nodes if isinstance(target, str) else self.shown.edges
        if own := parts[target].get("tip"):
            return str(own)
        if isinstance(target, str):
            return self.shown.nodes[target].get("tip") or node_tip(self.shown, target)
        return edge_tip(self.shown, target)

    def whole(self, width: float, height: float) -> Area:
        """The window that shows the whole diagram on a page of this size, in points. For a map it
        includes room for the title and the legend that `closer` adds."""
        if self.map is None:
            return Area(0, 0, self.scene.width, self.scene.height)
        frame = self.map.projection.frame
        across, down = max(width - 2 * MARGIN, 60), max(height - _TITLE_AND_LEGEND_HEIGHT, 60)
        step, (x, y) = max(frame.width / across, frame.height / down), frame.centre
        return Area(x - step * width / 2, y - step * (height / 2 - 6), step * width, step * height)

    def closer(self, window: Area, width: float) -> "Diagram":
        """Redraw one window of a map, `width` points wide, with its title."""
        assert self.map
        page = PageSetup(width, window.height * width / window.width - 15, is_fixed=True)
        with drawing_lock:
            drawn = draw_zoomed(self.map, window, page)
            styling.add_notes(drawn.scene, most_lines=1)
            styling.add_title(drawn.scene, self.title, self.subtitle)
        return replace(self, scene=drawn.scene, finder=EdgeFinder(drawn.scene), map=drawn)


@dataclass(frozen=True, eq=False)
class Fitted:
    """A diagram sized for a page or a slide. The page prints the title and the notes itself."""

    scene: Scene
    title: str
    subtitle: str  # which flows it shows, if any
    notes: tuple[str, ...]  # sentences that say what was left out or grouped


def build(
    chain: Chain,
    view: View,
    run: Run | None = None,
    design: Design | None = None,
    palette: Palette = LIGHT,
) -> Diagram:
    """Lay out a diagram. `design` is used only if there is no run."""
    is_current = run is None or run.is_of(chain)
    if view.kind == "roadmap":
        return _roadmap(chain, view, run, is_current, palette)
    graph = shown = _graph(chain, view, run, design, is_current)
    title, subtitle = _title(chain, view), _subtitle(graph, view, run, design, is_current)
    with drawing_lock:
        add_fonts_for(chain)
        drawn = draw_map(graph, palette, _map_page(graph)) if view.kind == "map" else None
        if drawn:
            scene = drawn.scene
        else:
            shown, notes = _graph_to_draw(graph, view)
            scene = draw_tiered(shown, palette, PageSetup())
            scene.notes[:0] = notes
        styling.add_notes(scene)
        styling.add_title(scene, title, subtitle)
    return Diagram(graph, shown, scene, title, subtitle, EdgeFinder(scene), drawn)


def _roadmap(
    chain: Chain, view: View, run: Run | None, is_current: bool, palette: Palette
) -> Diagram:
    with drawing_lock:
        add_fonts_for(chain)
        graph, scene = draw_roadmap(run, palette, PageSetup(), in_full=not view.grouped)
        title, subtitle = (
            _title(chain, View(view.kind)),
            _subtitle(graph, view, run, None, is_current),
        )
        styling.add_title(scene, title, subtitle)
        styling.add_notes(scene)
    return Diagram(graph, graph, scene, title, subtitle, EdgeFinder(scene))


def fitted(
    chain: Chain, view: View, run: Run | None, width: float, height: float, palette: Palette = LIGHT
) -> Fitted:
    """The picture that reads best when it is scaled into `width` by `height` points.

    `chain` may differ from the run's by its coordinates only.
    """
    margin = 1.0 if view.kind in ("map", "roadmap") else 6.0
    page = PageSetup(width, height, top=1.0, margin=margin, is_fixed=True)
    with drawing_lock:
        if view.kind == "roadmap":
            scene = draw_roadmap(run, palette, page)[1]
        elif view.kind == "map":
            graph = _graph(chain, view, run, None, is_current=True)
            scene = draw_map(graph, palette, enlarged_if_small(page)).scene
        else:
            scene = fit_tiered(_graph(chain, view, run, None, is_current=True), palette, page)
    subtitle = _flows_summary(run, view, is_current=True) if run else ""
    return Fitted(scene, _title(chain, view), subtitle, tuple(scene.notes))


def _graph(
    chain: Chain, view: View, run: Run | None, design: Design | None, is_current: bool
) -> nx.DiGraph:
    """The graph for a view. Flows always use the run's own data, even if the chain has changed."""
    design = run.design if run else design
    if problems := oversize(chain):
        raise InputError(problems)
    if view.kind == "flows":
        if run is None or run.design is None or run.plan is None:
            remedy = "Flows come from the plan of a finished run. Solve the study first."
            raise NothingToDraw("There are no flows yet", remedy)
        graph = graphs.flow_graph(run, view.scenario, view.period, view.product, view.units_of)
    elif view.kind == "bom":
        graph = graphs.bom_graph(chain, design, view.product)
    elif view.kind == "map" and run and run.plan and is_current:
        graph = graphs.network_with_flows(run, product=view.product)
        graphs.set_coordinates(graph, chain)
    else:
        graph = graphs.network_graph(chain, design, view.product, run)
    graph = graphs.design_only(graph) if view.design_only else graph
    _raise_if_empty(graph, view, has_design=bool(design))
    return graph


def _graph_to_draw(graph: nx.DiGraph, view: View) -> tuple[nx.DiGraph, list[str]]:
    if view.grouped:
        return grouped(graph, unfolded=view.unfolded)
    if (links := graphs.link_count(graph)) > _MOST_LINKS or len(graph) > _MOST_BOXES:
        sizes = f"{count(len(graph), 'box', 'boxes')} and {count(links, 'link')}"
        raise InputError(f"Without groups it has {sizes}. Keep the groups, or choose one product.")
    return graphs.with_every_link(graph), []


def _map_page(graph: nx.DiGraph) -> PageSetup:
    """A map with more sites is larger, up to a size that is still readable on a page."""
    sites = sum(
        node["state"] != "unused" for _, node in graph.nodes(data=True) if "latitude" in node
    )
    growth = min(max(1.0, (sites / 60) ** 0.5), 1.35)
    return PageSetup(900 * growth, 580 * growth)


def _raise_if_empty(graph: nx.DiGraph, view: View, has_design: bool) -> None:
    if not graph and view.units_of:
        raise NothingToDraw(f"No link carries {view.units_of}", "Choose another item, or money.")
    if not graph and has_design and (view.design_only or view.kind == "flows"):
        if view.product:
            raise NothingToDraw(
                f"The design does not make {view.product}", "Choose another product."
            )
        raise NothingToDraw("The design opens nothing", "The network shows the candidates.")
    if not graph and view.kind == "bom":
        raise NothingToDraw("There are no items yet", "Add products and raw materials.", "items")
    if not graph:
        raise NothingToDraw("There are no sites yet", "Add plants, vendors and markets.", "plants")
    if view.kind == "map" and not any("latitude" in node for _, node in graph.nodes(data=True)):
        remedy = "Fill in latitude and longitude, or use Find coordinates, in plants and markets."
        raise NothingToDraw("No site has coordinates", remedy, "plants")


def _title(chain: Chain, view: View) -> str:
    title = KINDS[view.kind] + (f" for {shorten(view.product, 40)}" if view.product else "")
    return title + (f": {shorten(chain.name, 60)}" if chain.name else "")


def _subtitle(
    graph: nx.DiGraph, view: View, run: Run | None, design: Design | None, is_current: bool
) -> str:
    parts = [f"Variant {shorten(run.variant)}"] if run and run.variant else []
    if run and run.design:
        parts += _run_summary(run, view, is_current)
    elif design:
        parts.append("A given design")
    elif view.kind == "bom":
        parts.append(f"{count(len(graph), 'item')}, from raw materials to end products")
    else:
        kinds = [kind for _, kind in graph.nodes(data="kind")]
        sites = [count(kinds.count(k), k) for k in SITE_KINDS if k in kinds]
        parts.append(f"The candidates: {', '.join(sites)}")
    return "  ·  ".join(parts)


def _run_summary(run: Run, view: View, is_current: bool) -> list[str]:
    status = "Optimal design" if is_proved_best(run) else "Best design found, not proved optimal"
    parts = ["A given design" if run.kind == "evaluate" else status]
    if not is_current:
        parts = ["An earlier design: the data has changed since"]
    elif run.settings.cvar_weight and run.kind == "solve":
        parts[0] += " with a weight on risk"
    if run.expected_profit is not None:
        aim = Aim.of(run.chain)
        parts.append(f"{aim.expected} {aim.money(run.expected_profit)}")
    return [*parts, *filter(None, [_flows_summary(run, view, is_current)])]


def _flows_summary(run: Run, view: View, is_current: bool) -> str:
    is_money = not view.units_of and run.chain.setting("discount_rate")
    undiscounted = ", not discounted" if is_money else ""
    if view.kind == "flows":
        when = f"in {shorten(view.period)}" if view.period else "over all periods"
        scenario = view.scenario and f"Flows {when}, scenario {shorten(view.scenario, 40)}"
        return (scenario or f"Expected flows {when}") + undiscounted
    has_flows = view.kind == "map" and run.plan and is_current
    return f"Expected demand and flows over all periods{undiscounted}" if has_flows else ""
