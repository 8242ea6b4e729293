"""The web page, in Chromium."""

import re
import shutil

import pytest
from harness import CORPUS, printer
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
