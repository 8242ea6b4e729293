"""What an Ethernet printer says of its paper and its cover, as ipptool, the command line and a till see it."""

import re

import pytest
from escpos.printer import Network
from harness import CORPUS, printer, run, wait_for

SUITES = "/usr/share/cups/ipptool"
RECEIPT = CORPUS / "receipt-80mm.pdf"
FOR_GOOD = ["--stall-after", 0, "--stall-seconds", 600]
# What IPP Everywhere's self-certification asks in its test "Media Needed", once a job waits for paper.
MEDIA_NEEDED = """{
    OPERATION Get-Printer-Attributes
    GROUP operation
    ATTR charset attributes-charset utf-8
    ATTR language attributes-natural-language en
    ATTR uri printer-uri $uri
    ATTR keyword requested-attributes printer-state-reasons
    STATUS successful-ok
    EXPECT printer-state-reasons OF-TYPE keyword IN-GROUP printer WITH-VALUE "/^media-needed/"
    EXPECT !printer-state
}"""


def serve_till(processes, *flags, keys=""):
    emulator = processes.emulate("escpos-80", "--flow", "direct", "--listen", "127.0.0.1:0", *flags)
    server = processes.serve(printer(emulator.device, "escpos-80") + keys)
    wait_for(lambda: server.api("printers/panel")["answers"] is not None, "the printer to be asked")
    return server, f"ipp://127.0.0.1:{server.port}/ipp/print/panel"


def state_and_reasons(uri):
    report = run("ipptool", "-tv", uri, f"{SUITES}/get-printer-attributes.test")
    return " ".join(re.findall(r"printer-state(?:-reasons)? \(.*\) = (.*)", report))


@pytest.mark.parametrize(
    ("flags", "ipp", "row"),
    [
        ([], "idle none", r"idle +0 +100% +Ready\.$"),
        (FOR_GOOD, "stopped media-empty", "stalled +0 +out +The paper is out"),
        ([*FOR_GOOD, "--stall-cause", "cover"], "stopped cover-open", "stalled +0 +100% +The cover is open"),
        (["--paper-low"], "idle media-low-warning", "idle +0 +low +Ready. The paper is nearly out"),
        (["--no-status"], "idle none", "idle +0 +100% +Ready. The printer cannot be asked"),
    ],
)
def test_ipp_and_the_command_line_say_the_same(processes, dotline, flags, ipp, row):
    server, uri = serve_till(processes, *flags)
    assert state_and_reasons(uri) == ipp
    assert re.search(row, run(dotline, "status", "--server", f"127.0.0.1:{server.port}"))


def test_media_is_needed_while_a_job_waits_for_paper(processes, tmp_path):
    server, uri = serve_till(processes, *FOR_GOOD)
    run("ipptool", "-f", RECEIPT, uri, f"{SUITES}/print-job.test")
    (tmp_path / "media-needed.test").write_text(MEDIA_NEEDED)
    assert "[PASS]" in run("ipptool", "-t", uri, tmp_path / "media-needed.test")
    assert state_and_reasons(uri) == "stopped media-empty,media-needed"
    server.api("jobs/1/cancel", b"")
    assert state_and_reasons(uri) == "stopped media-empty"


@pytest.mark.parametrize(
    ("flags", "seen"),
    [(FOR_GOOD, (False, 0)), ([*FOR_GOOD, "--stall-cause", "cover"], (False, 2)), (["--paper-low"], (True, 1))],
)
def test_a_till_on_the_raw_port_hears_what_the_printer_says(processes, flags, seen):
    port = processes.reserve_port()
    serve_till(processes, *flags, keys=f"raw-port = {port}")
    till = Network("127.0.0.1", port)
    assert (till.is_online(), till.paper_status()) == seen
