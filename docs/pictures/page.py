"""Takes the manual's pictures of the web page, in Chromium and with emulated printers.

Usage: python docs/pictures/page.py DOTLINE
"""

import io
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Browser, Page, expect, sync_playwright

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "tests/interop"))

from harness import CORPUS, Processes, Server, printer  # noqa: E402

INVOICE = ROOT / "crates/ippserver/assets/sample-invoice.pdf"
PHONE_WIDTH, PHONE_HEIGHT, GAP = 375, 700, 24


def start_shop(processes: Processes) -> Server:
    """A till with a short history, and a printer in the cold store whose paper runs out."""
    till = processes.emulate("escpos-80", "--speed", 10)
    panel = processes.emulate("ipp144", "--stall-after", 4000, "--stall-seconds", 600)
    config = printer(till.device, "escpos-80", "till") + "description = 'Front till'\nlocation = 'Shop floor'\n"
    server = processes.serve(config + printer(panel.device) + "description = 'Cold store'\n")
    receipt = (CORPUS / "receipt-80mm.pdf").read_bytes()
    server.api("printers/panel/jobs?name=Temperatures.pdf", receipt)
    for query, document in [("Opening+hours", b"8 to 18"), ("Receipt.pdf", receipt), ("Order+1042", b"1 coffee")]:
        server.ended(server.api(f"jobs?user=anna&name={query}", document)["id"])
    server.api("jobs?name=Price+list&hold=true", b"Coffee 2.50\n" * 20)
    return server


def visit(browser: Browser, url: str, width: int, locale: str = "en-GB", is_dark: bool = False) -> Page:
    height = PHONE_HEIGHT if width == PHONE_WIDTH else 1055
    page = browser.new_page(viewport={"width": width, "height": height}, locale=locale)
    page.emulate_media(color_scheme="dark" if is_dark else "light")
    page.goto(url)
    expect(page.locator("#printers [data-tone=warn]")).to_be_visible(timeout=60_000)
    return page


def preview(page: Page) -> Page:
    page.set_input_files("#file", {"name": "invoice.pdf", "mimeType": "", "buffer": INVOICE.read_bytes()})
    expect(page.locator("#print")).to_be_enabled(timeout=60_000)
    return page


def picture(page: Page) -> Image.Image:
    return Image.open(io.BytesIO(page.screenshot())).convert("RGB")


def take_pictures(browser: Browser, url: str) -> None:
    picture(preview(visit(browser, url, 1200))).save(ROOT / "docs/page.png", optimize=True)
    paper_out = visit(browser, f"{url}/#panel", PHONE_WIDTH, "de-DE", is_dark=True)
    jobs = visit(browser, url, PHONE_WIDTH, "it-IT")
    jobs.locator("#jobs").evaluate("jobs => scrollBy(0, jobs.getBoundingClientRect().top - 12)")
    phones = [paper_out, preview(visit(browser, url, PHONE_WIDTH)), jobs]
    row = Image.new("RGB", (len(phones) * (PHONE_WIDTH + GAP) + GAP, PHONE_HEIGHT + 2 * GAP), "#8a8d92")
    for place, phone in enumerate(phones):
        row.paste(picture(phone), (GAP + place * (PHONE_WIDTH + GAP), GAP))
    row.save(ROOT / "docs/page-phone.png", optimize=True)


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with (
        tempfile.TemporaryDirectory() as scratch,
        Processes(Path(sys.argv[1]).resolve(), Path(scratch)) as processes,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path="/usr/bin/chromium", args=["--no-proxy-server"])
        take_pictures(browser, start_shop(processes).url)


if __name__ == "__main__":
    main()
