"""Pages from ReportLab: flowed by platypus, or drawn on its canvas by rows or by columns."""

from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable, Frame, Paragraph, Spacer, Table

from records.grid import CODE_HEIGHT, CODE_WIDTH, Cell, Grid, Page, barcode, font

ALIGNS = ["left", "center", "right"]
LINES = {"top": "LINEABOVE", "right": "LINEAFTER", "bottom": "LINEBELOW", "left": "LINEBEFORE"}
# Many programs name these fonts without embedding them. They are as wide as their Liberation twins.
STANDARD = {"Liberation Sans": ("Helvetica", "Helvetica-Bold"), "Liberation Serif": ("Times-Roman", "Times-Bold")}


def paragraph(cell: Cell, page: Page) -> Paragraph:
    size, box = page.size * cell.scale, f"<font name='{font('DejaVu Sans')}'>{'☐☒'[bool(cell.tick)]}</font>"
    style = ParagraphStyle("", fontName=font(page.family, cell.is_bold), fontSize=size, leading=size * page.leading)
    style.alignment, style.textColor = ALIGNS.index(cell.align), cell.colour
    return Paragraph(cell.with_box(box).replace("\n", "<br/>"), style)


def table(grid: Grid, page: Page) -> Table:
    contents: list[list[list[Flowable]]] = [[[] for _ in grid.widths] for _ in grid.rows]
    style: list[tuple[object, ...]] = []
    for row, column, cell in grid.places():
        contents[row][column] = [paragraph(cell, page)] + ([Spacer(0, 2), barcode(cell.code)] if cell.code else [])
        area = (column, row), (column + cell.span - 1, row)
        style += [("VALIGN", *area, "TOP"), ("TOPPADDING", *area, page.padding[1] + cell.drop * page.size)]
        style += [(name, *area, page.padding[0]) for name in ("LEFTPADDING", "RIGHTPADDING")]
        style += [(LINES[side], *area, page.rule_width, page.rule) for side in cell.borders]
        style += [("BACKGROUND", *area, cell.fill)] * bool(cell.fill) + [("SPAN", *area)] * (cell.span > 1)
    return Table(contents, grid.widths, grid.heights, style, hAlign="LEFT")


def frame(page: Page, middle: Flowable) -> tuple[Canvas, float]:
    """Draws something between the page's paragraphs, and tells where its top is."""
    canvas = Canvas(str(page.pdf), page.paper)
    room = Frame(page.margin, 0, page.paper[0] - 2 * page.margin, page.paper[1] - page.margin, 0, 0, 0, 0)
    title, prose = Cell(page.title, scale=1.5, is_bold=True), Cell(page.prose)
    above = [paragraph(title, page), Spacer(0, page.size / 2), paragraph(prose, page), Spacer(0, page.size)]
    top = page.paper[1] - page.margin - sum(part.wrap(room.width, room.height)[1] for part in above)
    room.addFromList([*above, middle, Spacer(0, page.size), paragraph(prose, page)], canvas)
    return canvas, top


def flow(page: Page) -> None:
    style = [("VALIGN", (0, 0), (-1, -1), "TOP"), ("LEFTPADDING", (0, 0), (-1, -1), 0)]
    widths = [sum(grid.widths) + page.gap for grid in page.grids]
    frame(page, Table([[table(grid, page) for grid in page.grids]], widths, style=style, hAlign="LEFT"))[0].save()


def draw(page: Page) -> None:
    canvas, top = frame(page, Spacer(0, max(sum(grid.heights) for grid in page.grids)))
    left, placed = page.margin, []
    for grid in page.grids:
        for row, column, cell in grid.places():
            x, y = left + sum(grid.widths[:column]), top - sum(grid.heights[:row])
            placed.append((x, y, x + sum(grid.widths[column : column + cell.span]), y - grid.heights[row], cell))
        left += sum(grid.widths) + page.gap
    placed.sort(key=lambda place: place[0] if "columns" in page.producer else -place[1])
    canvas.setLineWidth(page.rule_width)
    for left, top, right, bottom, cell in placed:
        if cell.fill:
            canvas.setFillColor(cell.fill)
            canvas.rect(left, bottom, right - left, top - bottom, stroke=0, fill=1)
    for left, top, right, bottom, cell in placed:
        ends = (left, top, right, top), (right, top, right, bottom), (left, bottom, right, bottom)
        sides = dict(zip(LINES, [*ends, (left, top, left, bottom)], strict=True))
        canvas.setStrokeColor(page.rule)
        for side in cell.borders:
            canvas.line(*sides[side])
        across, down = page.padding
        fill_in(canvas, cell, page, left + across, right - across, top - down - cell.drop * page.size)
    canvas.save()


def fill_in(canvas: Canvas, cell: Cell, page: Page, left: float, right: float, top: float) -> None:
    size, share = page.size * cell.scale, ALIGNS.index(cell.align) / 2
    is_standard = page.family in STANDARD and "rows" in page.producer
    canvas.setFont(STANDARD[page.family][cell.is_bold] if is_standard else font(page.family, cell.is_bold), size)
    canvas.setFillColor(cell.colour)
    if cell.tick is not None:
        x, y = left + (canvas.stringWidth(cell.text) + size / 2) * cell.is_tick_after, top - 1.1 * size
        canvas.setStrokeColor(cell.colour)
        canvas.rect(x, y, 0.9 * size, 0.9 * size)
        if cell.tick:
            near, far = 0.2 * size, 0.7 * size
            canvas.lines([(x + near, y + near, x + far, y + far), (x + near, y + far, x + far, y + near)])
        left += 1.4 * size * (not cell.is_tick_after)
    for line in cell.lines:
        canvas.drawString(left + share * (right - left - canvas.stringWidth(line)), top - size, line)
        top -= size * page.leading
    if cell.code:
        barcode(cell.code).drawOn(canvas, left + share * (right - left - CODE_WIDTH), top - CODE_HEIGHT - 3)
