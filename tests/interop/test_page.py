"""The web page, in Chromium."""

import http.server
import re
import threading

import pytest
from browser import button, check, choose, height, key_in, press
from harness import CORPUS, ROOT, printer
from paper import read
from playwright.sync_api import expect

INVOICE = ROOT / "crates/ippserver/assets/sample-invoice.pdf"
HOSTILE = "<img src=x onerror=document.title='run'><b>bold.pdf"


def test_a_file_is_previewed_printed_stalled_and_cancelled(processes, page):
    emulator = processes.emulate("ipp144", "--stall-after", 4000, "--stall-seconds", 600)
    page.goto(processes.serve(printer(emulator.device) + "description = '<i>Door</i>'").url)
    choose(page, "letter.ps", b"%!PS")
    expect(page.locator(".draft .refusal")).to_contain_text("cannot print this kind of file")
    expect(page.locator("#print")).to_be_disabled()
    button(page, "Discard").click()
    choose(page, HOSTILE, (CORPUS / "receipt-80mm.pdf").read_bytes())
    expect(page.locator(".draft [data-field=cost]")).to_have_text(re.compile(r"1 page · 1\d\d mm of paper, about \d s"))
    assert height(page, ".preview img") > 900
    page.click("#print")

    job = page.locator("#jobs li")
    expect(page.locator("[data-field=advice]")).to_have_text("Load a new roll; printing goes on by itself.")
    expect(page.get_by_role("meter")).to_be_hidden()
    assert not re.search("XOFF|`|baud", page.locator("main").inner_text())
    expect(job.locator(".badge")).to_have_text("Waiting for the printer")
    assert 0 < job.locator("progress").evaluate("bar => bar.value") < 50
    expect(job.locator("strong")).to_have_text(HOSTILE)
    expect(page.locator("#printer [data-field=title]")).to_have_text("<i>Door</i>")
    assert page.title() == "dotline" and page.locator("main b, main i").count() == 0
    check(page)
    page.get_by_text("Details", exact=True).click()
    expect(page.locator("#details")).to_contain_text("it sent XOFF")
    expect(page.get_by_text("baud=38400")).to_be_visible()
    check(page)
    job.get_by_role("button", name="Cancel").click()
    expect(job.locator(".badge")).to_have_text("Cancelled")
    expect(job).to_contain_text(re.compile(r"about [1-6]\d mm of 1\d\d mm printed"))
    assert emulator.finish()["overruns"] == 0


def test_a_typed_or_pasted_text_prints_as_it_is_or_as_markdown(processes, page):
    emulator = processes.emulate("escpos-80", "--speed", 10)
    server = processes.serve(printer(emulator.device, "escpos-80"))
    page.goto(server.url)
    page.get_by_label("type or paste").fill("%PDF is no document\nSoup of the day")
    expect(page.locator(".draft [data-field=cost]")).to_contain_text("of paper")
    check(page)
    page.click("#print")
    expect(page.locator("#jobs .badge")).to_have_text("Printed")
    expect(page.get_by_label("type or paste")).to_have_value("")

    # Text that is pasted anywhere on the page lands in the box.
    page.context.grant_permissions(["clipboard-write"])
    page.evaluate("navigator.clipboard.writeText('# Closed\\n**until** Monday')")
    page.keyboard.press("Control+V")
    key_in(page.get_by_label("Style"), "Markdown")
    press(page.locator("#print"))
    expect(page.locator("#jobs .badge")).to_have_text(["Printed"] * 2)
    assert server.api("jobs/2")["options"]["markup"] == "markdown"
    assert emulator.finish()["faults"] == []
    words = read(emulator.paper)
    assert "Soup of the day" in words and "until Monday" in words and "*" not in words, words


def test_warnings_and_the_original_are_shown_before_printing_and_with_the_job(processes, page, tmp_path):
    server = processes.serve(printer(f"file:{tmp_path}/wire.bin"))
    page.goto(server.url)
    choose(page, "invoice.pdf", INVOICE.read_bytes())
    expect(page.get_by_alt_text("The original of page 1")).to_be_visible()
    expect(page.get_by_text("Before you print")).to_be_hidden()
    check(page)

    # A page that is only shrunk looks like its original, but is hard to read.
    page.get_by_label("Layout").select_option("page")
    expect(page.locator(".draft .warnings")).to_contain_text("Set “Layout” to “Rearrange if too small”")
    expect(page.get_by_alt_text("The original of page 1")).to_be_hidden()
    check(page)
    assert server.api("jobs") == []

    page.get_by_label("Layout").select_option("auto")
    expect(page.get_by_text("Before you print")).to_be_hidden()
    page.click("#print")
    expect(page.locator("#jobs .badge")).to_have_text("Printed")
    page.set_viewport_size({"width": 1100, "height": 800})
    page.get_by_role("button", name="Paper", exact=True).click()
    original = page.locator("#job-paper").get_by_alt_text("The original of page 1")
    expect(original).to_be_visible()
    check(page)
    left, right = original.bounding_box(), page.get_by_alt_text("The job’s paper").bounding_box()
    assert left["x"] + left["width"] <= right["x"] and abs(left["y"] - right["y"]) < 100
    assert left["height"] / left["width"] == pytest.approx(297 / 210, abs=0.02)


