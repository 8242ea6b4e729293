"""Changing a printer's settings on the web page: nothing is lost, and nothing changes unasked."""

import socket

import pytest
from browser import button, check
from harness import printer, run, wait_for
from playwright.sync_api import expect
from settings_page import (
    RIGHT,
    answer,
    field,
    print_test_page,
    quick_printer,
    reply,
    save,
    serve_and_open,
    sign_in,
    sink,
)

TILL = printer("virtual:", "escpos-80", "till")
PANEL = printer("virtual:")


@pytest.fixture
def box():
    with sink() as address:
        yield address


def names(server):
    return [one["name"] for one in server.api("printers")]


def test_the_header_says_who_is_signed_in_and_signs_them_out(processes, page, tmp_path):
    server = serve_and_open(processes, page, TILL, "till")
    signed_in = page.locator("#signed-in")
    expect(signed_in).to_contain_text("Signed in as administrator")
    check(page)
    field(page, "location").fill("Bar")
    button(page, "Sign out").press("Enter")
    reply(page, "not saved", "Stay")
    expect(signed_in).to_be_visible()
    button(page, "Sign out").press("Enter")
    reply(page, "not saved", "Leave")
    expect(page.locator("#home")).to_be_visible()
    expect(signed_in).to_be_hidden()
    page.get_by_role("link", name="Settings").press("Enter")
    expect(page.get_by_role("dialog")).to_contain_text("needs the admin password")
    button(page, "Cancel").press("Enter")
    page.get_by_role("link", name="Back to the printers").press("Enter")

    places = ["--config", tmp_path / "dotline.toml", "--state-dir", tmp_path / "state"]
    run(processes.dotline, "password", "print", *places, input="open sesame\n")
    refusal = ["curl", "-s", "-d", "", f"{server.url}/api/v1/printers/till/preview"]
    wait_for(lambda: "needs the password" in run(*refusal), "the print password")
    button(page, "Test page").press("Enter")
    sign_in(page, "open sesame")
    expect(signed_in).to_contain_text("Signed in to print")
    check(page)


def test_a_printer_is_renamed_after_a_warning_and_keeps_its_jobs_and_settings(processes, page):
    server = serve_and_open(processes, page, TILL + "location = 'Door'\n" + PANEL, "till")
    server.api("jobs?hold=true&name=Order", b"1 coffee")
    field(page, "new-name").fill("Panel")
    button(page, "Rename this printer").press("Enter")
    reply(page, "address changes", "Rename")
    expect(page.locator(".naming .problem")).to_contain_text("already")
    expect(field(page, "new-name")).to_have_attribute("aria-invalid", "true")
    check(page)

    field(page, "new-name").fill("bar")
    button(page, "Rename this printer").press("Enter")
    expect(page.get_by_role("alertdialog")).to_be_visible()
    check(page)
    reply(page, f"{server.url}/ipp/print/bar, and the old one stops working", "Go back")
    assert names(server) == ["till", "panel"]
    button(page, "Rename this printer").press("Enter")
    reply(page, "Rename till to bar?", "Rename")
    expect(page.get_by_role("heading", name="Settings of bar")).to_be_visible()
    expect(page.locator(".naming .outcome")).to_contain_text("Renamed")
    expect(field(page, "location")).to_have_value("Door")
    check(page)
    assert names(server) == ["bar", "panel"]
    page.get_by_role("link", name="Go and print").press("Enter")
    expect(page.locator("#queue")).to_contain_text("Order")


def test_a_printer_is_made_the_default(processes, page):
    server = serve_and_open(processes, page, TILL + PANEL, "panel")
    expect(page.locator(".naming")).to_contain_text("The default printer is till")
    button(page, "Make this the default").press("Enter")
    expect(page.locator(".naming")).to_contain_text("This is the default printer")
    expect(button(page, "Make this the default")).to_be_hidden()
    assert server.api("jobs", b"1 coffee")["printer"] == "panel"


