"""The web page's words: plain, true, and in the browser's language."""

import re
import socket

import pytest
from browser import button, check, choose, open_page
from harness import CORPUS, ROOT, printer
from playwright.sync_api import expect

ASSETS = ROOT / "crates/ippserver/assets"


def test_a_refusal_names_the_pages_own_field_and_looks_like_one(processes, page):
    page.goto(processes.serve(printer("virtual:")).url)
    refusal = page.locator(".draft .refusal")
    choose(page, "dots.png", (CORPUS / "dots-576.png").read_bytes())
    expect(page.locator("#print")).to_be_enabled()
    for label, wrong, words in [
        ("Pages", "one", "“Pages” must be a list such as 1-3,7"),
        ("Copies", "0", "“Copies” must be a whole number"),
        ("Copies", "1e", "“Copies” must be a whole number"),
    ]:
        page.get_by_label(label).clear()
        page.get_by_label(label).press_sequentially(wrong)
        expect(refusal).to_contain_text(words)
        expect(page.get_by_label(label)).to_have_attribute("aria-invalid", "true")
        expect(page.locator("#print")).to_be_disabled()
        page.get_by_label(label).fill("1")
        expect(refusal).to_be_hidden()
    page.get_by_label("Copies").fill("999")
    expect(page.locator(".draft").get_by_role("alert")).to_contain_text("more than 5 m")
    check(page)

    for content, words in [
        (b"", "The document is empty."),
        (b" \n", "nothing to print"),
        (b"\x89PNG\r\n\x1a\n", "damaged or incomplete"),
        (b"\0\0\0\x18ftypheic", "Save it as JPEG or PNG."),
        ((ROOT / "tests/samples/prices-locked.pdf").read_bytes(), "Type the right password into “The PDF’s password”."),
    ]:
        button(page, "Discard").click()
        choose(page, "file", content)
        expect(refusal).to_contain_text(words)
        assert "`" not in refusal.inner_text()

    page.route(re.compile("/preview"), lambda request: request.abort(), times=1)
    page.get_by_label("password").fill("Open Sesame")
    expect(refusal).to_contain_text("The server does not answer")
    button(page, "Try again").click()
    expect(page.locator(".draft [data-field=cost]")).to_contain_text("of paper")


def test_a_mistyped_address_never_shows_ready(processes, page):
    # A listener whose backlog is full lets a connection hang, as an address does that nobody has.
    with socket.create_server(("127.0.0.1", 0), backlog=0) as deaf, socket.create_connection(deaf.getsockname()):
        device = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        page.add_init_script("""
            window.seen = new Set();
            const note = () => seen.add(document.querySelector("#printer [data-field=headline]")?.textContent);
            new MutationObserver(note).observe(document, { childList: true, subtree: true });
        """)
        server = processes.serve(printer(device, "escpos-80") + "status = false")
        assert server.api("printers/panel")["reason"] in ("connecting", "unreachable")
        page.goto(server.url)
        expect(page.locator("#printer [data-field=headline]")).to_have_text("Not connected")
        assert set(page.evaluate("[...seen].filter(Boolean)")) <= {"Connecting…", "Not connected"}
        check(page)


@pytest.mark.parametrize(
    ("locale", "language", "words"),
    [
        ("de-AT", "de", ["Kein Papier", "Auf Kasse drucken", "Wartet", "„Seiten“ muss eine Liste"]),
        ("it-IT", "it", ["Carta esaurita", "Stampa su Kasse", "In attesa", "«Pagine» deve essere"]),
        ("fr-FR", "en", ["Out of paper", "Print on Kasse", "Waiting", "“Pages” must be a list"]),
    ],
)
def test_the_page_follows_the_browsers_language(processes, tmp_path, locale, language, words):
    emulator = processes.emulate("escpos-80", "--flow", "direct", "--stall-after", 0, "--stall-seconds", 600)
    server = processes.serve(printer(emulator.device, "escpos-80") + "description = 'Kasse'")
    for _ in range(2):
        server.api("jobs", b"1 coffee")
    with open_page(tmp_path, locale=locale) as page:
        page.goto(server.url)
        choose(page, "note.txt", b"1 tea")
        page.fill("[name=page-ranges]", "x")
        places = ["#printer [data-field=headline]", "#print", "#queue li:last-child .badge", ".draft .refusal"]
        for place, text in zip(places, words, strict=True):
            expect(page.locator(place)).to_contain_text(text)
        expect(page.locator("html")).to_have_attribute("lang", language)
        check(page)
        page.set_viewport_size({"width": 1280, "height": 800})
        check(page)


def test_a_jobs_messages_are_told_apart_and_an_unknown_one_is_kept(processes, page):
    page.goto(processes.serve(printer("virtual:")).url)
    for message, words in [
        (
            "interrupted (the server stopped); starts again from page 2; the `layout` is odd; "
            'the QR code "a" on page 1, and 2 more, may not scan; print less at once, or raise `limits.paper-metres`',
            "It was interrupted, and starts again from page 2. The “Layout” is odd. "
            "Several barcodes may not scan, the first on page 1. Print fewer pages or copies at once.",
        ),
        ("option `print-quality`: not here", "“Quality”: not here."),
        ("option `constructor`: no such option", "“constructor”: no such option."),
    ]:
        assert page.evaluate("async text => (await import('/messages.js')).plainly(text)", message) == words


def words_of(language):
    text = (ASSETS / f"words-{language}.js").read_text()
    return dict(re.findall(r'^  (\w+): "(.*)",$', text, re.MULTILINE))


def test_each_language_has_every_word_with_its_values_and_each_word_is_used():
    def values(words):
        return {name: sorted(re.findall(r"\{\w+\}", text)) for name, text in words.items()}

    english = words_of("en")
    for path in ASSETS.glob("words-*.js"):
        assert values(words_of(path.stem.removeprefix("words-"))) == values(english), path.name
    markup = "".join(path.read_text() for path in ASSETS.glob("*.html"))
    assert set(re.findall(r'data-say[a-z-]*="(\w+)"', markup)) <= set(english)
    scripts = "".join(path.read_text() for path in ASSETS.glob("*.js"))
    assert [name for name in english if f'"{name}"' not in markup + scripts] == []


def test_the_server_still_words_its_messages_as_the_page_expects():
    source = "".join(path.read_text() for path in (ROOT / "crates").glob("*/src/**/*.rs"))
    source = re.sub(r"\\\n\s*", "", source)
    wordings = re.findall(r'^  \["(.*)", "\w+"\],$', (ASSETS / "messages.js").read_text(), re.MULTILINE)
    pieces = [piece for wording in wordings for piece in re.split(r"\{\w+\}", wording)]
    assert len(wordings) > 40
    assert [piece for piece in pieces if piece not in source] == []
