"""Finding a job on the web page, and what a phone may do with it."""

import re
import sqlite3
from contextlib import closing
from datetime import UTC, datetime

from browser import button, check, choose, from_afar, open_page
from harness import ROOT, printer
from playwright.sync_api import expect


def test_the_whole_queue_and_history_are_reached_by_pages_search_and_dates(processes, tmp_path):
    server = processes.serve(printer("virtual:"))
    for number in range(1, 92):
        server.api(f"jobs?hold=true&name=Order+{number}&user={'Zo%C3%AB' if number == 3 else 'ann'}", b"1 coffee")
    for number in range(1, 37):
        server.api(f"jobs/{number}/cancel", b"")
    server.stop()
    # In Rome these are the first and the last half hour of 2 March, and the first of the next day.
    with closing(sqlite3.connect(tmp_path / "state/jobs.sqlite")) as store, store:
        for job, day, hour in [(1, 1, 23), (2, 2, 22), (3, 2, 23)]:
            created = datetime(2020, 3, day, hour, 30, tzinfo=UTC).timestamp() * 1000
            store.execute("UPDATE jobs SET created = ? WHERE id = ?", [int(created), job])
    server = processes.serve(printer("virtual:"))

    def orders(numbers):
        return [f"Order {number}" for number in numbers]

    with open_page(tmp_path, locale="en-GB", timezone_id="Europe/Rome") as page:
        page.goto(server.url)
        queue, history = page.locator("#queue strong"), page.locator("#history strong")
        expect(queue).to_have_text(orders(range(37, 47)))
        expect(history).to_have_text(orders(range(36, 21, -1)))
        expect(page.locator("#queue h3")).to_contain_text("55")
        expect(page.locator("#history li").first).to_contain_text("nothing printed")
        for name, numbers in [("Older", range(21, 6, -1)), ("Older", range(6, 0, -1)), ("Newer", range(21, 6, -1))]:
            button(page, name).click()
            expect(history).to_have_text(orders(numbers))
            expect(button(page, "Older")).to_be_visible(visible=len(numbers) == 15)
        check(page)
        button(page, "Show the whole queue").click()
        expect(queue).to_have_count(55)

        search = page.get_by_role("searchbox")
        search.fill("order 9")
        expect(page.locator("#jobs strong")).to_have_text(orders([90, 91, 9]))
        search.fill("ZOË")
        expect(page.locator("#jobs strong")).to_have_text(orders([3]))
        search.fill("%")
        expect(page.locator("#no-jobs")).to_have_text("No job matches.")
        button(page, "Show all jobs").click()
        page.get_by_text("Dates", exact=True).click()
        page.get_by_label("From", exact=True).fill("2020-03-02")
        page.get_by_label("To", exact=True).fill("2020-03-02")
        expect(page.locator("#jobs strong")).to_have_text(orders([2, 1]))
        expect(page.locator("#history li").last).to_contain_text("2 Mar 2020 00:30")
        check(page)


def test_a_phone_reprints_after_a_restart_and_is_offered_nothing_that_is_refused(processes, page, tmp_path):
    config, listen = printer(f"file:{tmp_path}/wire.bin"), f"127.0.0.1:{processes.reserve_port()}"
    server = processes.serve(config, listen)
    server.ended(server.api("jobs?name=Wages", b"1000")["id"])
    server.api("jobs?name=Rota&hold=true", b"Monday")
    from_afar(page)
    page.goto(server.url)
    page.get_by_label("type or paste").fill("Soup")
    page.click("#print")
    expect(page.locator(".draft")).to_have_count(0)
    choose(page, "prices.pdf", (ROOT / "tests/samples/prices-locked.pdf").read_bytes())
    page.get_by_label("password").fill("Open Sesame")
    page.click("#print")
    expect(page.locator("#history .badge")).to_have_text(["Printed"] * 3)
    server.stop()
    server = processes.serve(config, listen)
    page.reload()

    expect(page.locator("#jobs strong")).to_have_text(
        ["Someone else’s job", "prices.pdf", "Soup", "Someone else’s job"]
    )
    # A locked PDF's password is erased when its job ends.
    offered = page.locator("button:visible, a:visible").evaluate_all("all => all.map(one => one.dataset.action)")
    assert offered == ["test-page", "paper", "download", "paper", "download", "reprint"]
    check(page)
    button(page, "Reprint").click()
    expect(page.locator("#history strong").first).to_have_text("Soup")
    button(page, "Paper").last.click()
    expect(page.get_by_alt_text("The job’s paper")).to_be_visible()
    button(page, "Close").click()

    server.api("printers/panel/pause", b"")
    expect(page.locator("[data-field=advice]")).to_contain_text("until an administrator")
    expect(button(page, "Resume")).to_be_hidden()
    page.get_by_label("Search your jobs").fill("Wages")
    expect(page.locator("#no-jobs")).to_have_text("No job matches.")


def test_what_the_servers_flags_have_fixed_has_no_button(processes, page, tmp_path):
    flags = ["--model", "ipp144", "--device", "virtual:", "--listen", "127.0.0.1:0", "--state-dir", tmp_path / "state"]
    _, line = processes.first_line(processes.dotline, "serve", *flags)
    page.goto(re.findall(r"http://\S+/", line)[0])
    expect(page.locator("#network")).to_contain_text("Only this computer can print.")
    expect(page.locator("button:visible, a:visible")).to_have_text(["Pause", "New roll", "Test page"])
