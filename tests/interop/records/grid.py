"""What every producer is asked to draw: grids of cells, which also know what belongs together."""

import subprocess
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Literal

from reportlab.graphics.barcode import createBarcodeDrawing
from reportlab.graphics.shapes import Drawing
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

CODE_WIDTH, CODE_HEIGHT = 96, 22
SIDES = ("top", "right", "bottom", "left")


@dataclass(eq=False)
class Cell:
    """Its lengths are ems of the page's type."""

    text: str = ""
    # A label heads one value, a column heads many, and a span heads columns.
    role: Literal["value", "label", "column", "span"] = "value"
    heading: "Cell | None" = None
    # The cells of one row, address or question share a record.
    record: str = ""
    tick: bool | None = None
    is_tick_after: bool = False
    code: str = ""
    align: str = "left"
    span: int = 1
    scale: float = 1
    is_bold: bool = False
    borders: tuple[str, ...] = ()
    fill: str = ""
    colour: str = "#000000"
    least_width: float = 0
    least_height: float = 0
    # The text sits this much lower than that of its neighbours.
    drop: float = 0

    @property
    def lines(self) -> list[str]:
        return self.text.splitlines()

    def with_box(self, box: str) -> str:
        """The text with its check box, if it has one."""
        if self.tick is None:
            return self.text
        return f"{self.text}\xa0{box}" if self.is_tick_after else f"{box}\xa0{self.text}"


@dataclass
class Grid:
    rows: list[list[Cell]]
    # These are points, and are known once the page is fitted.
    widths: list[float] = field(default_factory=list)
    heights: list[float] = field(default_factory=list)

    def places(self) -> Iterator[tuple[int, int, Cell]]:
        """Each cell after its row and its column."""
        for row, cells in enumerate(self.rows):
            for index, cell in enumerate(cells):
                yield row, sum(before.span for before in cells[:index]), cell


@dataclass
class Page:
    """Grids side by side, between paragraphs. Its lengths are points."""

    pdf: Path
    kind: str
    producer: str
    grids: list[Grid]
    title: str
    prose: str
    family: str
    size: float
    leading: float
    padding: tuple[float, float]
    gap: float
    margin: float
    rule: str
    rule_width: float
    paper: tuple[float, float] = (595, 842)

    @property
    def cells(self) -> list[Cell]:
        return [cell for grid in self.grids for row in grid.rows for cell in row]


@cache
def font(family: str, is_bold: bool = False) -> str:
    """The name under which ReportLab knows an installed font."""
    name = family + ":bold" * is_bold
    path = subprocess.run(["fc-match", "--format=%{file}", name], check=True, capture_output=True, text=True).stdout
    pdfmetrics.registerFont(TTFont(name, path))
    return name


def barcode(text: str) -> Drawing:
    return createBarcodeDrawing("Code128", value=text, barWidth=0.95, barHeight=CODE_HEIGHT, lquiet=10, rquiet=10)


def spaced(rows: list[list[Cell]], across: float, down: float) -> Grid:
    """A grid with empty cells between its rows and between its columns."""
    wide = [[part for cell in row for part in (Cell(least_width=across, scale=0.1), cell)][1:] for row in rows]
    return Grid([part for row in wide for part in ([Cell(least_height=down, scale=0.1) for _ in row], row)][1:])
