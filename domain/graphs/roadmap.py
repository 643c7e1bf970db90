"""A roadmap's tree as a graph, with a node for now and one for each box of later steps."""

from collections.abc import Sequence

import networkx as nx

from domain.results.roadmap import Roadmap, Step
from domain.results.roadmap_tree import Fork, Room, roadmap_tree

NOW = "now"


def roadmap_graph(roadmap: Roadmap, room: Room) -> nx.DiGraph:
    """Each node has its `column` (0 is now), `steps`, `condition`, `probability` and `scenarios`.

    The steps that all scenarios take are a branch of their own, which comes first.
    """
    tree = roadmap_tree(roadmap, room)
    titles = [" to ".join(dict.fromkeys((own[0], own[-1]))) for own in tree.columns]
    graph = nx.DiGraph(titles=["Now", *titles], left_out=tree.left_out, later=tree.later)

    def add(parent: str | None, column: int, steps: Sequence[Step], fork: Fork | None) -> str:
        key = f"step {len(graph)}" if parent else NOW
        scenarios = fork.scenarios if fork else (*roadmap.chances,)
        condition = fork.condition if fork else ""
        graph.add_node(
            key,
            kind="step",
            name=f"{graph.graph['titles'][column]} {condition}".strip(),
            column=column,
            steps=steps,
            condition=condition,
            probability=roadmap.chance(scenarios),
            scenarios=scenarios,
            is_shared=fork is None,
        )
        if parent:
            graph.add_edge(parent, key)
        return key

    def add_forks(parent: str, forks: Sequence[Fork]) -> None:
        for fork in forks:
            add_forks(add(parent, fork.column + 1, fork.steps, fork), fork.children)

    last = add(None, 0, (), None)
    for column, steps in tree.shared.items():
        last = add(last, column + 1, steps, None)
    add_forks(NOW, tree.forks)
    return graph
