"""The web page, in Chromium."""

import http.server
import re
import shutil
import threading

import pytest
from harness import CORPUS, ROOT, printer
from playwright.sync_api import expect, sync_playwright

HOSTILE = "<img src=x onerror=document.title='run'><b>bold.pdf"


@pytest.fixture
def page():
    with sync_playwright() as playwright:
        # No name resolves, so the browser reaches nothing but the test's server.
        rules = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=[rules, "--no-proxy-server"]
        )
        page, problems = browser.new_page(viewport={"width": 375, "height": 700}), []
        page.on("pageerror", lambda error: problems.append(error))
        page.on("request", lambda sent: re.match("data:|http://127.0.0.1:", sent.url) or problems.append(sent.url))
        expect.set_options(timeout=30_000)
        yield page
        assert problems == []


def choose(page, name, content):
    page.set_input_files("#file", {"name": name, "mimeType": "application/octet-stream", "buffer": content})


def height(page, selector):
    return page.locator(selector).evaluate("image => image.naturalHeight")


def test_a_file_is_previewed_printed_stalled_and_cancelled(processes, page):
    emulator = processes.emulate("ipp144", "--stall-after", 4000, "--stall-seconds", 600)
    page.goto(processes.serve(printer(emulator.device) + "description = '<i>Door</i>'").url)
    choose(page, "letter.ps", b"%!PS")
    expect(page.locator("#cost")).to_contain_text("PostScript")
    expect(page.locator("#print")).to_be_disabled()
    choose(page, HOSTILE, (CORPUS / "receipt-80mm.pdf").read_bytes())
    expect(page.locator("#cost")).to_have_text(re.compile(r"1\d\d mm of paper, about \d s"))
    assert height(page, "#preview") > 900
    page.click("#print")

    job = page.locator("#jobs li")
    expect(page.locator("#printer [data-field=message]")).to_contain_text("out of paper")
    expect(job.locator(".badge")).to_have_text("stalled")
    assert 0 < job.locator("progress").evaluate("bar => bar.value") < 50
    expect(job.locator("strong")).to_have_text(HOSTILE)
    expect(page.locator("#printer [data-field=title]")).to_have_text("<i>Door</i>")
    assert page.title() == "dotline" and page.locator("main b, main i").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    job.get_by_role("button", name="Cancel").click()
    expect(job.locator(".badge")).to_have_text("canceled")
    assert emulator.finish()["overruns"] == 0


def test_each_printer_shows_what_it_says_of_its_paper_and_cover(processes, page):
    for_good = ["--stall-after", 0, "--stall-seconds", 600]
    tills = {
        "empty": (for_good, "no paper, cover closed", "out"),
        "open": ([*for_good, "--stall-cause", "cover"], "paper loaded, cover open", re.compile("m left")),
        "low": (["--paper-low"], "paper low, cover closed", "nearly out"),
        "mute": (["--no-status"], "the printer cannot be asked", re.compile("m left")),
    }
    config = printer("virtual:")
    for name, (flags, _, _) in tills.items():
        config += printer(processes.emulate("escpos-80", "--flow", "direct", *flags).device, "escpos-80", name)
    page.goto(processes.serve(config).url)
    expect(page.get_by_text("Handshake", exact=True)).to_be_visible()
    expect(page.get_by_text("Sensors", exact=True)).to_be_hidden()
    for name, (_, sensors, paper) in tills.items():
        page.click(f"a[href='#{name}']")
        expect(page.locator("[data-field=sensors]")).to_have_text(sensors)
        expect(page.locator("[data-field=paper]")).to_have_text(paper)
        expect(page.get_by_text("Handshake", exact=True)).to_be_hidden()


def test_jobs_are_held_and_reprinted_while_the_virtual_paper_grows(processes, page):
    server = processes.serve(printer("virtual:", "escpos-58", "till") + printer("virtual:"))
    page.goto(server.url)
    page.get_by_role("link", name="panel").click()
    uri = f"ipp://127.0.0.1:{server.port}/ipp/print/panel"
    expect(page.locator("[data-field=cups]")).to_have_text(f"lpadmin -p panel -E -m everywhere -v {uri}")
    page.get_by_role("button", name="Pause").click()
    expect(page.locator("#printer .badge")).to_have_text("paused")
    page.get_by_role("button", name="Test page").click()
    for button, state in [("Hold", "held"), ("Release", "pending"), ("Resume", "printing")]:
        page.get_by_role("button", name=button).click()
        expect(page.locator("#jobs .badge")).to_have_text(state)
    early = height(page, "#virtual img")
    expect(page.locator("#jobs .badge")).to_have_text("completed")
    assert height(page, "#virtual img") > early + 100

    page.get_by_role("button", name="New roll").click()
    expect(page.locator("[data-field=paper]")).to_have_text("about 14.0 of 14 m left")
    page.get_by_role("button", name="Paper", exact=True).click()
    page.get_by_role("button", name="Close").click()
    assert height(page, "#job-paper img") > 500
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
    expect(page.locator("#cost")).to_contain_text("of paper")
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    page.click("#print")
    expect(page.locator("#jobs .badge")).to_have_text("completed")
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
