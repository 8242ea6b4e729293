"""A page for each seed: a figure alone, or among the paragraphs and tables of a report."""

from dataclasses import dataclass
from pathlib import Path

from printed_pages import MARGIN_MM, PROSE, chromium

from charts import with_calc, with_gnuplot, with_graphviz, with_matplotlib
from charts.data import WORDS, Dice, Figure, chart

KINDS = ["line", "bar", "step", "scatter", "pie", "box", "diagram", "diagram"]


@dataclass
class Page:
    pdf: Path
    description: str
    # What must stay in one piece: left, top, right and bottom, in millimetres.
    figure: tuple[float, float, float, float]
    has_prose: bool = False


def page(seed: int, folder: Path) -> Page:
    dice, kind = Dice(seed), KINDS[seed % len(KINDS)]
    is_in_report = dice.chance(0.6)
    path = folder / f"{seed}.{'svg' if is_in_report else 'pdf'}"
    if kind == "diagram":
        producer, figure = "Graphviz", with_graphviz.draw(dice, path)
    else:
        producers = ["matplotlib"] * 2 + ["gnuplot"] * (kind != "pie") + ["Calc"] * (kind != "box")
        producer, wanted = dice.choice(producers), chart(kind, dice)
        if producer == "Calc":
            pdf = path.with_suffix(".pdf")
            return Page(pdf, f"{kind} from Calc", with_calc.sheet(wanted, dice, pdf))
        figure = (with_gnuplot if producer == "gnuplot" else with_matplotlib).draw(wanted, dice, path)
    if is_in_report:
        return report(figure, dice, f"{kind} from {producer} in a report")
    return Page(path, f"{kind} from {producer}", (0, figure.title_height, figure.width, figure.height))


def report(figure: Figure, dice: Dice, description: str) -> Page:
    rows = "".join(f"<tr><td>{name}<td>{dice.randint(2, 900)}<td>{dice.uniform(1, 99):.2f}" for name in WORDS[:3])
    table = f"<table width={dice.choice(['60%', '100%'])}><tr><th>Place<th>Count<th>Mean{rows}</table>"
    above = f"<h2>Weekly report</h2><p>{PROSE}" + dice.choice(["", "", table, "<h3>Results</h3>"])
    below = dice.choice(["", "<p><i>Figure 1: What was measured</i>", "<h3>What to do</h3>", table]) + f"<p>{PROSE}"
    left, top, gap = dice.choice([0, (174 - figure.width) / 2]), 80, dice.uniform(2, 6)
    body = (
        f"<div style='bottom: calc(100% - {top - gap}mm)'>{above}</div>"
        f"<img src={figure.path.name} style='left: {left}mm; top: {top}mm; width: {figure.width}mm'>"
        f"<div style='top: {top + figure.height + gap}mm'>{below}</div>"
    )
    style = (
        f"body {{ margin: 0; height: 250mm; position: relative; font-size: {dice.choice([9, 10, 11, 12])}pt; "
        f"font-family: 'Liberation {dice.choice(['Sans', 'Serif'])}' }} img, div {{ position: absolute }} "
        "div { width: 100% } div > * { margin: 0 } div > * + * { margin-top: 3mm } "
    ) + dice.choice(["", "td, th { border: 1px solid }", "th { background: #ddd } td { border-bottom: 1px solid }"])
    pdf = chromium(figure.path.parent, figure.path.stem, body, style)
    left, top = left + MARGIN_MM, top + MARGIN_MM
    area = (left, top + figure.title_height, left + figure.width, top + figure.height)
    return Page(pdf, description, area, has_prose=True)
