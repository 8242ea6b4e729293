"""Places on the paper, and how they stand to one another."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from math import inf


@dataclass(frozen=True)
class Box:
    """It is measured in dots, on the paper as it lies after `turn` quarter turns to the left."""

    left: float
    top: float
    right: float
    bottom: float
    turn: int = 0
    text: str = ""

    def turned(self, quarters: int) -> "Box":
        box = self
        for _ in range(quarters % 4):
            box = replace(box, left=box.top, top=-box.right, right=box.bottom, bottom=-box.left)
        return replace(box, turn=(self.turn + quarters) % 4)

    @property
    def height(self) -> float:
        return self.bottom - self.top

    def across(self, other: "Box") -> float:
        """The horizontal gap, which is negative if they overlap."""
        return max(self.left, other.left) - min(self.right, other.right) if self.turn == other.turn else inf

    def down(self, other: "Box") -> float:
        return max(self.top, other.top) - min(self.bottom, other.bottom) if self.turn == other.turn else inf

    def distance(self, other: "Box", down_weight: float = 1) -> float:
        return max(self.across(other), 0) + down_weight * max(self.down(other), 0)

    def is_level(self, other: "Box") -> bool:
        return self.down(other) < -0.3 * min(self.height, other.height)

    def is_above(self, other: "Box") -> bool:
        return self.turn == other.turn and self.top < other.top and not self.is_level(other)

    def is_over(self, other: "Box") -> bool:
        return self.is_above(other) and self.across(other) < 0

    def is_before(self, other: "Box") -> bool:
        return self.is_level(other) and self.left < other.left

    def precedes(self, other: "Box") -> bool:
        return self.is_above(other) or self.is_before(other)

    def holds(self, other: "Box") -> bool:
        x, y = (other.left + other.right) / 2, (other.top + other.bottom) / 2
        return self.turn == other.turn and self.left < x < self.right and self.top < y < self.bottom


def around(boxes: Iterable[Box]) -> Box:
    lefts, tops, rights, bottoms, turns = zip(*((b.left, b.top, b.right, b.bottom, b.turn) for b in boxes), strict=True)
    return Box(min(lefts), min(tops), max(rights), max(bottoms), turns[0])


def line_number(box: Box, among: list[Box]) -> int:
    """How many lines of these boxes lie above that of one of them."""
    lines: list[Box] = []
    for other in sorted(among, key=lambda one: one.top):
        lines.append(around([lines.pop(), other]) if lines and lines[-1].is_level(other) else other)
    return sum(line.is_above(box) for line in lines)
