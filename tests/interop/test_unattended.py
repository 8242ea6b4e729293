"""Alerts as other programs take them, the manual's recipes, and both on the web page."""

import asyncio
import base64
import http.server
import os
import pty
import re
import shutil
import ssl
import threading
from contextlib import contextmanager

import pyipp
import pytest
from browser import button, check
from harness import CORPUS, ROOT, printer, run, wait_for
from playwright.sync_api import expect
from settings_page import field, reply, save, serve_and_open
from standardwebhooks import Webhook, WebhookVerificationError

SECRET = "whsec_" + base64.b64encode(bytes(range(32))).decode()
RECIPES = (ROOT / "docs" / "recipes.md").read_text()


@contextmanager
def receiver(context=None):
    """Gives a URL, the headers and the body of each request to it, and a list of the statuses to answer with first."""
    requests, statuses = [], []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            requests.append((dict(self.headers), self.rfile.read(int(self.headers["Content-Length"])).decode()))
            self.send_response(statuses.pop(0) if statuses else 204)
            self.end_headers()

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as site:
        if context:
            site.socket = context.wrap_socket(site.socket, server_side=True)
        threading.Thread(target=site.serve_forever, daemon=True).start()
        yield f"{'https' if context else 'http'}://127.0.0.1:{site.server_port}/hidden-topic", requests, statuses
        site.shutdown()


def block(heading):
    """The first block of code under a heading of the recipes."""
    return re.search(rf"## {heading}.*?```\w+\n(.*?)```", RECIPES, re.DOTALL).group(1)


@pytest.mark.parametrize("is_trusted", [True, False])
def test_a_signed_event_goes_only_to_a_receiver_that_the_system_trusts(processes, tmp_path, is_trusted):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    names = ["-subj", "/CN=hooks", "-addext", "subjectAltName=IP:127.0.0.1", "-addext", "basicConstraints=CA:FALSE"]
    run("openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-keyout", key, "-out", certificate, *names)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    with receiver(context) as (url, requests, _):
        config = (
            printer("virtual:") + f"[[webhooks]]\nurl = '{url.replace('//', '//ann:word@')}'\nsecret = '{SECRET}'\n"
        )
        server = processes.serve(config, inside=["env", f"SSL_CERT_FILE={certificate}"] if is_trusted else [])
        server.api("jobs?name=Men%C3%BC", b"%PDF-1.7 and no more")
        log = tmp_path / "process-0.log"
        wait_for(lambda: requests or "a webhook has failed" in log.read_text(), "the request")
    assert not re.search("hidden-topic|:word|whsec", log.read_text())
    if not is_trusted:
        assert requests == [] and "certificate" in log.read_text().split("a webhook has failed")[1]
        return
    ((headers, body),) = requests
    event = Webhook(SECRET).verify(body, headers)
    assert (list(event), event["type"]) == (["data", "timestamp", "type"], "job.aborted")
    assert event["data"]["message"].startswith("Job 1 (Menü) did not print")
    assert {name.lower(): value for name, value in headers.items()}["authorization"] == "Basic YW5uOndvcmQ="
    with pytest.raises(WebhookVerificationError):
        Webhook(SECRET).verify(body.replace("Job 1", "Job 2"), headers)


def test_a_webhook_is_added_tried_and_removed_on_the_page(processes, page):
    with receiver() as (url, requests, statuses):
        server = serve_and_open(processes, page, printer("virtual:"), "panel")
        alerts = page.locator(".alerts")
        field(page, "url").fill(url)
        field(page, "secret").fill("not Base64!")
        button(page, "Add this address").press("Enter")
        expect(field(page, "secret")).to_have_attribute("aria-invalid", "true")
        field(page, "secret").fill("")
        page.get_by_label("A job has printed").check()
        button(page, "Add this address").press("Enter")
        statuses.append(404)
        button(page, "Send a test").press("Enter")
        expect(alerts.locator(".webhooks .problem")).to_contain_text("it answers 404")
        check(page)
        button(page, "Send a test").press("Enter")
        expect(alerts).to_contain_text("The test was taken")
        expect(alerts).to_contain_text("Last failure")
        server.api("jobs?name=Soup", b"Soup")
        wait_for(lambda: len(requests) == 3, "the event")
        assert requests[2][1] == "Job 1 (Soup) has printed on panel."
        assert "hidden-topic" not in page.content()
        button(alerts, "Remove").press("Enter")
        reply(page, "no more alerts", "Remove")
        expect(alerts.get_by_text("Nobody is told")).to_be_visible()


