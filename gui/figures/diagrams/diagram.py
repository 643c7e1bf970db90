"""From a chain, and perhaps a design or a run, to a diagram that is laid out."""

from dataclasses import dataclass

import networkx as nx

from domain import graphs
from domain.data.chain import Chain
from domain.data.kinds import SITE_KINDS
from domain.data.limits import oversize
from domain.data.problems import InputError
from domain.results.design import Design
from domain.results.run import Run
from domain.text.aim import Aim
from domain.text.statuses import is_proved_best
from domain.text.wording import count
from gui.figures.diagrams.looks import add_title
from gui.figures.diagrams.mapped import draw_map
from gui.figures.diagrams.scene import EdgeFinder, Scene
from gui.figures.diagrams.tiered import draw_tiered
from gui.figures.diagrams.view import KINDS, NothingToDraw, View
from gui.figures.diagrams.words import edge_tip, node_tip
from gui.figures.style import LIGHT, Palette, drawing_lock, shorten


@dataclass(frozen=True, eq=False)
class Diagram:
    graph: nx.DiGraph
    scene: Scene
    title: str
    finder: EdgeFinder

    def target_at(self, x: float, y: float, reach: float) -> str | tuple[str, str] | None:
        """The node at a point of the scene, or else an edge within reach of it."""
        return self.scene.node_at(x, y) or self.finder.at(x, y, reach)

    def tip(self, target: str | tuple[str, str]) -> str:
        if isinstance(target, str):
            return node_tip(self.graph, target)
        return edge_tip(self.graph, target)


def build_graph(
    chain: Chain, view: View, run: Run | None = None, design: Design | None = None
) -> nx.DiGraph:
    """`design` is for when there is no run. Flows are always drawn on the run's own data."""
    design = run.design if run else design
    if problems := oversize(chain):
        raise InputError(problems)
    if view.kind == "flows":
        if run is None or run.design is None or run.plan is None:
            remedy = "Flows come from the plan of a finished run. Solve the chain first."
            raise NothingToDraw("There are no flows yet", remedy)
        return graphs.flow_graph(run, view.scenario, view.period, view.product)
    if view.kind == "bom":
        graph = graphs.bom_graph(chain, design, view.product)
    else:
        graph = graphs.network_graph(chain, design, view.product, run)
    if view.kind == "map" and run and run.plan and run.chain == chain:
        flows = graphs.flow_graph(run, product=view.product)
        for *ends, edge in flows.edges(data=True):
            graph.edges[ends].update(edge)
    return graphs.design_only(graph) if view.design_only else graph


def build(
    chain: Chain,
    view: View,
    run: Run | None = None,
    design: Design | None = None,
    palette: Palette = LIGHT,
    titled: bool = True,
) -> Diagram:
    graph = build_graph(chain, view, run, design)
    _require_something(graph, view, has_design=bool(run.design if run else design))
    title = KINDS[view.kind] + (f" for {shorten(view.product, 40)}" if view.product else "")
    title += f": {shorten(chain.name, 60)}" if chain.name else ""
    with drawing_lock:
        scene = (draw_map if view.kind == "map" else draw_tiered)(graph, palette)
        if titled:
            add_title(scene, title, _subtitle(graph, chain, view, run, design))
    return Diagram(graph, scene, title, EdgeFinder(scene))


def _require_something(graph: nx.DiGraph, view: View, has_design: bool) -> None:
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


def _subtitle(
    graph: nx.DiGraph, chain: Chain, view: View, run: Run | None, design: Design | None
) -> str:
    parts = [f"Variant {shorten(run.variant)}"] if run and run.variant else []
    if run and run.design:
        parts += _about_run(run, chain, view)
    elif design:
        parts.append("A given design")
    elif view.kind == "bom":
        parts.append(f"{count(len(graph), 'item')}, from raw materials to end products")
    else:
        kinds = [kind for _, kind in graph.nodes(data="kind")]
        sites = [count(kinds.count(k), k) for k in SITE_KINDS if k in kinds]
        parts.append(f"The candidates: {', '.join(sites)}")
    return "  ·  ".join(parts)


def _about_run(run: Run, chain: Chain, view: View) -> list[str]:
    standing = "Optimal design" if is_proved_best(run) else "Best design found, not proved optimal"
    parts = ["A given design" if run.kind == "evaluate" else standing]
    if run.chain != chain:
        parts = ["An earlier design: the data has changed since"]
    elif run.settings.cvar_weight and run.kind == "solve":
        parts[0] += " with a weight on risk"
    if run.expected_profit is not None:
        aim = Aim.of(run.chain)
        parts.append(f"{aim.expected} {aim.money(run.expected_profit)}")
    if view.kind == "flows":
        when = f"in {shorten(view.period)}" if view.period else "over all periods"
        scenario = view.scenario and f"Units {when}, scenario {shorten(view.scenario, 40)}"
        parts.append(scenario or f"Expected units {when}")
    elif view.kind == "map" and run.plan and run.chain == chain:
        parts.append("Expected units over all periods")
    return parts


@dataclass(frozen=True, eq=False)
class Fitted:
    """A diagram for a page or a slide, which sets the title and the notes itself."""

    scene: Scene
    title: str
    subtitle: str
    notes: tuple[str, ...]  # sentences on whatever was left out or grouped


def fitted(
    chain: Chain, view: View, run: Run | None, width: float, height: float, palette: Palette = LIGHT
) -> Fitted:
    """The picture that reads best when it is scaled into `width` by `height` points."""
    diagram, notes = build(chain, view, run, palette=palette, titled=False), []
    small = min(width / diagram.scene.width, height / diagram.scene.height) < 0.6
    if small and run and run.design and not view.design_only:
        narrowed = View(view.kind, view.product, True, view.scenario, view.period)
        diagram = build(chain, narrowed, run, palette=palette, titled=False)
        notes.append("What the design does not use is left out.")
    subtitle = _subtitle(diagram.graph, chain, view, run, None)
    return Fitted(diagram.scene, diagram.title, subtitle, tuple(notes))
