"""Photographed pages and dark screens."""

from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFilter
from printed_pages import PROSE

from specimens.tools import code, img, noisy, page, pixels, sized

SIZE = (760, 1000)


def landscape(width: int, height: int) -> Image.Image:
    greys = np.random.default_rng(3).integers(60, 255, (6, 8), dtype=np.uint8)
    return Image.fromarray(greys).resize((width, height), Image.Resampling.BICUBIC)


def photograph(sheet: Image.Image, corners: list[tuple[int, int]], desk: int, light: float) -> Image.Image:
    """The sheet with its corners at these places, clockwise from the top left, under a lamp and a shadow."""
    rows, own = [], [(0, 0), (sheet.width, 0), sheet.size, (0, sheet.height)]
    for (x, y), (u, v) in zip(corners, own, strict=True):
        rows += [[x, y, 1, 0, 0, 0, -u * x, -u * y], [0, 0, 0, x, y, 1, -v * x, -v * y]]
    perspective = np.linalg.solve(np.array(rows), np.array(own).ravel()).tolist()
    seen = sheet.transform(SIZE, Image.Transform.PERSPECTIVE, perspective, Image.Resampling.BICUBIC, fillcolor=desk)
    lamp = Image.new("L", SIZE, 255)
    ImageDraw.Draw(lamp).polygon([(0, 640), (SIZE[0], 820), SIZE, (0, SIZE[1])], 175)
    falling = np.array(lamp.filter(ImageFilter.GaussianBlur(9))) / 255 * np.linspace(light, 0.85 * light, SIZE[0])
    return noisy(Image.fromarray((np.array(seen) * falling).astype(np.uint8)), 0.4, 2)


def make(folder: Path) -> None:
    logo = "<div style='background: #000; width: 18mm; height: 14mm; border-radius: 3mm'></div>"
    note = page(folder, "note", f"{logo}<h2>Cold store</h2>{f'<p>{PROSE}' * 3}<p>Signed, the office", sized(90, 125, 8))
    sheet = pixels(note, 190)
    note.unlink()
    photograph(sheet, [(130, 70), (650, 110), (720, 900), (40, 880)], 70, 0.9).save(folder / "photo-on-a-desk.jpg")
    photograph(sheet, [(90, 120), (640, 60), (700, 850), (150, 910)], 215, 0.7).save(folder / "photo-in-dim-light.jpg")
    photograph(sheet, [(0, 0), (760, 0), (760, 1000), (0, 1000)], 0, 0.9).save(folder / "photo-from-above.jpg")
    far = [(200, 250), (540, 270), (570, 730), (170, 720)]
    photograph(sheet.crop((0, 0, sheet.width, 430)).resize(sheet.size), far, 70, 0.9).save(
        folder / "photo-from-afar.jpg"
    )
    card = Image.new("L", SIZE, 150)
    card.paste(sheet.point(lambda grey: grey * 225 // 255), (40, 40))
    card.save(folder / "screenshot-of-a-card.png", optimize=True)
    dark = sized(70, 135, 0) + "html { background: #16181c } body { color: #ddd; padding: 4mm }"
    emblem = "<div style='background: #bbb; width: 12mm; height: 12mm; border-radius: 6mm; margin: 2mm 0'></div>"
    panel = "<p style='background: #666; padding: 3mm; border-radius: 2mm'>Your order is ready at the north dock"
    ticket = f"<div style='background: #fff; padding: 3mm; width: 15mm'>{code('QRCode', 'ORDER 4711', 0.7)}</div>"
    light = "<p style='background: #eee; color: #000; padding: 3mm'>Show this at the gate"
    for name, body in [
        ("dark-screen", f"<p>{PROSE}{emblem}{panel}</p>{img(landscape(160, 90), 40, 22)}{ticket}{light}"),
        ("dark-notice", "<p>The door of the cold room has been open for ten minutes. Please close it now."),
    ]:
        screen = page(folder, name, body, dark)
        pixels(screen, 250).save(screen.with_suffix(".png"), optimize=True)
        screen.unlink()
