"""Pages as sheets of LibreOffice Calc."""

import math

from charts.with_calc import convert, document

from records.grid import Cell, Page


def sheet(page: Page) -> str:
    styles: dict[str, str] = {}

    def styled(family: str, properties: str) -> str:
        style = f'style:family="table-{family}"><style:table-{family}-properties {properties}'
        return f'table:style-name="{styles.setdefault(style, f"s{len(styles)}")}"'

    def element(cell: Cell) -> str:
        borders = "".join(f'fo:border-{side}="{page.rule_width}pt solid {page.rule}" ' for side in cell.borders)
        style = styled(
            "cell",
            f'{borders}fo:background-color="{cell.fill or "transparent"}" style:vertical-align="top" '
            f'fo:wrap-option="{"wrap" if cell.text == page.prose else "no-wrap"}" fo:padding-bottom="0pt" '
            f'fo:padding-top="{page.padding[1] + cell.drop * page.size}pt" fo:padding-left="{page.padding[0]}pt" '
            f'fo:padding-right="{page.padding[0]}pt"/><style:paragraph-properties fo:text-align="{cell.align}"/>'
            f'<style:text-properties fo:font-family="{page.family}" fo:font-size="{page.size * cell.scale:.1f}pt" '
            f'fo:font-weight="{"bold" if cell.is_bold else "normal"}" fo:color="{cell.colour}"/>',
        )
        box = f'<text:span text:style-name="box">{"☐☒"[bool(cell.tick)]}</text:span>'
        lines = "".join(f"<text:p>{line}</text:p>" for line in cell.with_box(box).splitlines())
        start = f'<table:table-cell {style} table:number-columns-spanned="{cell.span}" table:number-rows-spanned="1">'
        return f"{start}{lines}</table:table-cell>" + "<table:covered-table-cell/>" * (cell.span - 1)

    # Grids side by side share the sheet's rows. A last column takes the rest of the page, for the paragraphs.
    widths = [width for grid in page.grids for width in (page.gap, *grid.widths)][1:]
    widths.append(max(1, page.paper[0] - 2 * page.margin - sum(widths) - 2))
    prose = [([Cell(page.prose, span=len(widths), drop=0.7)], page.size * 5.5)] * bool(page.prose)
    rows = [([Cell(page.title, span=len(widths), scale=1.5, is_bold=True)], page.size * 2.5), *prose]
    for row in range(max(len(grid.rows) for grid in page.grids)):
        parts = [grid.rows[row] if row < len(grid.rows) else [Cell() for _ in grid.widths] for grid in page.grids]
        height = max(grid.heights[row] for grid in page.grids if row < len(grid.rows))
        rows.append(([cell for part in parts for cell in (Cell(), *part)][1:], height))
    table = ""
    for width in widths:
        table += "<table:table-column " + styled("column", f'style:column-width="{width}pt"/>') + "/>"
    for cells, height in rows + prose:
        style = styled("row", f'style:row-height="{math.ceil(height)}pt" style:use-optimal-row-height="false"/>')
        table += f"<table:table-row {style}>{''.join(map(element, cells))}</table:table-row>"
    return document(
        "spreadsheet",
        "<office:automatic-styles>"
        + "".join(f'<style:style style:name="{name}" {style}</style:style>' for style, name in styles.items())
        + '<style:style style:name="box" style:family="text"><style:text-properties fo:font-family="DejaVu Sans"/>'
        '</style:style><style:page-layout style:name="page"><style:page-layout-properties style:scale-to-pages="1" '
        f'fo:page-width="{page.paper[0]}pt" fo:page-height="{page.paper[1]}pt" fo:margin="{page.margin}pt"/>'
        '</style:page-layout></office:automatic-styles><office:master-styles><style:master-page style:name="Default" '
        'style:page-layout-name="page"/></office:master-styles><office:body><office:spreadsheet>'
        f'<table:table table:name="List">{table}</table:table></office:spreadsheet></office:body>',
    )


def write(pages: list[Page]) -> None:
    if pages:
        convert({page.pdf: sheet(page) for page in pages})
