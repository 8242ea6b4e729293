"""Shipping labels, and barcodes that are crowded, worn, covered or of unknown kinds."""

from pathlib import Path

import numpy as np
from PIL import Image
from printed_pages import PROSE

from specimens.tools import at, code, img, modules, noisy, page, pixels, raster, scan, sized

ADDRESS = "Northfield Cooling<br>4 Quay Road<br>Portsea PO1 3AX"
URL = "https://example.org/orders/4711?item=seal"


def label(width: float, height: float, bars: float = 22) -> str:
    tracking = code("Code128", "00340434161094042557", 0.8 * width / 145, bars)
    body = f"<p>From: The office, 9 Mill Lane, Upton<h2>{ADDRESS}</h2><hr><center>{tracking}<br>0034 0434 1610</center>"
    return f"<div style='width: {width}mm; height: {height}mm; border: 1px solid; padding: 1mm'>{body}</div>"


def labels(folder: Path) -> None:
    help_text = f"<h3>How to send your parcel</h3><p>{PROSE}<p>{PROSE}"
    sideways = "transform: rotate(90deg); transform-origin: 0 0"
    cut = at(0, 125, "<span style='position: relative; top: -3mm; font-size: 16pt'>✂</span>", "width: 174mm")
    cut += at(0, 125, "", "width: 174mm; border-top: 1px dashed")
    page(folder, "label-on-half-a-sheet", at(0, 0, label(165, 116)) + cut + at(0, 135, help_text))
    page(folder, "label-above-its-instructions", at(160, 0, label(98, 145), sideways) + at(0, 115, help_text))
    beside = at(0, 0, label(98, 140)) + at(112, 0, help_text, "width: 60mm")
    raster(page(folder, "label-beside-its-instructions", beside), 150)
    page(folder, "label-on-a-long-slip", at(0, 0, label(92, 190, 24)) + at(108, 0, help_text, "width: 64mm"))
    page(folder, "label-for-the-roll", label(68, 105, 14), sized(78, 118))
    raster(page(folder, "label", label(92, 110), sized(102, 125)), 150, 90)
    notes = at(174, 0, help_text, f"{sideways}; width: 110mm")
    raster(page(folder, "text-that-runs-both-ways", at(0, 0, help_text, "width: 100mm") + notes), 150)


