"""Diagrams from Graphviz, with and without boxes and arrowheads."""

import subprocess
from pathlib import Path

from charts.data import PALETTES, Dice, Figure


def draw(dice: Dice, path: Path) -> Figure:
    names = dice.names(dice.randint(3, 9))
    shape = dice.choice(["box", "box", "ellipse", "plaintext", "plaintext"])
    style = "solid" if shape == "plaintext" else dice.choice(["solid", "solid", "rounded", "filled"])
    lines = [
        f"digraph {{ size = '6.6,4.6'; margin = 0; rankdir = {dice.choice(['TB', 'LR'])}",
        f"splines = {dice.choice(['spline', 'line', 'ortho'])}",
        f"node [shape = {shape}, style = {style}, fontname = '{dice.choice(['Helvetica', 'Times'])}', fontsize = 11]",
        f"edge [arrowhead = {dice.choice(['normal', 'none', 'vee', 'none'])}, fontsize = 10]",
    ]
    colours, has_labels = dice.choice([["#dddddd"], PALETTES[2][:3]]), dice.chance(0.3)
    for index, name in enumerate(names):
        lines.append(f"'{name}' [fillcolor = '{dice.choice(colours)}']")
        for _ in range(0 if index == 0 else 1 + dice.chance(0.2)):
            label = dice.choice(["yes", "no", ""]) * has_labels
            lines.append(f"'{dice.choice(names[:index][-3:])}' -> '{name}' [xlabel = '{label}']")
    source = "\n".join([*lines, "}"]).replace("'", '"')
    command = ["dot", f"-T{path.suffix[1:]}", "-o", str(path), "-Tplain"]
    plain = subprocess.run(command, input=source, text=True, check=True, capture_output=True).stdout
    # The first line gives the scale, and the size in inches without the four points of padding.
    scale, width, height = (float(word) for word in plain.split()[1:4])
    return Figure(path, (width + 8 / 72) * scale * 25.4, (height + 8 / 72) * scale * 25.4)
