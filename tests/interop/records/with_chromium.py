"""Pages as Chromium prints them, with tags or without."""

import shutil
from base64 import b64encode

from playwright.sync_api import sync_playwright

from records.grid import Cell, Grid, Page, barcode

# These kinds are CSS grids, as on most web pages. The others are HTML tables.
WITHOUT_TABLE = ("addresses", "labels", "ticket", "ticks")


def element(cell: Cell, page: Page) -> str:
    cross = "<path d='M2 2 8 8M8 2 2 8'/>" * bool(cell.tick)
    box = f"<svg viewBox='0 0 10 10' fill=none stroke=black><path d='M.5 .5h9v9h-9z'/>{cross}</svg>"
    content = cell.with_box(box).replace("\n", "<br>")
    if cell.code:
        picture = b64encode(barcode(cell.code).asString("svg").encode()).decode()
        content += f"<img src='data:image/svg+xml;base64,{picture}'>"
    style = (
        f"text-align: {cell.align}; font-size: {page.size * cell.scale}pt; font-weight: {400 + 300 * cell.is_bold};"
        f"color: {cell.colour}; background: {cell.fill or 'none'}; grid-column: span {cell.span};"
        f"padding: {page.padding[1] + cell.drop * page.size}pt {page.padding[0]}pt {page.padding[1]}pt;"
    ) + "".join(f"border-{side}: {page.rule_width}pt solid {page.rule};" for side in cell.borders)
    tag = "div" if page.kind in WITHOUT_TABLE else "td" if cell.role == "value" else "th"
    return f"<{tag} colspan={cell.span} style='{style}'>{content}</{tag}>"


def block(grid: Grid, page: Page) -> str:
    rows = ["".join(element(cell, page) for cell in row) for row in grid.rows]
    if page.kind in WITHOUT_TABLE:
        tracks = " / ".join(" ".join(f"{length}pt" for length in lengths) for lengths in (grid.heights, grid.widths))
        return f"<div style='display: grid; grid-template: {tracks}'>{''.join(rows)}</div>"
    columns = "".join(f"<col style='width: {width}pt'>" for width in grid.widths)
    body = "".join(f"<tr style='height: {height}pt'>{row}" for row, height in zip(rows, grid.heights, strict=True))
    return f"<table style='width: {sum(grid.widths)}pt'>{columns}{body}</table>"


def html(page: Page) -> str:
    return (
        f"<!doctype html><style>@page {{ size: {page.paper[0]}pt {page.paper[1]}pt; margin: {page.margin}pt }}"
        f"body {{ margin: 0; font: {page.size}pt/{page.leading} '{page.family}' }} h2 {{ margin: 0 0 0.5em }}"
        f"main {{ display: flex; align-items: start; gap: {page.gap}pt; white-space: nowrap }}"
        "table { border-collapse: collapse; table-layout: fixed } td, th { vertical-align: top }"
        "svg { width: 1em; vertical-align: -0.15em } img { display: block; margin-top: 2pt; height: 22pt }</style>"
        f"<h2>{page.title}</h2><p>{page.prose}</p><main>{''.join(block(grid, page) for grid in page.grids)}</main>"
        f"<p>{page.prose}</p>"
    )


def write(pages: list[Page]) -> None:
    if not pages:
        return
    with sync_playwright() as playwright:
        flags = ["--host-resolver-rules=MAP * ~NOTFOUND", "--no-proxy-server"]
        tab = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags).new_page()
        for page in pages:
            tab.set_content(html(page))
            tab.pdf(path=page.pdf, prefer_css_page_size=True, print_background=True, tagged="tagged" in page.producer)
