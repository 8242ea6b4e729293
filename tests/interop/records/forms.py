"""Forms and tickets, in which each value has a label of its own."""

from records.grid import SIDES, Cell, Grid, spaced
from records.words import Words


def fields(dice: Words) -> list[Grid]:
    """Values beside their labels: bare, on blanks or in boxes."""
    borders, columns = dice.choice([(), (), ("bottom",), SIDES]), dice.choice([1, 2, 2, 3])
    colon, align, is_bold = dice.choice([":", ":", ""]), dice.choice(["left", "left", "right"]), dice.chance(0.5)
    drop, scale = dice.choice([0, 0, -0.25, 0.2, 0.35]), dice.choice([1, 1, 1.15])
    rows = []
    for _ in range(dice.randint(3, 10 - columns)):
        row = []
        for _ in range(columns):
            label = Cell(dice.heading(dice.randint(1, 2)) + colon, "label", align=align, is_bold=is_bold)
            text = dice.value() + ("\n" + dice.value()) * dice.chance(0.1)
            value = Cell(text * dice.chance(0.88), heading=label, borders=borders, scale=scale, least_width=9)
            label.drop, value.drop = max(-drop, 0), max(drop, 0)
            row += [label, value]
        rows.append(row)
    if dice.chance(0.5):
        blank = [Cell() for _ in rows[0][2:]]
        rows += [[Cell(), Cell(), *blank], [Cell("Signature" + colon, "label"), Cell(borders=("bottom",)), *blank]]
    return [spaced(rows, 0.2, dice.uniform(0.2, 0.8)) if borders else Grid(rows)]


def check_boxes(dice: Words) -> list[Grid]:
    """Questions whose answers stand in a line after them, or in columns below them."""
    is_after, is_in_line = dice.chance(0.35), dice.chance(0.5)
    columns = dice.randint(2, 4) if is_in_line else dice.randint(1, 3)
    rows = []
    for _ in range(dice.randint(3, 6) if is_in_line else dice.randint(2, 3)):
        name = dice.heading(dice.randint(1, 3))
        question = Cell(name + ":", "label", record=name, is_bold=not is_in_line, span=1 if is_in_line else columns)
        answers = [
            [Cell(dice.name(dice.randint(1, 2)), record=name, tick=dice.chance(0.4)) for _ in range(columns)]
            for _ in range(1 if is_in_line else dice.randint(2, 4))
        ]
        for answer in (answer for row in answers for answer in row):
            answer.is_tick_after = is_after
        rows += [[question, *answers[0]]] if is_in_line else [[question], *answers, [Cell(span=columns)]]
    if dice.chance(0.4):
        rest = [Cell() for _ in range(columns + is_in_line - 1)]
        rows += [[Cell(least_height=3), *rest], [Cell("Signature", "label", borders=("top",), least_width=12), *rest]]
    return [Grid(rows)]


def captioned(dice: Words, scale: float, is_boxed: bool) -> list[list[Cell]]:
    """Rows of small captions, each over its value."""
    columns, align, is_upper = dice.randint(2, 4), dice.choice(["left", "left", "center"]), dice.chance(0.5)
    rows: list[list[Cell]] = []
    for _ in range(dice.randint(2, 4)):
        rows += [[], []]
        for span in dice.choice([[1] * columns, [1] * columns, [2] + [1] * (columns - 2)]):
            name, text = dice.heading(), dice.name(span) if span > 1 or dice.chance(0.5) else dice.number("####")
            caption = Cell(name.upper() if is_upper else name, "label", align=align, span=span, scale=0.8, drop=0.3)
            value = Cell(text, heading=caption, align=align, span=span, scale=scale, is_bold=not is_boxed)
            if is_boxed:
                caption.borders, value.borders = ("top", "left", "right"), ("bottom", "left", "right")
            rows[-2].append(caption)
            rows[-1].append(value)
    return rows


def boxed(dice: Words) -> list[Grid]:
    return [Grid(captioned(dice, 1.1, is_boxed=True))]


def ticket(dice: Words) -> list[Grid]:
    rows = captioned(dice, dice.uniform(1.5, 2.4), is_boxed=False)
    rows.insert(0, [Cell(dice.name(2), "label", span=sum(cell.span for cell in rows[0]), scale=1.6, is_bold=True)])
    fill = dice.choice(["#111111", "#14305c", "#7a1020"])
    for row in rows[: dice.choice([0, 1, 3, len(rows), len(rows)])]:
        for cell in row:
            cell.fill, cell.colour = fill, "#ffffff"
    return [Grid(rows)]
