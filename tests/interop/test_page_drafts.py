"""Documents on the web page before they print: several at once, each with its own options and preview."""

import re

from browser import button, check, choose, drop, height
from harness import CORPUS, ROOT, printer
from playwright.sync_api import expect

TWO_PAGES = (CORPUS / "scan-2-pages-g4.tif").read_bytes()
DOTS = (CORPUS / "dots-576.png").read_bytes()


def two_printers(tmp_path, options=""):
    till = printer(f"file:{tmp_path}/till.bin", "escpos-80", "till") + "description = 'Front till'\n"
    return till + printer(f"file:{tmp_path}/panel.bin") + f"description = 'Cold store'\noptions = {{ {options} }}\n"


def sent(server):
    """The name and the options of each job, in the order in which they came."""
    return [(job["name"], job["options"]) for job in sorted(server.api("jobs"), key=lambda job: job["id"])]


def test_dropped_files_print_in_order_and_one_chosen_meanwhile_is_kept(processes, page, tmp_path):
    server = processes.serve(two_printers(tmp_path))
    page.goto(server.url)
    page.get_by_label("type or paste").fill("Not now")
    drop(page, {"z.txt": b"1 coffee", "letter.ps": b"%!PS", "a.png": DOTS, "m.txt": b"1 tea\n" * 20})
    expect(button(page, "Print 3 documents on Front till")).to_be_enabled()
    expect(page.locator("#print-bar")).to_contain_text("Left out, because it cannot print: letter.ps")
    heights = page.locator(".draft:visible .preview img:visible").evaluate_all("all => all.map(i => i.naturalHeight)")
    assert len(set(heights)) == 3
    check(page)

    uploads = []
    page.route(re.compile("till/jobs"), lambda upload: uploads.append(upload), times=1)
    with page.expect_request(re.compile("till/jobs")):
        page.click("#print")
    choose(page, "late.txt", b"1 cake")
    expect(page.locator(".draft").last).to_contain_text("of paper")
    uploads[0].continue_()
    expect(page.locator("#sent")).to_have_text("Sent to Front till: z.txt, a.png, m.txt")
    expect(page.locator(".draft:visible h3")).to_have_text(["letter.ps", "late.txt"])
    assert sent(server) == [("z.txt", {}), ("a.png", {}), ("m.txt", {})]


def test_pages_and_copies_belong_to_one_document(processes, page, tmp_path):
    server = processes.serve(two_printers(tmp_path, "layout = 'page'"))
    page.goto(f"{server.url}/#panel")
    choose(page, "scan.tif", TWO_PAGES)
    expect(page.locator(".draft [data-field=cost]")).to_contain_text("2 pages ·")
    page.get_by_label("Pages").fill("2")
    page.get_by_label("Copies").fill("3")
    expect(page.locator(".draft [data-field=cost]")).to_contain_text("1 page, 3 copies ·")
    page.click("#print")
    expect(page.locator(".draft")).to_have_count(0)

    choose(page, "dots.png", DOTS)
    expect(page.locator("#print")).to_be_enabled()
    expect(page.get_by_label("Pages")).to_have_value("")
    expect(page.get_by_label("Copies")).to_have_value("1")
    # Print is pressed before the preview has caught up with a choice that selects nothing.
    page.get_by_label("Pages").fill("2")
    page.locator("#print").dispatch_event("click")
    expect(page.locator(".draft .refusal")).to_contain_text("“Pages” names no page of this document")
    expect(page.locator("#print")).to_be_disabled()
    page.get_by_label("Pages").fill("")
    page.click("#print")
    expect(page.locator(".draft")).to_have_count(0)
    assert sent(server) == [("scan.tif", {"copies": "3", "page-ranges": "2"}), ("dots.png", {})]


