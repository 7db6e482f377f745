"""Edge coloring of a multigraph, by the proof of Vizing's theorem."""

from collections import Counter
from collections.abc import Callable, Sequence


def color_edges(edges: Sequence[tuple[int, int]], expired: Callable[[], bool]) -> list[int] | None:
    """Colors from 0, at most the highest degree plus the highest multiplicity of them."""
    coloring = _Coloring(edges)
    for edge in range(len(edges)):
        if expired():
            return None
        while not coloring.extend(edge):
            coloring.add_color()
    return coloring.color


class _Coloring:
    def __init__(self, edges: Sequence[tuple[int, int]]) -> None:
        self.edges, self.color = edges, [-1] * len(edges)
        degrees = Counter(end for edge in edges for end in edge)
        self.colors = max(degrees.values(), default=0)
        self.missing = {vertex: set(range(self.colors)) for vertex in degrees}
        self.edge_at: dict[int, dict[int, int]] = {vertex: {} for vertex in degrees}

    def add_color(self) -> None:
        for missing in self.missing.values():
            missing.add(self.colors)
        self.colors += 1

    def extend(self, edge: int) -> bool:
        """Color one more edge by recoloring a fan around one of its ends, if the colors suffice."""
        center, first = self.edges[edge]
        # Each tip of the fan has its spoke, whose color is missing at an earlier tip.
        fan: dict[int, tuple[int, int | None]] = {first: (edge, None)}
        tips, missing_at = [first], dict[int, int]()
        for tip in tips:
            if common := self.missing[tip] & self.missing[center]:
                self._shift(fan, tip, min(common))
                return True
            for color in sorted(self.missing[tip]):
                if color in missing_at:
                    spare = min(self.missing[center])
                    # The center ends only one chain of the two colors, so one tip can swap.
                    for end in (missing_at[color], tip):
                        if self._swap_chain(end, spare, color, center):
                            self._shift(fan, end, spare)
                            return True
                missing_at[color], spoke = tip, self.edge_at[center][color]
                if (other := sum(self.edges[spoke]) - center) not in fan:
                    fan[other] = spoke, tip
                    tips.append(other)
        return False

    def _shift(self, fan: dict[int, tuple[int, int | None]], tip: int | None, color: int) -> None:
        while tip is not None:
            spoke, tip = fan[tip]
            freed = self._clear(spoke)
            self._paint(spoke, color)
            color = freed

    def _swap_chain(self, vertex: int, present: int, absent: int, center: int) -> bool:
        """Exchange two colors along the chain from a vertex, unless it ends at the center."""
        chain, color = [], present
        while (edge := self.edge_at[vertex].get(color)) is not None:
            chain.append(edge)
            vertex, color = sum(self.edges[edge]) - vertex, present + absent - color
        if vertex == center:
            return False
        for edge, color in zip(chain, [self._clear(edge) for edge in chain], strict=True):
            self._paint(edge, present + absent - color)
        return True

    def _clear(self, edge: int) -> int:
        color = self.color[edge]
        for end in self.edges[edge] if color >= 0 else ():
            del self.edge_at[end][color]
            self.missing[end].add(color)
        return color

    def _paint(self, edge: int, color: int) -> None:
        self.color[edge] = color
        for end in self.edges[edge]:
            self.edge_at[end][color] = edge
            self.missing[end].remove(color)