def test_a_fallback_is_set_and_follows_a_new_name_and_a_job_is_moved_on_the_page(processes, page):
    kitchen = printer(f"socket://127.0.0.1:{processes.reserve_port()}", "escpos-80", "kitchen")
    server = serve_and_open(processes, page, kitchen + printer("virtual:", name="bar"), "kitchen")
    page.goto(f"{server.url}/#kitchen")
    server.api("jobs?name=Soup", b"Soup")
    button(page, "Move…").press("Enter")
    expect(page.get_by_role("dialog")).to_contain_text("Move Soup to which printer?")
    check(page)
    page.get_by_role("dialog").get_by_role("button", name="bar").press("Enter")
    assert server.ended(1)["printer"] == "bar"
    page.goto(f"{server.url}/#bar")
    expect(page.locator("#history")).to_contain_text("Moved here from kitchen.")
    check(page)
    button(page, "Print on…").press("Enter")
    page.get_by_role("dialog").get_by_role("button", name="kitchen").press("Enter")
    wait_for(lambda: server.api("jobs?printer=kitchen"), "the reprint")

    page.goto(f"{server.url}/#bar/settings")
    expect(page.get_by_role("heading", name="Settings of bar")).to_be_visible()
    page.goto(f"{server.url}/#kitchen/settings")
    expect(page.get_by_role("heading", name="Settings of kitchen")).to_be_visible()
    page.get_by_text("More settings", exact=True).click()
    field(page, "fallback").select_option("bar")
    field(page, "fallback-seconds").fill("1")
    save(page, "connection")
    assert server.ended(2)["printer"] == "bar"
    page.goto(f"{server.url}/#bar/settings")
    expect(field(page, "new-name")).to_have_value("bar")
    field(page, "new-name").fill("pub")
    button(page, "Rename this printer").press("Enter")
    reply(page, "Its address changes", "Rename")
    expect(page.get_by_role("heading", name="Settings of pub")).to_be_visible()
    page.goto(f"{server.url}/#kitchen")
    expect(page.locator("#printer")).to_contain_text("Its jobs print on pub until it is ready again.")


@pytest.mark.parametrize(
    ("flags", "state", "reasons", "level"),
    [([], "idle", None, 100), (["--stall-after", 0, "--stall-seconds", 600], "stopped", "media-empty", 0)],
)
def test_home_assistants_library_reads_the_state_and_the_paper(processes, flags, state, reasons, level):
    emulator = processes.emulate("escpos-80", "--flow", "direct", "--listen", "127.0.0.1:0", *flags)
    server = processes.serve(printer(emulator.device, "escpos-80", "till"))
    wait_for(lambda: server.api("printers/till")["answers"], "the printer to be asked")

    async def read():
        async with pyipp.IPP(host="127.0.0.1", port=server.port, base_path="/ipp/print/till") as client:
            return await client.printer()

    seen = asyncio.run(read())
    assert (seen.state.printer_state, seen.state.reasons) == (state, reasons)
    assert [marker.level for marker in seen.markers] == [level]


def test_the_hourly_report_prints_as_cron_would_run_it(processes, dotline, tmp_path):
    wire = tmp_path / "wire.bin"
    server = processes.serve(printer(f"file:{wire}", name="store"))
    *schedule, command = block("A report each hour").strip().split(None, 5)
    assert schedule == ["0", "*", "*", "*", "*"] and "%" not in command
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin" / "dotline").symlink_to(dotline)
    # cron gives hardly any environment, and no terminal.
    bare = ["env", "-i", f"PATH={tmp_path}/bin:/usr/bin:/bin", f"DOTLINE_SERVER={server.url}"]
    assert run(*bare, "sh", "-c", command) == ""
    assert server.api("jobs/1")["state"] == "completed" and b"load average" in wire.read_bytes()


def test_a_scale_prints_through_ser2net(processes, tmp_path):
    wire, port, (scale, line) = tmp_path / "wire.bin", processes.reserve_port(), pty.openpty()
    processes.serve(printer(f"file:{wire}") + f"raw-port = {port}\n")
    config = block("A scale").replace("/dev/ttyUSB1", os.ttyname(line)).replace("9100", str(port))
    (tmp_path / "ser2net.yaml").write_text(config)
    processes.start("ser2net", "-n", "-u", "-c", tmp_path / "ser2net.yaml")

    def weighs():
        os.write(scale, b"\x02Gross 12.40 kg\x03\r\n")
        return wire.exists() and b"Gross 12.40 kg\r" in wire.read_bytes()

    wait_for(weighs, "the reading")
    os.close(scale)
    os.close(line)


def test_a_backup_moves_the_printers_and_the_jobs_to_a_new_computer(processes, dotline, tmp_path):
    server = processes.serve(printer("virtual:"))
    server.ended(server.api("jobs?name=Old", (CORPUS / "receipt-80mm.pdf").read_bytes())["id"])
    server.api("jobs?name=Waiting&hold=true", b"Soup")
    server.stop()
    old, new = tmp_path / "old", tmp_path / "new"
    for root in (old, new):
        (root / "etc/dotline").mkdir(parents=True)
    shutil.move(tmp_path / "dotline.toml", old / "etc/dotline")
    shutil.move(tmp_path / "state", old / "var/lib/dotline")
    for root, heading in [(old, "Backing up"), (new, "Moving to")]:
        (tar,) = re.findall(r"sudo (tar .*)", block(heading))
        run("sh", "-c", tar.replace("-C / ", f"-C {root} "), cwd=tmp_path)

    places = ["--config", new / "etc/dotline/dotline.toml", "--state-dir", new / "var/lib/dotline"]
    _, line = processes.first_line(dotline, "serve", *places, "--listen", "127.0.0.1:0")
    server.port = int(re.findall(r":(\d+)/", line)[0])
    server.api("jobs/2/release", b"")
    assert server.ended(2)["state"] == server.ended(server.api("jobs/1/reprint", b"")["id"])["state"] == "completed"