def test_each_printer_shows_what_it_says_of_its_paper_and_cover(processes, page):
    for_good = ["--stall-after", 0, "--stall-seconds", 600]
    tills = {
        "empty": (for_good, "Out of paper", "no paper, cover closed"),
        "open": ([*for_good, "--stall-cause", "cover"], "Cover open", "paper loaded, cover open"),
        "low": (["--paper-low"], "Ready", "paper low, cover closed"),
        "mute": (["--no-status"], "Ready", "the printer cannot be asked"),
    }
    config = printer("virtual:")
    for name, (flags, _, _) in tills.items():
        config += printer(processes.emulate("escpos-80", "--flow", "direct", *flags).device, "escpos-80", name)
    page.goto(processes.serve(config).url)
    page.get_by_text("Details", exact=True).click()
    expect(page.get_by_text("Handshake", exact=True)).to_be_visible()
    expect(page.get_by_text("Sensors", exact=True)).to_be_hidden()
    for name, (_, headline, sensors) in tills.items():
        page.click(f"a[href='#{name}']")
        expect(page.locator("[data-field=sensors]")).to_contain_text(sensors)
        expect(page.locator("#printer [data-field=headline]")).to_have_text(headline)
        expect(page.get_by_role("meter")).to_be_visible(visible=headline == "Ready")
        expect(page.get_by_text("Have a new roll ready")).to_be_visible(visible=name == "low")
        expect(page.get_by_text("Handshake", exact=True)).to_be_hidden()


def test_jobs_are_held_and_reprinted_while_the_virtual_paper_grows(processes, page):
    server = processes.serve(printer("virtual:", "escpos-58", "till") + printer("virtual:"))
    page.goto(server.url)
    page.get_by_role("link", name="panel").click()
    uri = f"ipp://127.0.0.1:{server.port}/ipp/print/panel"
    expect(page.locator("[data-field=cups]")).to_have_text(f"lpadmin -p panel -E -m everywhere -v {uri}")
    page.get_by_role("button", name="Pause").click()
    expect(page.locator("#printer [data-field=headline]")).to_have_text("Paused")
    page.get_by_role("button", name="Test page").click()
    for name, state in [("Hold", "On hold"), ("Release", "Waiting"), ("Resume", "Printing")]:
        button(page, name).click()
        expect(page.locator("#jobs .badge")).to_have_text(state)
    early = height(page, "#virtual img")
    expect(page.locator("#jobs .badge")).to_have_text("Printed")
    assert height(page, "#virtual img") > early + 100

    page.get_by_role("button", name="New roll").click()
    button(page, "Yes, it is new").click()
    expect(page.locator("[data-field=paper]")).to_have_text("Paper: about 14.0 of 14 m")
    page.get_by_role("button", name="Paper", exact=True).click()
    button(page, "Close").click()
    assert height(page, "#job-paper .roll img") > 500
    page.get_by_role("button", name="Reprint").click()
    expect(page.locator("#jobs li")).to_have_count(2)


def test_the_layout_starts_from_the_printers_and_goes_with_the_preview_and_the_job(processes, page, tmp_path):
    printers = printer("virtual:", name="till") + printer(f"file:{tmp_path}/wire.bin")
    server = processes.serve(printers + "options = { layout = 'page' }")
    page.goto(server.url)
    choose(page, "prices.pdf", (ROOT / "tests/samples/prices-locked.pdf").read_bytes())
    expect(page.get_by_label("Layout")).to_have_value("auto")
    page.get_by_role("link", name="panel").click()
    expect(page.get_by_label("Layout")).to_have_value("page")

    page.get_by_label("password").fill("Open Sesame")
    with page.expect_request(re.compile("panel/preview.*layout=flow")):
        page.get_by_label("Layout").select_option("flow")
    expect(page.locator(".draft [data-field=cost]")).to_contain_text("of paper")
    check(page)
    page.click("#print")
    expect(page.locator("#jobs .badge")).to_have_text("Printed")
    assert server.api("jobs/1")["options"] == {"layout": "flow"}


@pytest.fixture
def shop():
    """The origin of another site, which serves the listing of a folder as its page."""
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), http.server.SimpleHTTPRequestHandler) as site:
        threading.Thread(target=site.serve_forever).start()
        yield f"http://127.0.0.1:{site.server_port}"
        site.shutdown()


def test_a_shops_own_page_prints_once_and_cannot_administer(processes, page, shop, tmp_path):
    server = processes.serve(f"allow-origins = ['{shop}']\n" + printer(f"file:{tmp_path}/wire.bin"))
    page.goto(shop)

    def fetch(route, **request):
        script = "([url, request]) => fetch(url, request).then((answer) => answer.json(), () => 'blocked')"
        return page.evaluate(script, [f"{server.url}/api/v1/{route}", request])

    order = {"method": "POST", "headers": {"Idempotency-Key": "order-1"}, "body": "1 coffee"}
    assert [fetch("jobs", **order)["id"] for _ in range(2)] == [1, 1]
    server.ended(1)
    assert fetch("jobs/1")["state"] == "completed"
    assert fetch("jobs") == fetch("printers/panel/pause", method="POST") == "blocked"
    assert server.api("printers/panel")["state"] == "idle"
