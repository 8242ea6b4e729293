"""The web page does only what was asked: under double clicks, moving lists and lost answers."""

import re

import pytest
from browser import button, check, choose
from harness import CORPUS, printer
from playwright.sync_api import expect


class Hand:
    """A real mouse on a page whose timers stand still, so that a slow machine does not stretch a double click."""

    def __init__(self, page, gap_ms=300, second_count=1):
        self.page, self.gap_ms, self.second_count = page, gap_ms, second_count
        self.posts = []
        page.on("request", self.note)
        page.clock.install()

    def note(self, request):
        if request.method != "GET" and "/preview" not in request.url:
            self.posts.append(request.url.split("/api/v1/")[1].split("?")[0])

    def aim(self, target):
        target.hover()
        self.page.clock.pause_at(self.page.evaluate("Date.now()") / 1000 + 5)
        target.hover()
        self.posts.clear()

    def click(self, count=1):
        self.page.mouse.down(click_count=count)
        self.page.mouse.up(click_count=count)

    def finish(self):
        """Lets the page run until it has asked the server again, and gives what it has posted."""
        with self.page.expect_response(re.compile("/api/v1/printers[?]")):
            self.page.clock.resume()
        return self.posts

    def double_click(self, target, outcome):
        """The second click comes when `outcome` shows that the page has changed under the pointer."""
        self.aim(target)
        self.click()
        expect(outcome).to_be_visible()
        self.page.clock.run_for(self.gap_ms)
        self.click(self.second_count)
        return self.finish()


def row(page, name):
    return page.locator("#jobs li").filter(has_text=name)


# A desktop counts the second click as such, also after a long gap if it is set so. A touch screen may not count it.
@pytest.mark.parametrize(("width", "gap_ms", "second_count"), [(1280, 100, 1), (375, 300, 1), (1280, 800, 2)])
def test_a_double_click_acts_once_on_every_button(processes, page, tmp_path, width, gap_ms, second_count):
    page.set_viewport_size({"width": width, "height": 700})
    server = processes.serve(printer(f"file:{tmp_path}/wire.bin"))
    for name in ["Bill", "Menu"]:
        server.ended(server.api(f"jobs?name={name}", b"1 coffee")["id"])
    hand = Hand(page, gap_ms, second_count)
    page.goto(server.url)

    assert hand.double_click(button(page, "Pause"), button(page, "Resume")) == ["printers/panel/pause"]
    assert hand.double_click(button(row(page, "Bill"), "Reprint"), row(page, "Job 3")) == ["jobs/1/reprint"]
    assert hand.double_click(button(page, "Test page"), row(page, "Job 4")) == ["printers/panel/test-page"]
    page.get_by_label("type or paste").fill("Soup")
    expect(page.locator(".draft")).to_contain_text("of paper")
    assert hand.double_click(button(page, "Print on panel"), row(page, "Job 5")) == ["printers/panel/jobs"]
    assert hand.double_click(button(row(page, "Job 3"), "Hold"), button(page, "Release")) == ["jobs/3/hold"]
    assert hand.double_click(button(row(page, "Job 4"), "Cancel"), row(page, "Cancelled")) == ["jobs/4/cancel"]

    for name in ["first.txt", "second.txt"]:
        choose(page, name, b"1 tea")
    expect(button(page, "Print 2 documents on panel")).to_be_enabled()
    hand.double_click(button(page, "Discard").first, button(page, "Print on panel"))
    expect(page.locator(".draft h3")).to_have_text(["second.txt"])

    # The question opens with its Yes right under the pointer.
    script = """opener => new MutationObserver(() => {
        const dialog = document.querySelector("dialog.question");
        if (!dialog) return;
        const [from, to] = [dialog.querySelector(".main").getBoundingClientRect(), opener.getBoundingClientRect()];
        const [top, left] = [dialog.offsetTop + to.y - from.y, dialog.offsetLeft + to.x - from.x];
        Object.assign(dialog.style, { inset: `${top}px auto auto ${left}px`, margin: 0 });
    }).observe(document.body, { childList: true })"""
    button(page, "New roll").evaluate(script)
    assert hand.double_click(button(page, "New roll"), page.get_by_role("alertdialog")) == []
    expect(page.get_by_role("alertdialog")).to_be_visible()


def test_a_button_that_has_just_moved_under_the_pointer_takes_no_click(processes, page):
    server = processes.serve(printer("virtual:"))
    for name in ["Bill", "Menu"]:
        server.api(f"jobs?name={name}&hold=true", b"1 coffee")
    hand = Hand(page)
    page.goto(server.url)
    hand.aim(button(row(page, "Bill"), "Cancel"))
    server.api("jobs/1/cancel", b"")
    page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
    expect(row(page, "Cancelled")).to_be_visible()
    hand.click()
    assert hand.finish() == []
    # The same click, a moment later, is meant for the job that is there now.
    expect(page.locator(".moving")).to_have_count(0)
    hand.click()
    expect(row(page, "Cancelled")).to_have_count(2)


def lose_next_answer(page, route):
    def lose(request):
        request.fetch()
        request.abort()

    page.route(re.compile(route), lose, times=1)


def test_a_retry_after_a_lost_answer_prints_once(processes, page, tmp_path):
    server = processes.serve(printer(f"file:{tmp_path}/wire.bin"))
    page.goto(server.url)
    page.get_by_label("type or paste").fill("Soup")
    presses = [("Print on panel", "panel/jobs"), ("Reprint", "reprint"), ("Test page", "test-page")]
    for job, (name, route) in enumerate(presses, 1):
        lose_next_answer(page, route)
        button(page, name).last.click()
        expect(page.locator("#error")).to_contain_text("it will print only once")
        if job == 1:
            check(page)
            page.reload()
        button(page, name).last.click()
        expect(page.locator("#sent")).to_contain_text(f"had arrived as job {job}")
        expect(page.locator("#error")).to_be_hidden()
        assert len(server.api("jobs")) == job

    # Once it has been answered, the same press is a new job.
    button(page, "Test page").click()
    expect(page.locator("#jobs li")).to_have_count(4)
    page.get_by_label("type or paste").fill("Soup")
    button(page, "Print on panel").click()
    expect(page.locator("#jobs li")).to_have_count(5)


def test_resume_anyway_and_new_roll_ask_first(processes, page):
    emulator = processes.emulate("ipp144", "--stall-after", 4000, "--stall-seconds", 600)
    server = processes.serve(printer(emulator.device) + "description = 'Cold store'")
    server.api("jobs", (CORPUS / "receipt-80mm.pdf").read_bytes())
    hand = Hand(page)
    page.goto(server.url)
    questions = [("New roll", "Yes, it is new", "new-roll"), ("Resume anyway", "Yes, it is ready", "resume")]
    for name, yes, route in questions:
        hand.posts.clear()
        button(page, name).click()
        expect(page.get_by_role("alertdialog")).to_contain_text("Cold store")
        check(page)
        page.keyboard.press("Enter")
        expect(page.get_by_role("alertdialog")).to_be_hidden()
        assert hand.posts == []
        button(page, name).click()
        with page.expect_response(re.compile(route)):
            button(page, yes).click()
        assert hand.posts == [f"printers/panel/{route}"]
    expect(page.locator("#jobs li")).to_contain_text("may be incomplete")
