"""Charts from matplotlib, in several of its styles."""

from pathlib import Path

import matplotlib
import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure as Drawing

from charts.data import Chart, Dice, Figure

STYLES = ["default", "default", "ggplot", "seaborn-v0_8-whitegrid", "seaborn-v0_8-white", "bmh", "classic"]


def draw(chart: Chart, dice: Dice, path: Path) -> Figure:
    with matplotlib.style.context(dice.choice(STYLES)):
        matplotlib.rc("font", size=chart.points, family=dice.choice(["sans-serif", "serif"]))
        matplotlib.rc("pdf", fonttype=dice.choice([3, 42]))
        drawing = Drawing((chart.width / 25.4, chart.height / 25.4), layout="constrained")
        canvas, axes = FigureCanvasAgg(drawing), drawing.subplots()
        plot(axes, chart, dice)
        axes.set(xlabel=chart.x_title, ylabel=chart.y_title)
        if dice.chance(0.35):
            axes.spines[["top", "right"]].set_visible(False)
        if dice.chance(0.35):
            axes.grid(True, axis=dice.choice(["both", "y"]))
        if axes.get_legend_handles_labels()[0] and dice.chance(0.85):
            place, frame = dice.choice(["inside", "right", "below"]), dice.chance(0.5)
            if place == "inside" and chart.kind != "pie":
                axes.legend(frameon=frame)
            elif place == "below":
                drawing.legend(loc="outside lower center", ncols=2 + dice.chance(0.5), frameon=frame)
            else:
                drawing.legend(loc="outside right center", frameon=frame)
        title = axes.set_title(chart.title)
        drawing.savefig(path, facecolor="white")
        canvas.draw()  # type: ignore[no-untyped-call]
        title_height = (1 - title.get_window_extent().y0 / drawing.bbox.height) * chart.height
    return Figure(path, chart.width, chart.height, title_height if chart.title else 0)


def plot(axes: Axes, chart: Chart, dice: Dice) -> None:
    if chart.kind == "bar":
        bars(axes, chart, dice)
    elif chart.kind == "box":
        axes.boxplot(list(chart.series.values()), tick_labels=list(chart.series), patch_artist=dice.chance(0.5))
    elif chart.kind == "pie":
        [values] = chart.series.values()
        ring, percent = {"width": dice.choice([1, 1, 0.45])}, dice.choice([None, "%.0f%%"])
        distance = dice.choice([1.1, None])
        axes.pie(
            values,
            labels=chart.categories,
            labeldistance=distance,
            colors=chart.colours,
            autopct=percent,
            wedgeprops=ring,
        )
    else:
        marker, line = dice.choice(["o", "s", "x", "."]), dice.choice(["-", "-", "-", "--", ":", "-o"])
        for (name, values), colour in zip(chart.series.items(), chart.colours, strict=False):
            if chart.kind == "scatter":
                axes.scatter(dice.walk(len(values), 10), values, label=name, color=colour, marker=marker)
            elif chart.kind == "step":
                axes.step(range(len(values)), values, label=name, color=colour)
            else:
                axes.plot(values, line, label=name, color=colour)


def bars(axes: Axes, chart: Chart, dice: Dice) -> None:
    is_stacked, lies, has_values = dice.chance(0.3), dice.chance(0.35), dice.chance(0.3)
    places, base = np.arange(len(chart.categories)), np.zeros(len(chart.categories))
    thickness = 0.8 if is_stacked else 0.8 / len(chart.series)
    for index, (name, values) in enumerate(chart.series.items()):
        shift = 0 if is_stacked else (index + 0.5) * thickness - 0.4
        add = axes.barh if lies else axes.bar
        drawn = add(places + shift, values, thickness, base, label=name, color=chart.colours[index])
        if has_values:
            axes.bar_label(drawn, fmt="%.0f", label_type="center" if is_stacked else "edge")
        if is_stacked:
            base = base + values
    if lies:
        axes.set_yticks(places, chart.categories)
    else:
        axes.set_xticks(places, chart.categories, rotation=dice.choice([0, 0, 45, 90]))