def make(folder: Path) -> None:
    labels(folder)
    roll, qr, bars = sized(80, 150), code("QRCode", URL, 0.6), code("Code128", "SEAL-4711", 0.35, 12)
    stacked = code("PDF417", URL, 0.35)
    for name, grey in [("pale", "#0005"), ("dark", "#000a")]:
        stamp = f"font: bold 44pt Liberation Sans; color: {grey}; transform: rotate(-15deg)"
        body = "".join(f"<p>Order 4711<p>{one}" for one in (qr, bars, stacked, code("DataMatrix", URL, 0.7)))
        body += "".join(at(-2, top, "COPY", stamp) for top in (6, 36, 58, 82))
        page(folder, f"codes-under-a-{name}-stamp", body, sized(110, 150))
    stripes = (
        "background: repeating-linear-gradient(70deg, #0008 0 1.5mm, transparent 0 9mm); width: 50mm; height: 14mm"
    )
    page(folder, "bars-under-stripes", bars + at(0, 0, "", stripes) + f"<p>{PROSE}")
    for name, one, left, width in [("stacked", stacked, 13, 18), ("matrix", code("DataMatrix", URL, 0.6), 2.4, 9.6)]:
        blot = at(left, 2.4, "", f"width: {width}mm; height: 9.6mm; background: #000a")
        page(folder, f"{name}-code-under-a-blot", f"<div style='height: 20mm'>{one}</div>{blot}<p>{PROSE}")
    disc = at(8.5, 8.5, "", "width: 5mm; height: 5mm; border-radius: 50%; background: #777; border: 1px solid #fff")
    with_logo = (
        f"<div style='position: relative'>{img(modules('QRCode', URL, ec_level='H'), 22, 22, PIXELS)}{disc}</div>"
    )
    page(folder, "code-with-a-logo", f"<p>{PROSE}</p>{with_logo}")
    framed = "<div style='border: 1px solid; padding: {}mm; margin: 2mm 0; width: min-content; font-size: 0'>{}</div>"
    small = [code("QRCode", URL, 0.3), code("PDF417", URL[:20], 0.22), code("Code128", "A-4711", 0.22, 7)]
    crowded = "".join(f"Door seal{framed.format(gap, one)}" for one in small for gap in (0.8, 2.5))
    page(folder, "codes-in-tight-frames", crowded, roll)
    page(
        folder,
        "codes-between-words",
        "".join(f"<p>Keep this side up<br>Lot {one} dry<br>Do not freeze" for one in small),
        roll,
    )
    tiny = [code("QRCode", URL, 0.13), code("PDF417", URL, 0.12), code("Code128", "SEAL-4711", 0.11, 6)]
    page(folder, "codes-too-fine-to-read", f"<p>{PROSE}" + "".join(f"<p>{one}" for one in tiny))
    page(folder, "only-a-code", code("Code128", "SEAL-4711", 0.3, 12) + at(150, 40, qr))
    noise = Image.fromarray(np.random.default_rng(4).random((24, 24)) < 0.5)
    bearer = code("ITF", "15400141288763", 0.4, 14, "border: solid; border-width: 1.5mm 0")
    unknown = [img(noise, 14, 14, PIXELS), code("DataBar", "0123456789012", 0.4, 10), bearer]
    fine = page(folder, "fine-code-of-an-unknown-kind", f"<p>{PROSE}<p>{img(noise, 7, 7, PIXELS)}", sized(120, 60))
    scan(fine, 200)
    wide = Image.new("L", (1200, 200), 255)
    wide.paste(noise.convert("L").resize((96, 96), Image.Resampling.NEAREST), (20, 20))
    wide.paste(0, (1160, 20, 1180, 40))
    noisy(wide, 1.3).save(folder / "blurred-code-of-an-unknown-kind.jpg", quality=70)
    unknown += [code("MicroQRCode", "4711", 0.45), code("QRCode", URL, 0.5, 0, "transform: rotate(4deg)")]
    unknown += [code("ITF", "15400141288763", 0.4, 14, "border: 1.5mm solid; transform: rotate(1.5deg)")]
    scan(page(folder, "codes-of-unknown-kinds", f"<p>{PROSE}" + "".join(f"<p>{one}" for one in unknown)), 200)
    askew = code("DataMatrix", URL[:24], 0.25, 0, "transform: rotate(6deg)")
    page(folder, "small-code-askew", f"<p>{PROSE}<p>{askew}<p>{PROSE}")
    digits = "<div style='font: 11pt Liberation Mono; margin: -1.3mm 0 0 -3mm'>4 006381 333931</div>"
    retail = f"<p>Door seal<div style='margin: 6mm'>{code('EAN13', '400638133393', 0.3, 12)}{digits}</div>"
    page(folder, "code-with-digits-on-its-bars", retail, roll)
    kinds = [("Code39", "SEAL47"), ("ITF", "15400141"), ("Code128", "SEAL-4711"), ("Codabar", "A471123B")]
    worn = [code(kind, text, 0.3, 9) for kind, text in kinds] + [qr, code("DataMatrix", URL, 0.55), stacked]
    pdf = page(folder, "worn", "".join(f"<p>{one}" for one in worn), sized(80, 150))
    for name, blur, gamma in [("blurred", 1.1, 1.0), ("faded", 0.9, 0.4), ("spread", 0.9, 2.6)]:
        picture = noisy(pixels(pdf, 240).rotate(0.4, Image.Resampling.BICUBIC, fillcolor=255), blur, 5)
        curve = [round(255 * (grey / 255) ** gamma) for grey in range(256)]
        picture.point(curve).save(folder / f"codes-{name}.jpg", quality=50)
    sharp = pixels(pdf, 400)
    pdf.unlink()
    fading = np.linspace(1, 0.25, 100)[np.arange(sharp.width) * 100 // 450 % 100]
    uneven = Image.fromarray((255 - (255 - np.array(sharp)) * fading).astype(np.uint8))
    noisy(uneven.reduce(2), 0.4).save(folder / "codes-fading-to-one-side.jpg", quality=50)
    # In perspective, the modules of a code grow from one end to the other.
    bend = (1, 0, 0, 0, 1, 0, 0.00015, 0)
    bars_only = sharp.crop((0, 480, sharp.width, 640)).resize((sharp.width, 1), Image.Resampling.BOX)
    bent = bars_only.resize((sharp.width, 200)).transform((900, 160), Image.Transform.PERSPECTIVE, bend, fillcolor=255)
    noisy(bent, 0.8, 4).save(folder / "code-seen-from-the-side.jpg", quality=50)
    widths = np.diff(np.flatnonzero(np.diff(np.array(modules("Code39", "SEAL47"))[0], prepend=255, append=255)))
    row = np.repeat(np.arange(len(widths)) % 2 == 1, np.where(widths > 1, 12, 5))
    page(folder, "wide-bars-of-no-whole-modules", f"<p>{PROSE}<p>{img(Image.fromarray(row[None]), 40, 10, PIXELS)}")


PIXELS = "image-rendering: pixelated"
