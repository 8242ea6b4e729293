"""Boxed forms, and tables that are folded, cut into strips or hold pictures."""

from pathlib import Path

from printed_pages import PROSE

from specimens.photographs import landscape
from specimens.tools import at, code, img, page, raster, table

GRID = "td, th { border: 1px solid }"
RULED = "td, th { border-bottom: 1px solid }"
PARTS = ["Door seal", "Fan", "Thermostat", "Lamp", "Hinge", "Filter", "Valve", "Drain pipe", "Shelf", "Handle"]


def amounts(row: int, count: int) -> list[str]:
    return [f"{(row * 371 + column * 907) % 9000 + 100}.{row % 10}0" for column in range(count)]


def timetable(folder: Path) -> None:
    """Striped blocks of close times in plain lines, so without tags, each below notes that apply to some columns."""

    def line(name: str, cells: list[str], style: str) -> str:
        values = "".join(f"<span style='display: inline-block; width: 7.4mm'>{cell}</span>" for cell in cells)
        return f"<div style='{style}'><span style='display: inline-block; width: 45mm'>{name}</span>{values}</div>"

    blocks = ""
    for hour, notes in [(6, ["", "Sch", "", "", "Hol"]), (14, ["X1"] * 5 + ["X2"] * 11)]:
        blocks += line("", notes, "font-weight: bold; margin-top: 1.5mm")
        for row in range(10):
            times = [f"{hour + column // 2:02}{column % 2 * 30 + row * 3:02}" for column in range(16)]
            blocks += line(f"{PARTS[row]} Road", times, "background: #fdc" if row % 2 == 0 else "")
    page(
        folder, "timetable-with-notes-over-columns", f"<h3>Mondays</h3>{blocks}", "div { font: 7.5pt/11pt sans-serif }"
    )