def test_a_new_model_keeps_the_speed_and_the_handshake_that_still_fit(processes, page, box):
    # This address names no speed, so it has the IPP 144's 38400 baud.
    server = serve_and_open(processes, page, printer(f"socket://{box}?flow=none"), "panel")
    field(page, "model").select_option("f190-24")
    expect(page.locator("[data-field=refitted]")).to_contain_text("no 38400 baud")
    expect(field(page, "flow")).to_have_value("none")
    check(page)
    field(page, "model").select_option("escpos-58")
    expect(field(page, "baud")).to_have_value("38400")
    expect(page.locator("[data-field=refitted]")).to_be_empty()
    save(page, "connection")
    saved = server.api("printers/panel")
    assert (saved["model"], saved["line"]) == ("escpos-58", "baud=38400 bits=8 parity=none stop=1 flow=none")


def test_the_model_on_a_shared_cable_is_corrected_for_all_after_a_question(processes, page, box):
    device = f"socket://{box}?baud=9600"
    config = printer(device, name="a") + "address = 1\n" + printer(device, name="b") + "address = 2\n"
    server = serve_and_open(processes, page, config, "a")
    expect(page.locator("[data-field=sharing]")).to_contain_text("also used by b")
    field(page, "location").fill("Cellar")
    save(page, "connection")
    field(page, "model").select_option("ft190")
    button(page, "Save the connection").press("Enter")
    expect(page.get_by_role("alertdialog")).to_contain_text("Change b too?")
    check(page)
    reply(page, "“Model” will change for all", "Change them all")
    expect(page.locator(".connection .outcome")).to_have_text("Saved.")
    found = [(one["model"], one["line"].split()[0], one["options"]) for one in server.api("printers")]
    assert found == [("ft190", "baud=9600", {"address": "1"}), ("ft190", "baud=9600", {"address": "2"})]


def test_a_second_printer_on_a_port_in_use_takes_a_warning_and_changes_nothing_unasked(processes, page):
    emulator = processes.emulate("escpos-80")
    port = emulator.device.removeprefix("serial:").split("?")[0]
    server = serve_and_open(processes, page, printer(f"serial:{port}?baud=9600&flow=soft", "escpos-80", "till"), "till")
    page.get_by_role("link", name="Add a printer").press("Enter")
    expect(page.get_by_role("heading", name="Add a printer")).to_be_visible()
    field(page, "model").select_option("escpos-80")
    field(page, "port").select_option("another")
    field(page, "path").fill(port)
    expect(page.locator("[data-field=sharing]")).to_contain_text("also used by till")
    field(page, "baud").select_option("19200")
    field(page, "flow").select_option("soft")
    field(page, "name").fill("second")
    button(page, "Add the printer").press("Enter")
    expect(page.locator(".problem:visible")).to_contain_text("“Speed (baud)” must be 9600, as for till")
    check(page)
    field(page, "baud").select_option("9600")
    button(page, "Add the printer").press("Enter")
    reply(page, "both names print on the same printer", "Go back")
    assert names(server) == ["till"]
    button(page, "Add the printer").press("Enter")
    reply(page, "Share the port with till?", "Share the port")

    expect(page.get_by_role("heading", name="Settings of second")).to_be_visible()
    field(page, "baud").select_option("19200")
    button(page, "Save the connection").press("Enter")
    reply(page, "Change till too?", "Go back")
    assert all(one["line"].startswith("baud=9600") for one in server.api("printers"))


def test_a_second_windows_stale_save_is_refused(processes, page):
    server = serve_and_open(processes, page, TILL, "till")
    second = page.context.browser.new_page()
    second.goto(f"{server.url}/#till/settings")
    sign_in(second)
    field(second, "model").select_option("escpos-58")
    save(second, "connection")
    second.close()

    field(page, "feed").fill("9")
    field(page, "location").fill("Bar")
    for form in ["defaults", "connection"]:
        button(page, f"Save the {form}").press("Enter")
        expect(page.locator(f".{form} .problem")).to_contain_text("changed elsewhere")
    check(page)
    saved = server.api("printers/till")
    assert (saved["model"], saved["location"], saved["options"]) == ("escpos-58", None, {})

    button(page.locator(".connection"), "Drop my changes and load them").press("Enter")
    expect(field(page, "model")).to_have_value("escpos-58")
    expect(page.locator(".defaults .problem")).to_be_empty()
    field(page, "location").fill("Bar")
    save(page, "connection")
    saved = server.api("printers/till")
    assert (saved["model"], saved["location"]) == ("escpos-58", "Bar")


