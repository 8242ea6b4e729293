"""What the specimens are made with. Lengths are millimetres."""

import base64
import io
import subprocess
from pathlib import Path

import numpy as np
import zxingcpp
from PIL import Image, ImageFilter
from printed_pages import chromium


def page(folder: Path, name: str, body: str, style: str = "") -> Path:
    pdf = chromium(folder, name, body, style)
    pdf.with_suffix(".html").unlink()
    return pdf


def sized(width: float, height: float, margin: float = 3) -> str:
    return f"@page {{ size: {width}mm {height}mm; margin: {margin}mm }} body {{ margin: 0 }}"


def at(left: float, top: float, content: str, style: str = "") -> str:
    return f"<div style='position: absolute; left: {left}mm; top: {top}mm; {style}'>{content}</div>"


def table(rows: list[list[str]], attributes: str = "") -> str:
    head = "".join(f"<th>{cell}" for cell in rows[0])
    return f"<table {attributes}><tr>{head}" + "".join("<tr><td>" + "<td>".join(row) for row in rows[1:]) + "</table>"


def modules(kind: str, text: str, **options: object) -> Image.Image:
    code = zxingcpp.create_barcode(text, getattr(zxingcpp.BarcodeFormat, kind), **options)
    return Image.fromarray(np.array(code.to_image(scale=1, add_quiet_zones=False)))


def img(picture: Image.Image, width: float, height: float, style: str = "") -> str:
    file = io.BytesIO()
    picture.save(file, "png")
    source = "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()
    return f"<img src={source} style='width: {width}mm; height: {height}mm; {style}'>"


def code(kind: str, text: str, module: float, height: float = 0, style: str = "") -> str:
    """A barcode in paths. A linear one needs its height."""
    dark = np.array(modules(kind, text)) < 128
    dark = dark[:1] if height else dark
    path = ""
    for y, row in enumerate(dark):
        for start, end in np.flatnonzero(np.diff(row, prepend=False, append=False)).reshape(-1, 2):
            path += f"M{start} {y}H{end}v1H{start}z"
    rows, columns = dark.shape
    size = f"width: {columns * module}mm; height: {height or rows * module}mm; {style}"
    return f"<svg viewBox='0 0 {columns} {rows}' preserveAspectRatio=none style='{size}'><path d='{path}'/></svg>"


def pixels(pdf: Path, dpi: int) -> Image.Image:
    """The page in greys, without the blank below its print."""
    pgm = subprocess.run(["pdftoppm", "-gray", "-r", str(dpi), "-singlefile", pdf], check=True, capture_output=True)
    picture = Image.open(io.BytesIO(pgm.stdout))
    bottom = (picture.point(lambda grey: 255 - grey).getbbox() or (0, 0, 0, 0))[3]
    return picture.crop((0, 0, picture.width, min(picture.height, bottom + dpi // 3)))


def noisy(picture: Image.Image, blur: float = 0.5, grain: float = 3) -> Image.Image:
    greys = np.array(picture.filter(ImageFilter.GaussianBlur(blur))) * 0.92 + 8
    greys += np.random.default_rng(1).normal(0, grain, greys.shape)
    return Image.fromarray(greys.clip(0, 255).astype(np.uint8))


def scan(pdf: Path, dpi: int = 150, degrees: float = 0, specks: int = 0) -> None:
    """Writes the page as a scanner would, beside its PDF."""
    greys, dice = np.array(pixels(pdf, dpi)), np.random.default_rng(2)
    for y, x, side in dice.integers((0, 0, 2), (*greys.shape, 6), (specks, 3)):
        greys[y : y + side, x : x + side] = 0
    crooked = Image.fromarray(greys).rotate(degrees, Image.Resampling.BICUBIC, fillcolor=255)
    noisy(crooked).save(pdf.with_name(f"scanned-{pdf.stem}.jpg"), quality=50)


def raster(pdf: Path, dpi: int = 203, degrees: int = 0) -> None:
    """Writes the page as a client that sends only pixels would, beside its PDF."""
    name = f"{'turned' if degrees else 'pixels-of'}-{pdf.stem}.png"
    pixels(pdf, dpi).rotate(degrees, expand=True).save(pdf.with_name(name), optimize=True)
