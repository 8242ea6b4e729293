"""Setting a printer up on the web page, in Chromium at a phone's width."""

import json
import re
import subprocess
from contextlib import ExitStack

import pytest
from browser import button, check, height, key_in, open_page, press, retype
from harness import CORPUS, attempt, printer, run, wait_for
from network import Host
from paper import read, scan
from playwright.sync_api import expect
from settings_page import PASSWORD, RIGHT, answer, choose_password, field, link_in, quick_printer, reply, sign_in, sink

RECEIPT = CORPUS / "receipt-80mm.pdf"


def test_from_an_empty_folder_to_the_first_print_by_keyboard(processes, tmp_path):
    host = Host(processes, "plant")
    host.hide_ports()
    # This is the only command. The host's home folder is empty.
    server, _ = processes.first_line(*host.inside, processes.dotline)
    with open_page(tmp_path, host) as page:
        page.goto("http://127.0.0.1:8631/")
        press(page.get_by_role("link", name="Add a printer"))
        expect(page.get_by_role("heading", name="First choose an admin password")).to_be_focused()
        check(page)
        choose_password(page, link_in(server.stdout))

        key_in(field(page, "model"), "GMW")
        expect(field(page, "model")).to_have_value("ipp144")
        expect(page.locator(".wiring")).to_contain_text("8 CTS")
        expect(page.locator(".menu")).to_contain_text("INVERSE")
        expect(field(page, "port")).to_contain_text("None is found")
        emulator = host.plug_in("ipp144", "--speed", 4, "--stall-after", 1500, "--stall-seconds", 4)
        expect(field(page, "port")).to_contain_text("FTDI FT232R USB UART (/dev/ttyUSB0)")
        key_in(field(page, "port"), "FTDI")
        key_in(field(page, "flow"), "XON")
        key_in(field(page, "name"), "cold-store")
        check(page)
        press(button(page, "Add the printer"))

        # The paper runs out during the test page, and a new roll is put in.
        expect(page.get_by_role("heading", name="2. Handshake")).to_be_focused()
        light = page.locator(".light")
        expect(light).to_have_text("ready")
        press(button(page, "Print the test page"))
        expect(light).to_have_text("wait")
        expect(page.locator(".handshake")).to_contain_text("so the handshake works")
        expect(page.locator("[data-field=progress]")).to_contain_text("has been sent")
        for question in ["page", "letters", "ruler", "plain", "compact"]:
            press(field(page, question).first, "Space")
        page.keyboard.press("ArrowDown")
        press(button(page, "Save the answers"))
        expect(page.locator(".test-page .outcome")).to_contain_text("plain way is saved")

        cost = page.locator(".defaults [data-field=cost]")
        expect(cost).to_contain_text("An A4 invoice")
        before = height(page, ".defaults img")
        key_in(field(page, "feed"), "28")
        wait_for(lambda: 18 <= (height(page, ".defaults img") - before) / 8 <= 23, "a preview with 20 mm more")
        press(button(page, "Save the defaults"))
        expect(page.locator(".defaults .outcome")).to_contain_text("Saved")
        check(page)

        press(page.get_by_role("link", name="Go and print"))
        with page.expect_file_chooser() as chooser:
            for _ in range(10):
                if not page.evaluate("document.activeElement.id === 'file'"):
                    page.keyboard.press("Tab")
            page.keyboard.press("Space")
        chooser.value.set_files(RECEIPT)
        expect(page.locator(".draft [data-field=cost]")).to_contain_text("of paper")
        press(page.locator("#print"))
        expect(page.locator("#jobs .badge")).to_have_text(["Printed"] * 2, timeout=60_000)
        check(page)
        press(page.get_by_role("link", name="Add a printer"))
        expect(field(page, "port")).to_contain_text("used by cold-store")
        stored = page.evaluate("fetch('/api/v1/printers').then((answer) => answer.json())")

    assert [(one["name"], one["device"], one["options"]) for one in stored] == [
        ("cold-store", "serial:/dev/ttyUSB0?baud=38400&flow=soft", {"feed": "28", "packing": "plain"})
    ]
    codes = set(json.loads((CORPUS / "expected.json").read_text())[RECEIPT.name]["codes"])
    wait_for(lambda: scan(emulator.paper) >= codes, "the receipt's codes on the paper")
    report = emulator.finish()
    assert (report["overruns"], report["faults"]) == (0, [])
    assert re.search("test page.*Total 953.26", read(emulator.paper), re.DOTALL)


