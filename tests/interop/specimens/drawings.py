"""Charts that have few of the usual parts, and diagrams."""

import io
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure
from printed_pages import PROSE

from specimens.tools import page, raster

DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri"]


def report(folder: Path, name: str, svg: str) -> Path:
    return page(folder, name, f"<p>{PROSE}</p>{svg}<p>{PROSE}", "svg { display: block; margin: 8mm 0 }")


def svg_of(figure: Figure) -> str:
    file = io.StringIO()
    figure.savefig(file, format="svg")
    plt.close(figure)
    return file.getvalue()[file.getvalue().index("<svg") :]


def chart(folder: Path, name: str, figure: Figure) -> Path:
    return report(folder, name, svg_of(figure))


def charts(folder: Path) -> None:
    plt.rcParams.update({"font.size": 9, "svg.fonttype": "none", "figure.constrained_layout.use": True})
    dice = np.random.default_rng(5)
    figure, plots = plt.subplots(4, 2, figsize=(6.8, 7.5))
    for plot in plots.ravel():
        plot.plot(dice.integers(10, 90, 9), color="black")
        plot.tick_params(labelsize=6)
    chart(folder, "panels", figure)
    figure, plots = plt.subplots(1, 2, figsize=(6.8, 2), gridspec_kw={"wspace": 0.08})
    for plot in plots:
        plot.plot(dice.integers(10, 90, 9), color="black")
    chart(folder, "two-plots-side-by-side", figure)
    figure, plot = plt.subplots(figsize=(4, 1.5))
    plot.plot([3, 5, 2, 8, 6], color="black")
    report(folder, "two-plots-far-apart", "<div style='height: 6mm'></div>".join([svg_of(figure)] * 2))
    figure, plot = plt.subplots(figsize=(3, 2.6))
    plot.pie([40, 25, 20, 15], colors=["0.2", "0.5", "0.7", "0.85"], wedgeprops={"width": 0.4, "edgecolor": "white"})
    figure.legend(DAYS[:4], loc="outside right center", frameon=False, handlelength=0.5, handleheight=0.5)
    chart(folder, "ring-with-small-samples", figure)
    figure, plot = plt.subplots(figsize=(5, 2.6))
    plot.scatter(dice.random(22), dice.random(22), color="black", s=16)
    plot.axis("off")
    chart(folder, "markers-without-axes", figure)
    figure, plot = plt.subplots(figsize=(6, 2))
    plot.plot(dice.integers(10, 90, 12), color="black")
    plot.hlines([10, 30, 50, 70], 0, 11, color="grey", linewidth=0.5)
    plot.axis("off")
    chart(folder, "curve-on-a-grid", figure)
    for name in ("bars", "dashes", "boxes", "grid"):
        figure, plot = plt.subplots(figsize=(5.5, 2.6))
        if name == "bars":
            plot.bar(DAYS, [30, 52, 41, 66, 12], 0.4, color="grey", label="North store")
            figure.legend(loc="outside right upper", frameon=False)
        elif name == "dashes":
            plot.plot(DAYS, [30, 52, 41, 66, 12], "k:", label="North")
            plot.plot(DAYS, [10, 22, 61, 36, 42], "k--", label="South")
        elif name == "boxes":
            plot.boxplot(dice.normal(50, 15, (20, 3)), widths=0.2)
        else:
            plot.scatter(DAYS, [30, 52, 41, 66, 12], color="black", marker="x", label="North")
            plot.scatter(DAYS, [10, 22, 61, 36, 42], facecolor="none", edgecolor="black", label="South")
            plot.grid(axis="y")
            figure.legend(loc="outside lower center", frameon=False, ncols=2)
        plot.set_xlabel("Day of the week", labelpad=9)
        plot.spines[:].set_visible(False)
        plot.tick_params(length=0)
        raster(chart(folder, f"{name}-without-axes", figure), 150)
    figure, plot = plt.subplots(figsize=(4, 2.2))
    for x, y in np.ndindex(6, 6):
        plot.text(x * 10 + 2, y * 10 + 2, f"{dice.uniform(100, 900):.1f}")
    plot.set(xlim=(0, 60), ylim=(0, 60))
    chart(folder, "numbers-in-a-plot", figure)
    figure, plot = plt.subplots(figsize=(5.5, 2.4))
    plot.scatter(*dice.integers(10, 90, (2, 9)), color="black", marker="x", label="North")
    plot.scatter(*dice.integers(10, 90, (2, 9)), color="black", marker="+", label="South")
    plot.legend(loc="center left", bbox_to_anchor=(1.4, 0.5), frameon=False)
    chart(folder, "legend-far-from-its-plot", figure)
    figure, plot = plt.subplots(figsize=(5, 2.6))
    bottom = np.zeros(5)
    for grey in ("0.95", "0.85", "0.75", "0.9", "0.8"):
        heights = dice.integers(1800, 2200, 5)
        plot.bar_label(plot.bar(DAYS, heights, bottom=bottom, color=grey), label_type="center")
        bottom += heights
    chart(folder, "values-on-stacked-bars", figure)


