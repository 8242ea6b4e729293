"""Chromium at a phone's width, and the checks that every view of the web page must pass."""

import re
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from harness import NODE_MODULES
from network import Host
from playwright.sync_api import Locator, Page, expect, sync_playwright

AXE = NODE_MODULES / "axe-core" / "axe.min.js"


@contextmanager
def open_page(folder: Path, host: Host | None = None, server: str = "127.0.0.1", **more: Any) -> Iterator[Page]:
    """A page in the network of `host`. It fails on a script's error, and on a request to any but `server`."""
    program = folder / f"chromium-{host.pid if host else 0}"
    inside = ["nsenter", "--target", str(host.pid), "--net"] if host else []
    program.write_text(f'#!/bin/sh\nexec {shlex.join(inside)} chromium "$@"\n')
    program.chmod(0o755)
    with sync_playwright() as playwright:
        # No name resolves, so the browser reaches nothing but the test's server.
        rules = f"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE {server}"
        browser = playwright.chromium.launch(executable_path=program, args=[rules, "--no-proxy-server"])
        page = browser.new_page(viewport={"width": 375, "height": 700}, ignore_https_errors=True, **more)
        own = re.compile(rf"data:|(blob:)?https?://{re.escape(server)}:")
        problems: list[str] = []
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("request", lambda sent: None if own.match(sent.url) else problems.append(sent.url))
        expect.set_options(timeout=30_000)
        yield page
        assert problems == []


def check(page: Page) -> None:
    """The view fits the window's width, and axe-core finds nothing at all in it, in light and in dark."""
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE.read_text())
    for scheme in ("dark", "light"):
        page.emulate_media(color_scheme=scheme)
        findings = page.evaluate("axe.run({ resultTypes: ['violations'] })")["violations"]
        assert findings == [], [(one["id"], one["impact"], [node["html"] for node in one["nodes"]]) for one in findings]


def choose(page: Page, name: str, content: bytes) -> None:
    page.set_input_files("#file", {"name": name, "mimeType": "application/octet-stream", "buffer": content})


def drop(page: Page, files: dict[str, bytes]) -> None:
    """Drops files on the page, all at once."""
    script = """files => {
        const dataTransfer = new DataTransfer();
        for (const [name, bytes] of files) dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
    }"""
    page.evaluate(script, [[name, list(content)] for name, content in files.items()])


def button(root: Page | Locator, name: str) -> Locator:
    return root.get_by_role("button", name=name, exact=True)


def from_afar(page: Page) -> None:
    """Makes the server take the browser for another machine's, such as a phone."""
    page.set_extra_http_headers({"X-Forwarded-For": "192.168.7.7"})


def height(page: Page, selector: str) -> int:
    return int(page.locator(selector).evaluate("image => image.naturalHeight"))


def tab_to(target: Locator, key: str = "Tab") -> None:
    """Moves the focus forward until it is on `target`, where it must be seen."""
    expect(target).to_be_visible()
    for _ in range(100):
        if target.evaluate("element => element === document.activeElement"):
            assert target.evaluate("element => getComputedStyle(element).outlineStyle") != "none"
            return
        target.page.keyboard.press(key)
    raise AssertionError(f"the keyboard does not reach {target}")


def key_in(target: Locator, text: str) -> None:
    """Types into a field, or picks from a list by its entry's first letters."""
    tab_to(target)
    target.page.keyboard.type(text)


def retype(target: Locator, text: str) -> None:
    """Types over what a field holds."""
    press(target, "Control+A")
    target.page.keyboard.type(text)


def press(target: Locator, key: str = "Enter") -> None:
    tab_to(target)
    target.page.keyboard.press(key)