def make(folder: Path) -> None:
    field = (
        "<div style='flex: {}; border: 1px solid; margin: 0 -1px -1px 0; padding: 1mm'><small>{}</small><br>{}</div>"
    )
    fields = [("Consignor", "Northfield"), ("Date of issue", "4 March"), ("Weight", "120 kg"), ("Vehicle", "PO12 ABC")]
    lines = []
    for shares in [(2, 1), (1, 1, 1), (1, 3, 1, 1), (1, 2), (3, 2, 2), (2, 2, 3, 3), (3, 1)]:
        boxes = "".join(field.format(share, *own) for share, own in zip(shares, fields, strict=False))
        lines.append(f"<div style='display: flex; margin-top: 2mm'>{boxes}</div>")
    page(folder, "boxed-form", "".join(lines), "small { font-size: 6pt }")
    months = ["Part", "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug"]
    rows = [[PARTS[row % 10], *amounts(row, 8)] for row in range(30)]
    sections = "td { padding: 0 8px; line-height: 9pt } tr:nth-child(12n) td { padding-top: 14px }"
    page(folder, "table-with-sections", table([months, *rows]), sections)
    items = [["Date", "Description", "Net", "Tax", "Gross"]]
    items += [[f"0{row + 1}.03.", f"{PARTS[row]} for the north store", *amounts(row, 3)] for row in range(4)]
    page(folder, "table-like-a-receipt", table(items, "width=100%"), "td, th { text-align: left }")
    head = ["Customer number", "Order number", "Date of delivery", "Terms of payment", "Office", "Vehicle", "Driver"]
    page(
        folder,
        "one-row-of-values",
        table([head, ["1047112", "2024-1181", "4 March", "30 days", "Portsea", "PO12 ABC", "Sam Example"]]),
        GRID,
    )
    photo = img(landscape(60, 60), 22, 22)
    stock = [["Picture", "Part", "Price"], *([photo, PARTS[row] + " for the north store", "14.50"] for row in range(3))]
    page(folder, "table-with-pictures", table(stock, "width=100%"), GRID)
    sizes = "<br>".join(f"Size {size}<span style='margin-left: 20mm'>{size}4.50</span>" for size in range(1, 6))
    variants = [["Picture", "Sizes and prices"], [photo, sizes], [photo, sizes]]
    page(folder, "picture-beside-rows", table(variants, "width=70%"), "td, th { border-bottom: 1px solid }")
    terms = [["Part", "What was found"], *([PARTS[row], PROSE] for row in range(3))]
    page(folder, "table-of-long-cells", table(terms), "td, th { text-align: left }")
    pairs = [("Name", "Sam Example"), ("Street", "4 Quay Road"), ("Town", "Portsea"), ("Telephone", "555 01234")]
    staggered = "".join(at(0, 12 * n + 4.5, a) + at(40, 12 * n, b) for n, (a, b) in enumerate(pairs))
    page(folder, "staggered-values", staggered + at(0, 52, PROSE))
    page(
        folder,
        "ornament-down-the-page",
        f"<p style='width: 150mm'>{PROSE}" + at(170, 0, img(landscape(8, 200), 4, 150)),
    )
    lone = at(60, 16, "", "height: 14mm; border-left: 1px solid")
    page(folder, "line-between-two-blocks", at(0, 0, PROSE) + lone + at(0, 34, PROSE))
    far = at(0, 0, "Keep the door shut") + at(0, 60, "Call the office at night") + at(60, 120, "The office")
    page(folder, "short-lines-far-apart", far, "body { font-size: 8pt }")
    notice = (
        "<p>Keep the door shut at night<p style='margin-top:8mm'>Call the office for the keys<p>Thank you for your help"
    )
    turned = "width: 62mm; transform: rotate(90deg); transform-origin: 0 0"
    page(folder, "narrow-notice-on-its-side", at(100, 0, notice, turned))
    choices = "<p>Allergies: ☐ None known ☒ Peanuts, other nuts, sesame and all that is made from them ☐ Milk"
    page(folder, "long-choice", f"<p>{PROSE}{choices}")
    captioned = "<div style='font-size: 6pt; line-height: 4pt'>{}</div><div style='font-size: 16pt'>{}</div>"
    tight = "".join(
        captioned.format(*own).replace("16pt", "16pt; line-height: 15pt; margin-bottom: 4mm") for own in fields
    )
    page(folder, "captions-close-to-their-values", f"{tight}<p>{PROSE}")
    cramped = "td, th { padding: 0 8px; line-height: 6.5pt; border-bottom: 1px solid; text-align: left }"
    rows = [["Supply", "Keeping"], ["Syrup jugs", "Dry, upright"], ["Egg trays", "Lying, top tray"], ["Figs", "Dry"]]
    page(folder, "rows-that-touch-their-rules", f"{table(rows)}<p>{PROSE}", cramped)
    spans = "<tr><th><th colspan=2>North store<th colspan=2>South store<tr><th>Part<th>Net<th>Tax<th>Net<th>Tax"
    body = "".join(f"<tr><td>{PARTS[row]}<td>" + "<td>".join(amounts(row, 4)) for row in range(4))
    headed = f"<table width=100%>{spans}{body}</table>"
    raster(page(folder, "two-rows-of-headings", headed, "th { text-align: center }"), 90)
    small = table([["Part", "Net", "Tax"], *([PARTS[row], *amounts(row, 2)] for row in range(4))], "width=50%")
    heading = "<p style='margin: 2mm 0'>3.5.2<b style='margin-left: 9mm'>What to do next</b>"
    below = f"{small}<p style='margin: 2mm 0'>{PROSE}{heading}<p>{PROSE}"
    page(folder, "prose-below-a-narrow-table", below, "table { font-size: 8pt }")
    timetable(folder)
    tick = "<svg viewBox='0 0 9 9' style='position: absolute; width: 1em; margin-top: .15em'>"
    tick += "<path d='M3 3.5h2.5v3H3'/></svg>"
    asked = f"<p>{PROSE}<p>☐ - Paid in cash<p>{tick}☐ - Paid by card<p>☐ - Not yet paid"
    page(folder, "tick-drawn-into-a-box", asked, "p { font-family: 'DejaVu Sans' }")
    bill = [["Description", "Quantity", "Price", "Off", "Tax", "Amount"]]
    bill += [[f"{PARTS[row]} for the north store", "1.00", *amounts(row, 1), "5%", "19%", "42.00"] for row in range(4)]
    page(folder, "bill-with-a-total", table([*bill, ["", "", "", "", "Total", "168.00"]], "width=100%"), RULED)
    stores = [["Store", "Doors opened (thousands)", "Area in m²", "Keeper", "What it holds"]]
    stores += [[PARTS[row], f"{row + 3}.5", *amounts(row, 1), "Sam Example", "Fish, meat and milk"] for row in range(4)]
    page(folder, "long-heading-over-short-values", table(stores, "width=100%"), RULED)
    shared = "<tr><td>{}<td>1<td style='border-right: hidden'>{}<td>{}<td>42.00"
    lines = [shared.format(PARTS[row], amounts(row, 1)[0], "10%" * (row == 0)) for row in range(3)]
    heads = "<tr><th>Part<th>Count<th style='border-right: hidden'>Price<th>Off<th>Sum"
    page(folder, "two-columns-in-one-box", f"<table width=100%>{heads}{''.join(lines)}</table><p>{PROSE}", GRID)
    picked = [f"<tr><td>{17 + row}<td><b>{PARTS[row]}</b> for the north store, in boxes" for row in range(10)]
    picked = [
        f"{row}<td>{code('Code128', f'SHELF-04-{n}', 0.33, 8)}<td>{n + 1}<td>Shelf B" for n, row in enumerate(picked)
    ]
    first = "tr:first-child { font-weight: bold }"
    page(folder, "picking-list-without-headings", f"<table width=100%>{''.join(picked)}</table>", f"{GRID} {first}")
    plain = "".join(f"<tr><td>{'<td>'.join(row)}" for row in (months[:7], ["Fan", *amounts(1, 6)]))
    page(folder, "plain-headings-over-one-row", f"<table width=100%>{plain}</table>")
