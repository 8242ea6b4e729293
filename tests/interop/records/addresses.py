"""Addresses side by side, and sheets of labels."""

from records.grid import SIDES, Cell, Grid, spaced
from records.words import Words


def address(dice: Words, borders: tuple[str, ...], align: str) -> Cell:
    lines = [dice.name(2), f"{dice.randint(1, 99)} {dice.name()} Way", f"{dice.number()} {dice.name()}"]
    if dice.chance(0.4):
        lines.insert(1, dice.name(dice.randint(1, 2)))
    return Cell("\n".join(lines), record=lines[0], borders=borders, align=align, least_width=12)


def blocks(dice: Words) -> list[Grid]:
    borders, has_headings, fill = dice.choice([(), SIDES]), dice.chance(0.65), dice.choice(["", "", "#e0e0e0"])
    grids = []
    for align in ["left", *dice.choice([["left"], ["left"], ["right"], ["left", "left"]])]:
        cell = address(dice, borders, align)
        if has_headings:
            cell.heading = Cell(dice.heading(), "label", align=align, is_bold=True, borders=borders, fill=fill)
        grids.append(Grid([[cell.heading], [cell]] if cell.heading else [[cell]]))
    return grids


def labels(dice: Words) -> list[Grid]:
    borders, align, columns = dice.choice([(), SIDES]), dice.choice(["left", "left", "center"]), dice.randint(2, 4)
    rows = [[address(dice, borders, align) for _ in range(columns)] for _ in range(dice.randint(2, 15 // columns))]
    if dice.chance(0.3):
        for cell in (cell for row in rows for cell in row):
            cell.code = dice.number("########")
    is_abutting = bool(borders) and dice.chance(0.4)
    return [Grid(rows) if is_abutting else spaced(rows, dice.uniform(0.5, 2), dice.uniform(1, 3))]