# The model, what is wrong on its test page, and the model and the options that must be saved.
REMEDIES = [
    ("escpos-80", {}, "escpos-80", {"packing": "compact"}),
    ("escpos-80", {"letters": "wrong", "compact": "wrong"}, "escpos-80", {"packing": "plain", "text": "graphics"}),
    ("escpos-80", {"ruler": "long"}, "escpos-180dpi", {}),
    ("f190-24", {"ruler": "short"}, "f190-40", {}),
    ("ipp144", {"plain": "wrong"}, "ipp144", {"packing": "bands"}),
    ("ipp144", {"ruler": "long"}, "ipp144", {}),
]


@pytest.fixture
def sinks():
    with ExitStack() as stack:
        yield [stack.enter_context(sink()) for _ in REMEDIES]


def test_each_answer_on_the_test_page_saves_its_remedy(processes, page, sinks):
    config = "".join(quick_printer(sinks[number], row[0], f"p{number}") for number, row in enumerate(REMEDIES))
    server = processes.serve(config)
    choose_password(page, link_in(server.process.stdout))
    for number, (_, wrong, model, options) in enumerate(REMEDIES):
        page.goto(f"{server.url}/#p{number}/settings")
        expect(page.get_by_role("heading", name=f"Settings of p{number}")).to_be_visible()
        words = answer(page, RIGHT | wrong)
        saved = server.api(f"printers/p{number}")
        assert (saved["model"], saved["options"]) == (model, options), words
        expect(field(page, "model")).to_have_value(model)
    assert "speed" in answer(page, {"page": "garbage"})
    assert server.api(f"printers/p{number}")["options"] == {}


def test_a_printer_of_the_file_is_changed_and_removed_after_signing_in(processes, page, tmp_path):
    emulator = processes.emulate("escpos-80")
    own = "expire-seconds = 600\noptions = { cut = 'yes', copies = 2 }\n"
    server = processes.serve(printer(emulator.device, "escpos-80", "till") + own + printer("virtual:"))
    link = link_in(server.process.stdout)
    choose_password(page, link)
    page.goto(link)
    expect(page.get_by_role("heading", name="This link has been used")).to_be_visible()
    page.goto(server.url)
    page.reload()

    press(page.get_by_role("link", name="Settings"))
    sign_in(page, "a wrong guess")
    expect(page.get_by_role("dialog")).to_contain_text("not the right password")
    check(page)
    sign_in(page)
    expect(field(page, "cut")).to_have_value("true")
    expect(field(page, "flow")).to_have_value("soft")
    port = field(page, "path").input_value()
    (tmp_path / "notes").write_text("kept")
    retype(field(page, "path"), f"{tmp_path}/notes")
    press(button(page, "Save the connection"))
    expect(page.locator(".connection .problem")).to_contain_text("serial port")
    check(page)

    retype(field(page, "path"), port)
    retype(field(page, "description"), "<b>Front</b> till")
    press(button(page, "Save the connection"))
    expect(page.locator(".connection .outcome")).to_have_text("Saved.")
    saved = server.api("printers/till")
    assert (saved["description"], saved["device"]) == ("<b>Front</b> till", emulator.device)
    assert saved["options"] == {"cut": "true", "copies": "2"}
    assert json.loads((tmp_path / "state/settings.json").read_text())["changes"][1]["value"]["expire-seconds"] == 600

    press(button(page, "Remove this printer"))
    reply(page, "Remove the printer till?", "Go back")
    assert len(server.api("printers")) == 2
    press(button(page, "Remove this printer"))
    reply(page, "Remove the printer till?", "Remove")
    expect(page.locator("#printer [data-field=title]")).to_have_text("panel")
    assert [one["name"] for one in server.api("printers")] == ["panel"]


def test_a_link_from_before_a_restart_says_so_at_once(processes, page):
    first = processes.serve("")
    token = link_in(first.process.stdout).split("#")[1]
    first.stop()
    server = processes.serve("")
    page.goto(f"{server.url}/#{token}")
    expect(page.get_by_role("heading", name="This link no longer works")).to_be_focused()
    expect(page.locator("#view")).to_contain_text("dotline setup")
    check(page)
    choose_password(page, link_in(server.process.stdout))
    assert server.api("server")["has_admin_password"]


