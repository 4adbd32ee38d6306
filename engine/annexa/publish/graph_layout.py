"""Draws a dependency graph in layers, from the top down, with few crossings."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from itertools import combinations, pairwise
from statistics import fmean
from typing import Any

import networkx as nx

from annexa.publish.maths.boxes import width
from annexa.publish.maths.symbols import Symbol

# In points, for text of FONT_SIZE.
FONT_SIZE = 10
NODE_HEIGHT = 19
_LAYER_STEP = 42
_GAP = 9
_PAGE_WIDTH, _PAGE_HEIGHT = 470, 600
_SWEEPS = 12

Point = tuple[float, float]


@dataclass(frozen=True, slots=True)
class Placed:
    """`role` is `input`, `output`, `function` or `step`."""

    name: str
    symbol: Symbol
    role: str
    x: float
    y: float
    width: float


@dataclass(frozen=True, slots=True)
class Drawing:
    """Each edge is a run of points, to be joined by curves that are vertical at both ends."""

    nodes: tuple[Placed, ...]
    edges: tuple[tuple[Point, ...], ...]
    width: float
    height: float

    @property
    def scale_on_a_page(self) -> float:
        return min(1, _PAGE_WIDTH / self.width, _PAGE_HEIGHT / self.height)


def curves(edge: tuple[Point, ...]) -> list[tuple[Point, Point, Point]]:
    """The two control points and the end of each Bézier curve after the edge's first point."""
    return [
        ((x1, (y1 + y2) / 2), (x2, (y1 + y2) / 2), (x2, y2))
        for (x1, y1), (x2, y2) in pairwise(edge)
    ]


def laid_out(graph: Any, symbols: Mapping[str, Symbol], roles: Mapping[str, str]) -> Drawing:
    # Counting from the results keeps each quantity just above its first user.
    generations = list(nx.topological_generations(graph.reverse()))[::-1]
    place = {name: position for position, name in enumerate(graph)}
    layers: list[list[Hashable]] = [
        [*sorted(names, key=place.__getitem__)] for names in generations
    ]
    level = {name: depth for depth, names in enumerate(layers) for name in names}
    links: Any = nx.Graph()
    links.add_nodes_from(graph)
    routes = []
    for start, end in sorted(graph.edges):
        # Long edges from one quantity share their way down, as one line that branches.
        bends = [(start, depth) for depth in range(level[start] + 1, level[end])]
        for bend in bends:
            if bend not in level:
                level[bend] = bend[1]
                layers[bend[1]].append(bend)
        routes.append([start, *bends, end])
        nx.add_path(links, routes[-1])
    layers = _untangled(layers, links, level)
    widths = {
        node: width(symbols[node].box()) * FONT_SIZE + 10 if isinstance(node, str) else 0.0
        for node in level
    }
    xs = _spread(layers, links, widths)
    left = min((xs[node] - widths[node] / 2 for node in xs), default=0) - 2

    def point(node: Hashable, side: int = 0) -> Point:
        y = level[node] * _LAYER_STEP + (1 + side) * NODE_HEIGHT / 2 + 2
        return round(xs[node] - left, 1), y

    nodes = tuple(
        Placed(name, symbols[name], roles[name], *point(name), round(widths[name], 1))
        for name in graph
    )
    edges = tuple(
        (
            point(route[0], 1),
            *(point(bend, side) for bend in route[1:-1] for side in (-1, 1)),
            point(route[-1], -1),
        )
        for route in routes
    )
    right = max((xs[node] + widths[node] / 2 for node in xs), default=0) + 2
    height = max(len(layers) - 1, 0) * _LAYER_STEP + NODE_HEIGHT + 4
    return Drawing(nodes, edges, round(right - left, 1), height)


def _untangled(
    layers: list[list[Hashable]], links: Any, level: Mapping[Hashable, int]
) -> list[list[Hashable]]:
    """Sorts each layer by the mean place of its neighbours, up and down, and keeps the best."""
    best, fewest = layers, _crossings(layers, links, level)
    for sweep in range(_SWEEPS):
        layers, step = [list(layer) for layer in layers], 1 if sweep % 2 else -1
        for fixed, layer in pairwise(layers[::step]):
            place = {node: position / len(fixed) for position, node in enumerate(fixed)}
            wish = {
                node: fmean(
                    [place[other] for other in links[node] if other in place]
                    or [position / len(layer)]
                )
                for position, node in enumerate(layer)
            }
            layer.sort(key=wish.__getitem__)
        if (crossings := _crossings(layers, links, level)) < fewest:
            best, fewest = layers, crossings
    return best


def _crossings(layers: list[list[Hashable]], links: Any, level: Mapping[Hashable, int]) -> int:
    place = {node: position for layer in layers for position, node in enumerate(layer)}
    count = 0
    for layer in layers:
        down = [(place[a], place[b]) for a in layer for b in links[a] if level[b] > level[a]]
        count += sum((a - c) * (b - d) < 0 for (a, b), (c, d) in combinations(down, 2))
    return count


def _spread(
    layers: list[list[Hashable]], links: Any, widths: Mapping[Hashable, float]
) -> dict[Hashable, float]:
    """Moves each node towards its neighbours, as far as the others in its layer allow."""
    xs = dict.fromkeys(widths, 0.0)
    for _ in range(4 * _SWEEPS):
        for layer in layers:
            # A slight pull to the middle keeps the drawing from leaning.
            wishes = [0.95 * fmean([xs[other] for other in links[node]] or [0]) for node in layer]
            gaps = [(widths[a] + widths[b]) / 2 + _GAP for a, b in pairwise(layer)]
            rightwards, leftwards = list(wishes), list(wishes)
            for at, gap in enumerate(gaps):
                rightwards[at + 1] = max(rightwards[at + 1], rightwards[at] + gap)
            for at, gap in reversed(list(enumerate(gaps))):
                leftwards[at] = min(leftwards[at], leftwards[at + 1] - gap)
            xs |= {
                node: (a + b) / 2 for node, a, b in zip(layer, rightwards, leftwards, strict=True)
            }
    return xs
