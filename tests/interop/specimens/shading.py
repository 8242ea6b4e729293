"""Watermarks, shaded boxes, and pages that were halftoned before they were sent."""

from pathlib import Path

import numpy as np
from PIL import Image
from printed_pages import PROSE

from specimens.photographs import landscape
from specimens.tools import at, page, pixels, scan, sized, table

BAYER = np.array([[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]]) * 16 + 8


def screened(picture: Image.Image) -> Image.Image:
    greys = np.array(picture)
    return Image.fromarray(greys > np.tile(BAYER, (picture.height, picture.width))[: picture.height, : picture.width])


def make(folder: Path) -> None:
    mark = "font: bold {}pt Liberation Sans; color: #ccc; transform: rotate(-20deg); z-index: -1"
    band = "<p style='background: #ccc; padding: 1mm'>To be paid within thirty days"
    scan(page(folder, "watermark", f"<p>{PROSE}" * 5 + band + at(30, 10, "COPY", mark.format(90))), 200)
    page(folder, "watermark-on-the-roll", f"<p>{PROSE}" * 2 + at(8, 12, "COPY", mark.format(54)), sized(80, 70))
    box = "<p style='padding: 3mm; border-radius: {}mm; width: {}mm; background: {}; color: {}'>{}</p>"
    boxes = page(
        folder,
        "shaded-boxes",
        "<div style='background: #444; height: 3mm'></div>"
        + box.format(2, 14, "#333", "#fff", "Paid")
        + box.format(6, 60, "#bbb", "#000; padding: 7mm", "Collected by the customer")
        + box.format(3, 30, "#ccc", "#000", "Due on Friday")
        + box.format(3, 120, "#bbb", "#000", PROSE)
        + box.format(0, 34, "#222", "#fff; font: bold 34pt Liberation Sans", "FRO")
        + box.format(0, 150, "#222", "#fff; font: bold 34pt Liberation Sans", "Invoice")
        + f"<p style='border: 1px solid; border-radius: 3mm; padding: 6mm'>{PROSE}",
    )
    scan(boxes, 200, 0.15)
    bar = "<div style='display: inline-block; width: 12mm; height: {}mm; background: #555; color: #fff'>{}</div> "
    columns = "".join(bar.format(height, height * 100) for height in (30, 18, 24))
    page(
        folder,
        "shading-on-the-roll",
        f"<p style='background: #555; color: #fff'>Sales by day</p>{columns}",
        sized(80, 60),
    )
    rows = [["Place", "Degrees", "Checked by"], ["Boiler", "61.2", "Day shift"], ["Freezer", "-19.0", "Night shift"]]
    poster = "<h1 style='font-size: 64pt; margin: 0'>GOODS ON SALE, BREAD AND SOUP</h1>"
    poster += f"<p style='font-size: 8pt'>{PROSE[:60]}"
    poster += "<br>Prices include tax.<br>Only while stocks last."
    pdf = page(
        folder, "tint", f"<p>{PROSE}{table(rows, 'width=100%')}<p>{PROSE}", "tr:nth-child(odd) { background: #ddd }"
    )
    screened(pixels(pdf, 300)).save(folder / "halftoned-table.png", optimize=True)
    pdf.unlink()
    pdf = page(folder, "poster", poster)
    pixels(pdf, 200).save(pdf.with_suffix(".png"), optimize=True)
    pdf.unlink()
    landscape(900, 600).point(lambda grey: 120 + grey // 2).convert("1").save(folder / "dithered-picture.png")
    dashes = "<path d='M{} {}H650' stroke=black stroke-width={} stroke-dasharray='{}' />"
    double = dashes.format(0, 4, 0.6, "2 2") + dashes.format(0, 6.2, 0.6, "2 2")
    beside_text = "<text y=10>Cut here</text>" + dashes.format(70, 6, 1, "18 20")
    lines = [dashes.format(0, 6, 1, "6 22"), beside_text, double]
    page(
        folder,
        "dashed-lines",
        "".join(f"<p>{PROSE}<p><svg width=650 height=12>{it}</svg>" for it in lines) + f"<p>{PROSE}",
    )
    stamp = "border: 2px solid; border-radius: 50%; width: 24mm; padding: 9mm 2mm; text-align: center"
    page(folder, "round-stamp", f"<p>{PROSE}<p style='{stamp}'>Checked and found in order<p>{PROSE}")
    tinted = "html { background: #ccc } svg { display: block; margin: 5mm }"
    drop = "<svg width=120 height=120><circle cx=60 cy=60 r=50 /><circle cx=60 cy=60 r=25 fill=#fff /></svg>"
    page(folder, "picture-on-tinted-paper", f"<p>{PROSE}{drop}<p>{PROSE}", tinted + sized(210, 100, 0))
