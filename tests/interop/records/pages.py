"""A page for each seed, fitted to A4 and given to its producer."""

from collections.abc import Callable, Iterable
from pathlib import Path

from printed_pages import PROSE
from reportlab.pdfbase.pdfmetrics import stringWidth

from records import addresses, forms, tables, with_calc, with_chromium, with_reportlab
from records.grid import CODE_HEIGHT, CODE_WIDTH, Cell, Grid, Page, font
from records.words import Words

KINDS: dict[str, Callable[[Words], list[Grid]]] = {
    "grid": lambda dice: tables.one(dice, "grid"),
    "fields": forms.fields,
    "rules": lambda dice: tables.one(dice, "rules"),
    "addresses": addresses.blocks,
    "bare": lambda dice: tables.one(dice, "bare"),
    "ticks": forms.check_boxes,
    "striped": lambda dice: tables.one(dice, "striped"),
    "labels": addresses.labels,
    "barcodes": tables.with_barcodes,
    "ticket": forms.ticket,
    "twins": tables.two,
    "boxed": forms.boxed,
}
PRODUCERS = ["Chromium", "tagged Chromium", "platypus", "canvas by rows", "canvas by columns", "Calc"]
FAMILIES = [*["Liberation Sans", "Liberation Serif"] * 2, "Liberation Mono", "DejaVu Sans", "DejaVu Serif"]
# The title and both paragraphs fit into this many lines.
PROSE_LINES = 13


def pages(seeds: Iterable[int], folder: Path) -> list[Page]:
    """Writes the PDFs. Chromium and Calc start only once."""
    made = [page(seed, folder) for seed in seeds]
    with_chromium.write([one for one in made if "Chromium" in one.producer])
    with_calc.write([one for one in made if one.producer == "Calc"])
    for one in made:
        if one.producer == "platypus":
            with_reportlab.flow(one)
        elif "canvas" in one.producer:
            with_reportlab.draw(one)
    return made


def page(seed: int, folder: Path) -> Page:
    dice, kind = Words(seed), list(KINDS)[seed % len(KINDS)]
    grids, is_in_prose = KINDS[kind](dice), dice.chance(0.5)
    has_codes = any(cell.code for grid in grids for row in grid.rows for cell in row)
    made = Page(
        folder / f"{seed}-{kind}.pdf",
        kind,
        producer=dice.choice(PRODUCERS[:-1] if has_codes else PRODUCERS),
        grids=grids,
        title="Weekly notice" * (is_in_prose or dice.chance(0.4)),
        prose=PROSE * is_in_prose,
        family=dice.choice(FAMILIES),
        size=dice.choice([8, 9, 10, 10, 11, 12]),
        leading=dice.uniform(1.15, 1.4),
        padding=(dice.uniform(3, 8), dice.uniform(1, 5)),
        gap=dice.uniform(18, 45),
        margin=dice.uniform(36, 64),
        rule=dice.choice(["#000000", "#000000", "#888888", "#bbbbbb"]),
        rule_width=dice.choice([0.5, 0.75, 1]),
    )
    fit(made, dice.choice([0, 0.8, 1, 1]))
    return made


def extent(cell: Cell, page: Page) -> tuple[float, float]:
    """The width and the height that a cell needs."""
    size, name = page.size * cell.scale, font(page.family, cell.is_bold)
    width = max((stringWidth(line, name, size) for line in cell.lines), default=0) + 3 * size * (cell.tick is not None)
    width = max(width + 2, CODE_WIDTH * bool(cell.code), cell.least_width * page.size)
    height = max(len(cell.lines), not cell.code) * size * page.leading + (CODE_HEIGHT + 4) * bool(cell.code)
    return width + 2 * page.padding[0], max(height, cell.least_height * page.size) + cell.drop * page.size


def fit(page: Page, share: float) -> None:
    """Shrinks the type or turns the paper until all fits, and then widens the grids to a share of the page."""
    while True:
        for grid in page.grids:
            grid.heights = [max(extent(cell, page)[1] for cell in row) + 2 * page.padding[1] for row in grid.rows]
            grid.widths = [0] * sum(cell.span for cell in grid.rows[0])
            for _, column, cell in sorted(grid.places(), key=lambda place: place[2].span):
                grid.widths[column] += max(0, extent(cell, page)[0] - sum(grid.widths[column : column + cell.span]))
        room = page.paper[0] - 2 * page.margin - page.gap * (len(page.grids) - 1) - 2
        width = sum(sum(grid.widths) for grid in page.grids)
        height = max(sum(grid.heights) for grid in page.grids) + page.size * 1.4 * (PROSE_LINES if page.prose else 4)
        if width <= room and height <= page.paper[1] - 2 * page.margin:
            break
        if width > room and page.size <= 8 and page.paper[0] < page.paper[1]:
            page.paper = page.paper[::-1]
        else:
            page.size -= 0.5
    for grid in page.grids:
        grid.widths = [own * max(1, share * room / width) for own in grid.widths]