def test_a_removed_printers_jobs_are_shown_until_they_are_cancelled_or_it_is_back(processes, page):
    server = processes.serve(printer("virtual:", "escpos-80", "till") + printer("virtual:"))
    for name, where in [("%3Cb%3EOrder", "till"), ("Bill", "till"), ("Reading", "panel")]:
        server.api(f"printers/{where}/jobs?hold=true&name={name}", b"1 coffee")
    choose_password(page, link_in(server.process.stdout))
    leftovers = page.locator("#leftovers")
    expect(page.locator("#jobs li")).to_have_count(2)
    expect(leftovers).to_be_hidden()

    press(page.get_by_role("link", name="Settings"))
    press(button(page, "Remove this printer"))
    reply(page, "Remove the printer till?", "Remove")
    expect(leftovers.locator("strong")).to_have_text(["<b>Order", "Bill"])
    expect(leftovers).to_contain_text("for till")
    check(page)
    press(button(leftovers, "Cancel").first)
    expect(leftovers.locator("strong")).to_have_text(["Bill"])
    assert server.api("jobs/1")["state"] == "canceled"

    keys = json.dumps({"name": "Till", "model": "escpos-80", "device": "virtual:"})
    run("curl", "-sf", "-u", f"ann:{PASSWORD}", "-d", keys, f"{server.url}/api/v1/printers")
    expect(leftovers).to_be_hidden()


def test_any_option_can_be_a_default_and_no_change_is_lost(processes, page):
    server = processes.serve(printer("virtual:", "escpos-80", "till") + "options = { copies = 2 }")
    choose_password(page, link_in(server.process.stdout))
    page.get_by_role("link", name="Settings").click()
    expect(field(page, "others")).to_have_value("copies=2")
    field(page, "others").fill("dihter=ordered")
    button(page, "Save the defaults").click()
    expect(page.locator(".defaults .problem")).to_contain_text("did you mean")

    field(page, "others").fill("dither=ordered layout=page")
    button(page, "Save the defaults").click()
    expect(page.locator(".defaults .outcome")).to_contain_text("Saved")
    expect(field(page, "layout")).to_have_value("page")
    expect(field(page, "others")).to_have_value("dither=ordered")

    field(page, "description").fill("Bar")
    button(page, "Print the test page").click()
    expect(page.locator("#error")).to_contain_text("Save the connection")
    button(page, "Save the connection").click()
    expect(page.locator(".connection .outcome")).to_have_text("Saved.")
    saved = server.api("printers/till")
    assert (saved["description"], saved["options"]) == ("Bar", {"dither": "ordered", "layout": "page"})
    assert server.api("jobs") == []


def test_defaults_a_typed_text_and_an_original_are_reached_by_keyboard(processes, page):
    server = processes.serve(printer("virtual:", "escpos-80", "till"))
    choose_password(page, link_in(server.process.stdout))
    press(page.get_by_role("link", name="Settings"))
    preview = page.locator(".defaults img")
    expect(preview).to_be_visible()
    for name, keys in [("layout", "page"), ("print-darkness", "60"), ("cut", "after each copy")]:
        before = preview.get_attribute("src")
        key_in(field(page, name), keys)
        expect(preview).not_to_have_attribute("src", before)
    press(button(page, "Save the defaults"))
    expect(page.locator(".defaults .outcome")).to_contain_text("Saved")
    assert server.api("printers/till")["options"] == {"layout": "page", "print-darkness": "60", "cut": "true"}

    press(page.get_by_role("link", name="Go and print"))
    key_in(page.get_by_label("type or paste"), "Soup of the day")
    expect(page.locator(".draft [data-field=cost]")).to_contain_text("of paper")
    press(page.locator("#print"))
    expect(page.locator("#jobs .badge")).to_have_text("Printed")

    server.api("jobs?layout=auto", (CORPUS / "a4-invoice-8pt.pdf").read_bytes())
    expect(button(page, "Paper")).to_have_count(2)
    press(button(page, "Paper").first)
    expect(page.locator("#job-paper").get_by_alt_text("The original of page 1")).to_be_visible()
    check(page)
    page.keyboard.press("Escape")
    expect(page.locator("#job-paper")).to_be_hidden()


@pytest.fixture
def plant(processes):
    """A server as it is before any setup, its terminal, and a second machine on its network."""
    host, office = Host(processes, "plant"), Host(processes, "office")
    host.hide_ports()
    host.connect(office, "10.9.0")
    # Chromium drops its requests when its machine gains an address, as it does a moment after a cable is laid.
    for machine in (host, office):
        wait_for(lambda: "fe80" in machine.run("ip", "-6", "address", "show", "-tentative"), "IPv6")  # noqa: B023
    server, _ = processes.first_line(*host.inside, processes.dotline)
    return host, server, office