def make(folder: Path) -> None:
    charts(folder)
    box = "<rect x={0} y={1} width=110 height=36 fill=none stroke=black /><text x={0} y={1} dx=10 dy=22>{2}</text>"
    line = "<path d='M{} {}{}' fill=none stroke=black {}/>"
    head = "<marker id=a viewBox='0 0 8 8' refX=8 refY=4 markerWidth=9 markerHeight=9"
    head += " orient=auto><path d='M0 0L8 4L0 8Z'/>"
    for name, end in [("arrows", "marker-end=url(#a) "), ("lines", "")]:
        parts = [box.format(1, 1, "Door open?"), box.format(153, 1, "Close it"), box.format(1, 100, "Log the time")]
        parts += [line.format(111, 19, "h42", end), line.format(56, 37, "v63", end), "<text x=119 y=13>yes</text>"]
        report(folder, f"boxes-and-{name}", f"<svg width=400 height=140>{head}</marker>{''.join(parts)}</svg>")
    parts = ["<text y=14>Delivery</text><text x=220 y=14>Cold room</text><text x=110 y=8>chilled</text>"]
    parts += [line.format(62, 11, "h148", ""), line.format(255, 24, "v50", ""), "<text x=230 y=92>Kitchen</text>"]
    report(folder, "words-and-lines", f"<svg width=400 height=100>{''.join(parts)}</svg>")
    parts = ["<rect x=1 y=1 width=430 height=230 fill=none stroke=black />", "<text x=12 y=220>Per cent</text>"]
    parts += ["<circle cx=215 cy=100 r=80 fill=#999 /><path d='M215 100V20A80 80 0 0 1 295 100Z' />"]
    parts += ["<text x=285 y=35>Frozen</text><text x=100 y=170>Chilled</text>"]
    report(folder, "pie-in-a-frame", f"<svg width=432 height=232>{''.join(parts)}</svg>")
    parts = ["<text y=20>Door open</text><text x=76 y=11>yes</text><text x=114 y=20>Close it</text>"]
    report(folder, "note-on-a-short-line", f"<svg width=400 height=30>{parts[0]}{line.format(70, 16, 'h36', '')}</svg>")
    arrow = f"<svg width=300 height=14>{head}</marker>{line.format(0, 7, 'h290', 'marker-end=url(#a) ')}</svg>"
    report(folder, "lone-arrow", arrow)
    parts = [f"<circle cx={40 + 70 * n} cy={30 + 40 * (n % 2)} r=20 fill=none stroke=black />" for n in range(8)]
    parts += [line.format(40 + 70 * n, 50 + 40 * (n % 2), "V130", "") for n in range(8)]
    parts += [line.format(0, 130, "h580", "")]
    report(folder, "plan-without-words", f"<svg width=580 height=135>{''.join(parts)}</svg>")
    rows = [f"<rect x=0 y={30 * n} width={long} height=10 fill=#555 />" for n, long in enumerate([300, 120, 210, 60])]
    rows += [f"<text x=320 y={30 * n + 10}>{day}</text>" for n, day in enumerate(DAYS[:4])]
    report(folder, "bars-far-apart", f"<svg width=400 height=110>{''.join(rows)}</svg>")