def test_an_option_that_has_a_field_moves_there_and_stays(processes, page):
    server = serve_and_open(processes, page, TILL + "dots = 640\n", "till")
    field(page, "location").fill("Bar")
    field(page, "others").fill("dots=512 dither=ordered")
    save(page, "defaults")
    expect(page.locator(".defaults .outcome")).to_contain_text("“Dots across the paper”")
    expect(field(page, "dots")).to_be_visible()
    expect(field(page, "dots")).to_have_value("512")
    expect(field(page, "others")).to_have_value("dither=ordered")
    check(page)
    save(page, "connection")
    saved = server.api("printers/till")
    assert (saved["location"], saved["options"]) == ("Bar", {"dots": "512", "dither": "ordered"})
    field(page, "dots").fill("")
    save(page, "connection")
    assert server.api("printers/till")["options"] == {"dither": "ordered"}


def test_every_way_out_asks_before_unsaved_changes_are_dropped(processes, page):
    server = serve_and_open(processes, page, TILL, "till")
    field(page, "feed").fill("9")
    page.go_back()
    expect(page.get_by_role("alertdialog")).to_be_visible()
    check(page)
    reply(page, "Leave without saving?", "Stay")
    for link in ["Add a printer", "Go and print"]:
        page.get_by_role("link", name=link).press("Enter")
        reply(page, "Leave without saving?", "Stay")
    with page.expect_event("dialog") as question:
        page.evaluate("setTimeout(() => location.reload())")
    assert question.value.type == "beforeunload"
    question.value.dismiss()
    expect(field(page, "feed")).to_have_value("9")
    assert page.url.endswith("#till/settings")

    page.get_by_role("link", name="Add a printer").press("Enter")
    reply(page, "Leave without saving?", "Leave")
    field(page, "name").and_(page.locator(":enabled")).fill("bar")
    page.get_by_role("link", name="Back to the printers").press("Enter")
    reply(page, "Leave without saving?", "Stay")
    # A change that was taken back is none.
    field(page, "name").fill("")
    page.get_by_role("link", name="Back to the printers").press("Enter")
    expect(page.locator("#home")).to_be_visible()
    assert server.api("printers/till")["options"] == {}


def test_removing_tells_a_job_that_prints_on_from_those_that_are_kept(processes, page, box):
    server = serve_and_open(processes, page, printer(f"socket://{box}?baud=1200&flow=none") + TILL, "panel")
    long = server.api("jobs?name=Long", b"A line that takes a third of a second.\n" * 400)["id"]
    server.api("jobs?name=Next", b"1 coffee")
    wait_for(lambda: server.api(f"jobs/{long}")["state"] == "printing", "the long job")
    field(page, "new-name").fill("other")
    button(page, "Rename this printer").press("Enter")
    reply(page, "address changes", "Rename")
    expect(page.locator(".naming .problem")).to_contain_text("is printing a job")

    button(page, "Remove this printer").press("Enter")
    expect(page.get_by_role("alertdialog")).to_contain_text("1 waiting job is kept")
    check(page)
    reply(page, f"Job {long} is printing, and goes on to its end", "Remove")
    rows = page.locator("#leftovers li")
    expect(rows).to_contain_text(["still printing", "for panel"])
    check(page)
    assert server.api(f"jobs/{long}")["state"] == "printing"
    button(rows.first, "Cancel").press("Enter")
    assert server.ended(long)["state"] == "canceled"


def test_the_test_page_is_judged_only_under_its_own_settings_and_outlasts_a_reload(processes, page, box):
    server = serve_and_open(processes, page, quick_printer(box, "escpos-80", "till"), "till")
    picture = page.get_by_alt_text("The test page as it should look")
    print_test_page(page)
    page.check("[name=page][value=page]")
    page.check("[name=ruler][value=short]")
    page.reload()
    sign_in(page)
    expect(picture).to_be_visible()
    expect(page.locator("[name=ruler][value=short]")).to_be_checked()
    check(page)
    wide = picture.evaluate("image => image.naturalWidth")

    field(page, "model").select_option("escpos-58")
    save(page, "connection")
    expect(page.locator("[data-field=progress]")).to_contain_text("Print it again")
    expect(picture).to_be_hidden()
    expect(button(page, "Save the answers")).to_be_hidden()
    print_test_page(page)
    assert (wide, picture.evaluate("image => image.naturalWidth")) == (576, 384)
    assert len(server.api("jobs")) == 2