def reaches(office):
    return office.succeeds("curl", "-sf", "http://10.9.0.1:8631/healthz")


def test_the_page_opens_the_server_to_the_network_and_closes_it(processes, plant, tmp_path):
    host, server, office = plant
    assert not reaches(office)
    with open_page(tmp_path, host) as page:
        choose_password(page, link_in(server.stdout))
        page.get_by_role("link", name="Back to the printers").click()
        press(button(page, "Open to the network"))
        expect(page.locator("#network")).to_contain_text("http://10.9.0.1:8631/")
        expect(page.locator("[data-field=address]")).to_have_text("http://10.9.0.1:8631/ipp/print/virtual")
        check(page)
        office.start_avahi()
        wait_for(lambda: "plant" in office.run("avahi-browse", "-tpr", "_ipp._tcp"), "the announcement")
        server.terminate()
        assert server.wait(20) == 0
        processes.first_line(*host.inside, processes.dotline)
        assert reaches(office)
        plain = ["curl", "-s", "-u", f"ann:{PASSWORD}", "http://10.9.0.1:8631/api/v1/ports"]
        assert "use https" in office.run(*plain)

        press(button(page, "Close to the network"))
        reply(page, "Close the server", "Yes, close it")
        expect(page.locator("#network")).to_contain_text("Only this computer")
        assert not reaches(office)


def test_a_server_without_a_screen_is_set_up_from_another_machine(processes, plant, tmp_path):
    host, _, office = plant
    link = host.run(processes.dotline, "setup", "--network").split()[-1]
    assert link.startswith("https://10.9.0.1:8631/#setup=")
    secret = json.dumps({"token": link.split("=")[1], "password": PASSWORD})
    assert "use https" in attempt(*office.inside, "curl", "-d", secret, "10.9.0.1:8631/api/v1/admin-password").stdout
    with open_page(tmp_path, office, "10.9.0.1") as page:
        page.goto(link.replace("https", "http"))
        expect(page.get_by_role("link", name="Open this page with https")).to_have_attribute("href", link)
        check(page)
        choose_password(page, link)
        field(page, "model").select_option("escpos-58")
        field(page, "kind").select_option("virtual")
        field(page, "name").fill("till")
        button(page, "Add the printer").click()
        expect(page.get_by_role("heading", name="Settings of till")).to_be_visible()

        page.goto("http://10.9.0.1:8631/")
        button(page, "Sign in").click()
        page.get_by_role("link", name="Open this page with https").click()
        sign_in(page)
        expect(page.locator("#sign-in")).to_be_hidden()
        expect(page.locator("#certificate-note")).to_be_visible()
    assert "till" in host.run(processes.dotline, "status")


def test_a_server_with_its_own_file_survives_a_failed_save_and_closes_its_raw_port(processes, tmp_path):
    host, office = Host(processes, "plant"), Host(processes, "office")
    host.connect(office, "10.9.0")
    config, state, paper = tmp_path / "own.toml", tmp_path / "state", tmp_path / "printer.bin"
    config.write_text(f"listen = '127.0.0.1:8700'\n{printer(f'file:{paper}')}raw-port = 9100\n")
    processes.first_line(*host.inside, processes.dotline, "serve", "--config", config, "--state-dir", state)
    link = host.run(processes.dotline, "setup", "--network", "--state-dir", state).split()[-1]
    assert link.startswith("https://10.9.0.1:8700/#setup=")

    def api(method, route, body):
        flags = ["-s", "-u", f"ann:{PASSWORD}", "-X", method, "-d", json.dumps(body)]
        return json.loads(host.run("curl", *flags, f"127.0.0.1:8700/api/v1/{route}"))

    secret = {"token": link.split("=")[1], "password": PASSWORD}
    host.run("mount", "--bind", "-o", "ro", state, state)
    assert "cannot write" in api("POST", "admin-password", secret)["error"]
    host.run("umount", state)
    assert api("POST", "admin-password", secret)["has_admin_password"]

    # The till keeps its connection open, and ends when the server hangs up.
    script = "exec 3<>/dev/tcp/10.9.0.1/9100; echo Before >&3; read; echo After >&3; cat <&3"
    till = processes.start(*office.inside, "bash", "-c", script, stdin=subprocess.PIPE)
    wait_for(lambda: paper.exists() and b"Before" in paper.read_bytes(), "the till's line")
    assert api("PUT", "server", {"loopback_only": True})["loopback_only"]
    till.communicate("\n", timeout=30)
    assert b"After" not in paper.read_bytes()
