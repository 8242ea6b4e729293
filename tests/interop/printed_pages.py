"""Pages as Chromium prints them, and as clients convert them."""

import subprocess
from pathlib import Path

MARGIN_MM = 18
PROSE = (
    "The cold room was inspected on Monday and the door seal was found to be worn along its lower edge. We recommend"
    " that it be replaced before the summer, when the load on the compressor is at its highest."
)


def chromium(folder: Path, name: str, body: str, style: str = "") -> Path:
    page, pdf = folder / f"{name}.html", folder / f"{name}.pdf"
    page.write_text(
        f"<!doctype html><meta charset=utf-8><style>@page {{ size: A4; margin: {MARGIN_MM}mm }}"
        "body { font: 10pt 'Liberation Sans'; print-color-adjust: exact } table { border-collapse: collapse }"
        f"td, th {{ padding: 5px 8px; text-align: right }} tr > :first-child {{ text-align: left }} {style}</style>"
        + body
    )
    flags = ["--headless", "--no-sandbox", "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    flags += ["--no-pdf-header-footer", f"--user-data-dir={folder / 'profile'}", f"--print-to-pdf={pdf}"]
    subprocess.run(["chromium", *flags, page.as_uri()], check=True, capture_output=True, timeout=120)
    return pdf


def rasterised(pdf: Path, form: str) -> Path:
    """The page as PWG raster from a phone, or as a screenshot."""
    flags = {
        "pwg": ["-sDEVICE=pwgraster", "-r203", "-dcupsColorSpace=18", "-dcupsBitsPerColor=8"],
        "png": ["-sDEVICE=png16m", "-r120"],
    }[form]
    out = pdf.with_suffix(f".{form}")
    smooth = ["-dTextAlphaBits=4", "-dGraphicsAlphaBits=4"]
    subprocess.run(["gs", "-q", *flags, *smooth, "-o", out, pdf], check=True, capture_output=True)
    return out
