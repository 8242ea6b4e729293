"""Tables, as price lists, stock lists and statements have them."""

from records.grid import SIDES, Cell, Grid
from records.words import NUMBERS, Words


def table(dice: Words, style: str, columns: int, rows: int, has_codes: bool = False) -> Grid:
    patterns = [dice.choice(NUMBERS) if dice.chance(0.65) else "" for _ in range(columns)]
    patterns[0] = dice.choice(["", "", "#####"])
    if dice.chance(0.2):
        patterns[1:] = [dice.choice(NUMBERS[:4])] * (columns - 1)
    aligns = [dice.choice(["right"] * 4 + ["center"] if pattern else ["left"] * 4 + ["center"]) for pattern in patterns]
    aligns[0] = "left"
    is_tall, is_centred, is_bold = dice.chance(0.35), dice.chance(0.2), dice.chance(0.8)
    head = [Cell(role="column", align="center" if is_centred else align, is_bold=is_bold) for align in aligns]
    for cell in head:
        cell.text = dice.heading(2).replace(" ", "\n") if is_tall and dice.chance(0.5) else dice.heading()
    lengths = [dice.choice([1, 1, 2]) for _ in patterns]
    if "" in patterns and dice.chance(0.6):
        lengths[patterns.index("")] = dice.randint(3, 5)
    body, empty = [], dice.choice([0, 0, 0.15, 0.35])
    for row in range(rows):
        cells = [Cell(heading=heading, align=align) for heading, align in zip(head, aligns, strict=True)]
        for column, cell in enumerate(cells):
            if not (row and column and dice.chance(empty)):
                pattern, length = patterns[column], dice.randint(1, lengths[column])
                cell.text = dice.number(pattern) if pattern else wrapped(dice, length, 2 if columns > 4 else 3)
        body.append(cells)
    if dice.chance(0.35) and any(patterns[1:]):
        sums = [dice.number(pattern) if pattern else "" for pattern in patterns]
        body.append([Cell(sums[n], heading=head[n], align=aligns[n], is_bold=True) for n in range(columns)])
        body[-1][0] = Cell(dice.heading(), is_bold=True)
    if has_codes:
        place = dice.choice([0, columns, columns])
        head.insert(place, Cell(dice.heading(), "column", is_bold=is_bold))
        for row, cells in enumerate(body):
            cells.insert(place, Cell(code=dice.number("########") * (row < rows)))
    for cells in body:
        record = dice.number("#########")
        for cell in cells:
            cell.record = record
    heads = [spans(dice, head), head] if columns > 3 and not has_codes and dice.chance(0.3) else [head]
    decorate(dice, style, heads, body)
    return Grid(heads + body)


def wrapped(dice: Words, count: int, in_a_line: int) -> str:
    return "\n".join(dice.name(min(in_a_line, count - done)) for done in range(0, count, in_a_line)).capitalize()


def spans(dice: Words, head: list[Cell]) -> list[Cell]:
    """A row of headings that each stand over two or three columns."""
    row, done = [Cell() for _ in range(2 - len(head) % 2)], 2 - len(head) % 2
    while done < len(head):
        count = 3 if len(head) - done in (3, 6) else 2
        row.append(Cell(dice.heading(), "span", align="center", span=count, is_bold=True))
        for cell in head[done : done + count]:
            cell.heading = row[-1]
        done += count
    return row


def decorate(dice: Words, style: str, heads: list[list[Cell]], body: list[list[Cell]]) -> None:
    fill = "" if style == "bare" else dice.choice(["", "", "#d9d9d9", "#dde6f3", "#1f3864"])
    stripe, is_each_ruled = dice.choice(["#f2f2f2", "#e4ecf7"]), dice.chance(0.6)
    for row in heads + body:
        for cell in row:
            if style == "grid":
                cell.borders = SIDES
            elif style == "rules" and (row in (heads[-1], body[-1]) or is_each_ruled and row in body):
                cell.borders = ("bottom",)
            if row in heads:
                cell.fill, cell.colour = fill, "#ffffff" if fill == "#1f3864" else "#000000"
            elif style == "striped" and body.index(row) % 2:
                cell.fill = stripe


def any_style(dice: Words) -> str:
    return dice.choice(["grid", "rules", "bare", "striped"])


def one(dice: Words, style: str) -> list[Grid]:
    columns = dice.randint(2, 9)
    return [table(dice, style, columns, dice.randint(3, min(14, 64 // columns)))]


def two(dice: Words) -> list[Grid]:
    style = any_style(dice)
    return [table(dice, style, dice.randint(2, 3), dice.randint(3, 7)) for _ in range(2)]


def with_barcodes(dice: Words) -> list[Grid]:
    return [table(dice, any_style(dice), dice.randint(2, 5), dice.randint(3, 7), has_codes=True)]