def test_a_garbled_ruler_is_never_called_right(processes, page, box):
    config = quick_printer(box, "ipp144", "panel") + "options = { packing = 'compact' }"
    server = serve_and_open(processes, page, config, "panel")
    for packing in ["plain", "bands"]:
        assert "Print the test page again" in answer(page, RIGHT | {"ruler": "wrong"})
        assert server.api("printers/panel")["options"] == {"packing": packing}
        expect(button(page, "Save the answers")).to_be_hidden()
    answer(page, RIGHT | {"ruler": "wrong"})
    expect(page.locator(".test-page .problem")).to_contain_text("Nothing is saved")
    check(page)


def test_a_mistyped_address_is_never_ready_and_its_test_page_asks_nothing(processes, page, box):
    server = serve_and_open(processes, page, quick_printer(box, "escpos-80", "till"), "till")
    light = page.locator(".light")
    expect(light).to_have_text("ready")
    # Once this listener's queue is full, a connection to it neither succeeds nor fails, as with a wrong address.
    with socket.create_server(("127.0.0.1", 0), backlog=0) as deaf, socket.create_connection(deaf.getsockname()):
        field(page, "host").fill(f"127.0.0.1:{deaf.getsockname()[1]}")
        save(page, "connection")
        light.evaluate("""light => {
            window.words = [light.textContent];
            new MutationObserver(() => words.push(light.textContent)).observe(light, { childList: true });
        }""")
        assert server.api("printers/till")["message"] != "Ready."
        check(page)
    expect(light).to_have_text("offline")
    assert "ready" not in page.evaluate("words")

    progress = page.locator("[data-field=progress]")
    button(page, "Print the test page").press("Enter")
    expect(progress).to_contain_text("The test page waits")
    expect(button(page, "Save the answers")).to_be_hidden()
    check(page)
    button(page, "Cancel it").press("Enter")
    expect(progress).to_contain_text("was cancelled")
    expect(button(page, "Save the answers")).to_be_hidden()

    # A test page that waits for the right address is judged once it has printed there.
    button(page, "Print the test page").press("Enter")
    expect(progress).to_contain_text("The test page waits")
    field(page, "host").fill(box)
    save(page, "connection")
    expect(button(page, "Save the answers")).to_be_visible()


def test_refusals_name_and_mark_the_pages_own_fields(processes, page, box):
    serve_and_open(processes, page, printer(f"socket://{box}", "f190-24"), "panel")
    page.get_by_text("More settings", exact=True).press("Enter")
    mistakes = [
        ("defaults", "others", "dihter=ordered", "“dihter” under “Other options”"),
        ("defaults", "others", "cut=true", "“cut” under “Other options”"),
        ("connection", "description", "ü" * 64, "“Description” is longer"),
        ("connection", "raw-port", box.split(":")[1], "another program has that port"),
        ("connection", "host", "127.0.0.1:99999", "“Network address and port”"),
    ]
    for form, name, value, words in mistakes:
        before = field(page, name).input_value()
        field(page, name).fill(value)
        button(page, f"Save the {form}").press("Enter")
        problem = page.locator(f".{form} .problem")
        expect(problem).to_contain_text(words)
        expect(page.locator(f".{form} [aria-invalid=true]")).to_have_attribute("name", name)
        assert "`" not in page.locator("#view").inner_text()
        assert "✕" in problem.evaluate("problem => getComputedStyle(problem, '::before').content")
        if name == "host" or value == "cut=true":
            check(page)
        field(page, name).fill(before)


def test_the_claim_to_mopria_is_switched_on_and_off(processes, page):
    server = serve_and_open(processes, page, TILL, "till")
    expect(page.locator(".windows")).to_contain_text("locks Windows out")
    button(page, "Announce Mopria").press("Enter")
    expect(page.locator(".windows")).to_contain_text("The claim is on")
    asked = ["ipptool", "-tv", f"ipp://127.0.0.1:{server.port}/ipp/print/till", "get-printer-attributes.test"]
    assert "mopria-certified" in run(*asked)
    check(page)
    button(page, "Stop announcing Mopria").press("Enter")
    expect(page.locator(".windows")).to_contain_text("The claim is off")
    assert "mopria-certified" not in run(*asked)
