"""What every producer is asked to draw, and what it answers."""

import math
import random
from dataclasses import dataclass
from pathlib import Path

WORDS = (
    "Boiler Chiller Freezer Intake Outlet Pump Valve Mixer Dryer Press Oven Tank Filter Hopper Cooler Kiln Line Store"
).split()
QUANTITIES = ["Temperature (°C)", "Pressure in bar", "kWh", "Units made", "Flow (l/min)", "Share of the total", "pH"]
TITLES = ["Readings of the last week", "Output by line", "Cold store 4", "Energy used, by month and by building"]
PALETTES = [
    ["#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#9467bd", "#8c564b"],
    ["#4472c4", "#ed7d31", "#a5a5a5", "#ffc000", "#5b9bd5", "#70ad47"],
    ["#8dd3c7", "#fdb462", "#bebada", "#fb8072", "#80b1d3", "#b3de69"],
    ["#000000", "#777777", "#aaaaaa", "#444444", "#cccccc", "#999999"],
]


@dataclass
class Figure:
    """A drawing in a file. Lengths are millimetres."""

    path: Path
    width: float
    height: float
    # A title may be set anew, so this much at the top need not stay with the rest.
    title_height: float = 0


class Dice(random.Random):
    def chance(self, share: float) -> bool:
        return self.random() < share

    def names(self, count: int) -> list[str]:
        is_long = self.chance(0.25)
        return [f"{word} {self.choice(WORDS).lower()}" if is_long else word for word in self.sample(WORDS, count)]

    def walk(self, count: int, size: float) -> list[float]:
        """Readings that drift and swing, all above zero."""
        level, swing, phase = self.uniform(0.3, 1), self.choice([0, 0.02, 0.2]), self.uniform(0, 6)
        values = []
        for step in range(count):
            level = abs(level + self.gauss(0, 0.3 / math.sqrt(count)))
            values.append(round(size * (0.25 + level + swing * math.sin(phase + 9 * step / count)), 3))
        return values


@dataclass
class Chart:
    kind: str
    width: float
    height: float
    points: float
    categories: list[str]
    series: dict[str, list[float]]
    colours: list[str]
    title: str
    x_title: str
    y_title: str


def chart(kind: str, dice: Dice) -> Chart:
    count = dice.randint(3, 6) if kind in ("bar", "pie") else dice.choice([7, 12, 30, 90])
    names = dice.names(1 if kind == "pie" else dice.randint(2, 5) if kind == "box" else dice.randint(1, 4))
    size, width = dice.choice([1, 10, 80, 5000]), dice.uniform(95, 170)
    return Chart(
        kind=kind,
        width=width,
        height=width * dice.uniform(0.45, 0.75),
        points=dice.choice([8, 9, 10, 11]),
        categories=dice.names(count) if kind in ("bar", "pie") else [str(step + 1) for step in range(count)],
        series={name: dice.walk(count, size) for name in names},
        colours=dice.choice(PALETTES),
        title=dice.choice(TITLES) * dice.chance(0.6),
        x_title=dice.choice(["Day", "Hours since the start"]) * (dice.chance(0.6) and kind != "pie"),
        y_title=dice.choice(QUANTITIES) * (dice.chance(0.7) and kind != "pie"),
    )
