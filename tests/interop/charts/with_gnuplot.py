"""Charts from gnuplot."""

import subprocess
from pathlib import Path

from charts.data import Chart, Dice, Figure

TITLE_MM = 8


def draw(chart: Chart, dice: Dice, path: Path) -> Figure:
    if path.suffix == ".pdf":
        terminal = f"pdfcairo size {chart.width / 10}cm,{chart.height / 10}cm font 'sans,{chart.points * 1.3}'"
    else:
        size = f"{chart.width * 96 / 25.4:.0f},{chart.height * 96 / 25.4:.0f}"
        terminal = f"svg size {size} font 'Liberation Sans,{chart.points * 1.33:.0f}'"
    script = [
        f"set terminal {terminal}; set encoding utf8; set output '{path}'",
        f"set xlabel '{chart.x_title}'; set ylabel '{chart.y_title}'",
        "set key " + dice.choice(["inside", "outside", "outside box", "below", "off"]),
        dice.choice(["", "set grid", "set border 3; set tics nomirror out", "set border 3; set tics nomirror"]),
    ]
    if chart.title:
        script.append(f"set label '{chart.title}' at screen 0.5, {1 - 3.5 / chart.height} center")
        script.append(f"set tmargin at screen {1 - (TITLE_MM + 3) / chart.height}")
    script.append("$data << END")
    for row, name in enumerate(chart.categories):
        script.append(
            f'"{name}" {dice.uniform(0, 50)} ' + " ".join(str(row_of[row]) for row_of in chart.series.values())
        )
    script.append("END")
    plots = []
    line = dice.choice(["lines", "lines lw 2", "linespoints", "lines dt 2"])
    points = dice.choice(["", "pt 7 ps 0.5", "pt 6 ps 0.6"])
    for index, name in enumerate(chart.series):
        column = index + 3
        using = {
            "line": f"0:{column} with {line}",
            "step": f"0:{column} with steps",
            "scatter": f"2:{column} with points {points}",
            "bar": f"{column}:xtic(1) with histograms",
            "box": f"({index + 1}):{column} with boxplot",
        }[chart.kind]
        plots.append(f"$data using {using} lc rgb '{chart.colours[index]}' title '{name}'")
    if chart.kind in ("bar", "box"):
        script.append("set yrange [0:*]; set style fill " + dice.choice(["solid", "solid 0.4 border", "empty"]))
    script.append("plot " + ", ".join(plots))
    subprocess.run(["gnuplot"], input="\n".join(script) + "\n", text=True, check=True, capture_output=True)
    return Figure(path, chart.width, chart.height, TITLE_MM if chart.title else 0)
