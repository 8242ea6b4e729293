"""Steps that the tests of the web page's settings share."""

import re
import socketserver
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from browser import button, key_in
from harness import Processes, Server, printer
from playwright.sync_api import Locator, Page, expect

PASSWORD = "cold störe 7"
# The answers for a test page on which all is well.
RIGHT = {"page": "page", "letters": "right", "ruler": "right", "plain": "right", "compact": "right"}


class Discarding(socketserver.BaseRequestHandler):
    def handle(self) -> None:
        while self.request.recv(65536):
            pass


@contextmanager
def sink() -> Iterator[str]:
    """The address of a network printer or a device server that takes all that it is sent, at once."""
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Discarding) as server:
        server.daemon_threads = True
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        yield f"127.0.0.1:{server.server_address[1]}"
        server.shutdown()


def quick_printer(address: str, model: str, name: str) -> str:
    """The configuration of a printer at a sink, on which a test page takes no time."""
    return printer(f"tcp://{address}", model, name) + "status = false\n"


def link_in(lines: Iterable[str] | None) -> str:
    return next(line.strip() for line in lines or [] if "#setup=" in line)


def field(page: Page, name: str) -> Locator:
    return page.locator(f"#view [name={name}]")


def choose_password(page: Page, link: str) -> None:
    page.goto(link)
    key_in(page.get_by_label("Password, of"), PASSWORD)
    key_in(page.get_by_label("The same again"), PASSWORD + "\n")
    expect(page.get_by_label("The same again")).to_be_hidden()


def sign_in(page: Page, password: str = PASSWORD) -> None:
    key_in(page.get_by_role("dialog").get_by_label("Password"), password + "\n")


def open_settings(page: Page, server: Server, name: str) -> None:
    page.goto(f"{server.url}/#{name}/settings")
    expect(page.get_by_role("heading", name=f"Settings of {name}")).to_be_visible()


def serve_and_open(processes: Processes, page: Page, config: str, name: str) -> Server:
    """Starts a server, chooses its admin password, and opens the settings of one printer."""
    server = processes.serve(config)
    choose_password(page, link_in(server.process.stdout))
    open_settings(page, server, name)
    return server


def reply(page: Page, words: str, choice: str) -> None:
    """Answers the page's question, which must have these words."""
    question = page.get_by_role("alertdialog")
    expect(question).to_contain_text(words)
    button(question, choice).press("Enter")
    expect(question).to_be_hidden()


def save(page: Page, form: str) -> None:
    """Saves the `connection` or the `defaults`, which must succeed."""
    button(page, f"Save the {form}").press("Enter")
    expect(page.locator(f".{form} .outcome")).to_contain_text("Saved.")


def print_test_page(page: Page) -> None:
    with page.expect_response(re.compile("test-page")):
        button(page, "Print the test page").press("Enter")
    expect(page.get_by_alt_text("The test page as it should look")).to_be_visible()


def answer(page: Page, answers: dict[str, str]) -> str:
    """Prints the test page, says how it came out, and gives what the page makes of that."""
    print_test_page(page)
    for question, value in answers.items():
        page.check(f"[name={question}][value={value}]")
    button(page, "Save the answers").press("Enter")
    return page.locator(".test-page :is(.outcome, .problem):not(:empty)").inner_text()