def test_another_printer_brings_its_defaults_and_keeps_what_was_chosen(processes, page, tmp_path):
    server = processes.serve(two_printers(tmp_path, "copies = 2"))
    page.goto(server.url)
    drop(page, {"dots.png": DOTS, "note.txt": b"# Closed"})
    page.get_by_label("Layout").first.select_option("page")
    page.get_by_label("Style").last.select_option("markdown")
    page.get_by_role("link", name="Cold store").click()
    expect(page.get_by_label("Copies").first).to_have_value("2")
    expect(page.locator(".draft [data-field=cost]")).to_contain_text(["1 page, 2 copies"] * 2)
    button(page, "Print 2 documents on Cold store").click()
    expect(page.locator("#jobs .badge")).to_have_text(["Printed"] * 2)
    assert sent(server) == [("dots.png", {"layout": "page"}), ("note.txt", {"markup": "markdown"})]
    assert [(job["printer"], job["pages"]) for job in server.api("jobs")] == [("panel", 2)] * 2


def test_nothing_goes_to_another_printer_when_the_chosen_one_is_gone(processes, page, tmp_path):
    listen = f"127.0.0.1:{processes.reserve_port()}"
    server = processes.serve(two_printers(tmp_path), listen)
    page.goto(server.url)
    page.get_by_label("type or paste").fill("Soup")
    expect(page.locator(".draft")).to_contain_text("of paper")
    server.stop()
    expect(page.locator("#printer")).to_contain_text("No connection to the server")
    button(page, "Print on Front till").click()
    expect(page.locator("#error")).to_contain_text("The server did not answer")
    check(page)

    server = processes.serve(printer(f"file:{tmp_path}/panel.bin"), listen)
    expect(page.locator("#printer")).to_contain_text("No such printer")
    expect(button(page, "Choose a printer first")).to_be_disabled()
    check(page)
    for address in ["/#tpyo", "/ipp/print/tpyo"]:
        page.goto(server.url + address)
        expect(page.locator("#printer .status")).to_contain_text(re.compile(r"tpyo\s+No such printer"))
    assert server.api("jobs") == []
    page.get_by_role("link", name="panel").click()
    button(page, "Print on panel").click()
    expect(page.locator("#jobs li")).to_contain_text("Soup")


def test_a_markdown_file_prints_as_markdown_and_a_typed_text_survives_a_reload(processes, page, tmp_path):
    server = processes.serve(two_printers(tmp_path))
    page.goto(server.url)
    page.get_by_label("type or paste").fill("**Soup** <b>\nof the day")
    page.get_by_label("Style").select_option("markdown")
    page.reload()
    expect(page.get_by_label("type or paste")).to_have_value("**Soup** <b>\nof the day")
    page.click("#print")
    expect(page.locator(".draft")).to_have_count(0)
    page.reload()
    expect(page.locator("#jobs li")).to_have_count(1)
    expect(page.get_by_label("type or paste")).to_have_value("")

    choose(page, "NOTE.MD", b"# Closed")
    expect(page.get_by_label("Style")).to_have_value("markdown")
    page.click("#print")
    expect(page.locator(".draft")).to_have_count(0)
    assert [options["markup"] for _, options in sent(server)] == ["markdown"] * 2


def test_the_preview_comes_first_on_a_phone_and_can_be_enlarged(processes, page, tmp_path):
    page.goto(processes.serve(two_printers(tmp_path)).url)
    choose(page, "invoice.pdf", (ROOT / "crates/ippserver/assets/sample-invoice.pdf").read_bytes())
    expect(page.locator("#print")).to_be_enabled()
    expect(page.locator(".preview .roll")).to_be_in_viewport(ratio=1)
    expect(page.locator("#print")).to_be_in_viewport(ratio=1)
    small = page.locator(".preview img").bounding_box()
    assert small["y"] < page.get_by_label("Copies").bounding_box()["y"]

    button(page, "Enlarge").click()
    large = page.locator("#job-paper .roll img")
    expect(page.locator("#job-paper").get_by_alt_text("The original of page 1")).to_be_visible()
    assert height(page, "#job-paper .roll img") == height(page, ".preview img")
    assert large.bounding_box()["width"] > small["width"]
    button(page, "Zoom").click()
    assert large.bounding_box()["width"] > 2 * small["width"]
    check(page)
