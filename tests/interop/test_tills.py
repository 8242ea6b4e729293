"""Real tills' libraries, unchanged, against a receipt printer with paper and without, and against a panel printer."""

import http.server
import json
import re
import threading

import paper
import pytest
import zxingcpp
from browser import button, check
from escpos.printer import Network
from harness import NODE_MODULES, printer, run, wait_for
from network import Host
from PIL import Image
from playwright.sync_api import expect
from settings_page import field, save, serve_and_open

# The wheel of epos-print-xml has its package under this name.
from src.epos.constants import HRI, Align, BarcodeType
from src.epos.document import EposDocument
from src.epos.elements import Barcode, Feed, Text
from src.epos.printer import Printer

NO_PAPER = ["--stall-after", 0, "--stall-seconds", 600]
ETHERNET = ["--flow", "direct", "--listen", "127.0.0.1:0"]
NODE = ["env", f"NODE_PATH={NODE_MODULES}", "node", "-e"]
RECEIPTIO = """
const receipt = ["^^Bakery", "-", "Bread | 325", "Coffee | 275", "{code: 40123455; option: ean, hri}"];
require("receiptio").print(receipt.join("\\n"), "-d 127.0.0.2 -c 48").then(console.log);
"""
NODE_THERMAL_PRINTER = """
const { ThermalPrinter } = require("node-thermal-printer");
const address = `tcp://127.0.0.1:${process.argv[1]}`;
const till = new ThermalPrinter({ type: "epson", characterSet: "PC858_EURO", interface: address });
if (process.argv[2]) { till.println(process.argv[2]); till.cut(); }
till.getStatus();
till.execute({ waitForResponse: true }).then((answer) => console.log(answer[0]));
"""
# It sends what Odoo's point of sale sends: one picture whose rows are not filled up to whole bytes, as plain text.
SHOP = b"""<!doctype html><title>Shop</title><canvas width="509" height="150"></canvas><script>
function receipt() {
    const canvas = document.querySelector("canvas"), pen = canvas.getContext("2d");
    pen.font = "30px 'DejaVu Sans'";
    ["Bakery", "Bread 325", "Coffee 275"].forEach((line, row) => pen.fillText(line, 20, 40 + 45 * row));
    pen.fillRect(0, 146, 509, 4);
    const alphas = pen.getImageData(0, 0, 509, 150).data.filter((_, at) => at % 4 === 3);
    window.bits = [...alphas].map((alpha) => Number(alpha > 127)).join("");
    const data = btoa(bits.match(/.{1,8}/g).map((byte) => String.fromCharCode(parseInt(byte, 2))).join(""));
    return `<image width="509" height="150" align="center">${data}</image><cut type="feed"/>`;
}
async function send(address, elements) {
    const body = `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>
        <epos-print xmlns="http://www.epson-pos.com/schemas/2011/03/epos-print">${elements}</epos-print>
        </s:Body></s:Envelope>`;
    const service = `http://${address}/cgi-bin/epos/service.cgi?devid=local_printer`;
    const answer = await fetch(service, { method: "POST", body }).catch(() => undefined);
    if (!answer) return "unreachable";
    const response = new DOMParser().parseFromString(await answer.text(), "application/xml").querySelector("response");
    return response.getAttribute("success") === "true" ? "printed" : response.getAttribute("code");
}
</script>"""


@pytest.fixture
def shop():
    """The origin of a shop's page."""

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            self.wfile.write(SHOP)

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as site:
        threading.Thread(target=site.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{site.server_port}"
        site.shutdown()


def serve_till(processes, flags, top=""):
    emulator, port = processes.emulate("escpos-80", *ETHERNET, *flags), processes.reserve_port()
    keys = f"raw = true\nraw-port = {port}\noptions.cut = true\n"
    server = processes.serve(top + printer(emulator.device, "escpos-80", "till") + keys)
    wait_for(lambda: server.api("printers/till")["answers"], "the printer to be asked")
    return emulator, server, port


def states(server):
    return [job["state"] for job in server.api("jobs")]


@pytest.mark.parametrize(
    ("model", "flags", "result"),
    [
        ("escpos-80", [], "success"),
        ("escpos-80", NO_PAPER, "paperempty"),
        ("escpos-80", [*NO_PAPER, "--stall-cause", "cover"], "coveropen"),
        ("ipp144", [], "success"),
    ],
)
def test_receiptio(processes, dotline, tmp_path, model, flags, result):
    # It knows no other port than 9100.
    host, is_escpos = Host(processes, "shop"), model == "escpos-80"
    roll = tmp_path / "roll.png"
    emulate = [dotline, "emulate", "--model", model, "--output", roll, *(ETHERNET if is_escpos else ["--pty"]), *flags]
    _, device = processes.first_line(*host.inside, *emulate)
    keys = f"raw = {json.dumps(is_escpos)}\nraw-port = '127.0.0.2:9100'\n"
    processes.serve(printer(device, model) + keys, "127.0.0.1:8631", host.inside)

    def ask(command):
        return host.run(dotline, command, "--json", "--server", "127.0.0.1:8631")

    wait_for(lambda: json.loads(ask("status"))[0]["answers"] or not is_escpos, "the printer to be asked")
    assert host.run(*NODE, RECEIPTIO).strip() == result
    assert [job["state"] for job in json.loads(ask("jobs"))] == ["completed"] * (result == "success")
    if result == "success":
        words, codes = ["Bakery", "Bread", "325", "Coffee", "275"], {"40123455"} if is_escpos else set()
        wait_for(lambda: (paper.word_share(roll, words), paper.scan(roll)) == (1, codes), "the paper")


def test_node_thermal_printer_is_answered_when_its_receipt_has_printed(processes):
    emulator, server, port = serve_till(processes, [])
    assert (run(*NODE, NODE_THERMAL_PRINTER, port), states(server)) == ("0\n", [])
    assert (run(*NODE, NODE_THERMAL_PRINTER, port, "Bread 325"), server.api("jobs/1")["state"]) == ("0\n", "completed")
    emulator.finish()
    assert "Bread 325" in paper.read(emulator.paper)


def test_node_thermal_printer_hears_that_there_is_no_paper(processes):
    _, server, port = serve_till(processes, NO_PAPER)
    assert (run(*NODE, NODE_THERMAL_PRINTER, port), states(server)) == ("15\n", [])


@pytest.mark.parametrize(("flags", "seen"), [([], (True, 2)), (NO_PAPER, (False, 0))])
def test_python_escpos(processes, flags, seen):
    emulator, server, port = serve_till(processes, flags)
    till = Network("127.0.0.1", port)
    till.hw("INIT")
    assert (till.is_online(), till.paper_status()) == seen
    assert states(server) == []
    if not flags:
        till.textln("Bread 325")
        till.cut()
        assert (till.query_status(b"\x1dr\x01"), states(server)) == (b"\0", ["completed"])
        emulator.finish()
        assert "Bread 325" in paper.read(emulator.paper)


@pytest.mark.parametrize(("flags", "code", "status"), [([], "", 2), (NO_PAPER, "EPTR_REC_EMPTY", 0xA0008)])
def test_epos_print_xml(processes, monkeypatch, flags, code, status):
    monkeypatch.setenv("no_proxy", "*")
    emulator, server, _ = serve_till(processes, flags)
    till = Printer(f"127.0.0.1:{server.port}", request_timeout=60, job_timeout=60_000)
    assert till.printer_ready() == (not flags)
    receipt = EposDocument()
    receipt.add_body(Text("Bakery\n", align=Align.CENTER, double_width=True, double_height=True))
    receipt.add_body(Text("Bread 325\n", align=Align.LEFT, double_width=False, double_height=False, bold=True))
    receipt.add_body(Feed(line=1))
    receipt.add_body(Barcode(type=BarcodeType.EAN8, text="4012345", hri=HRI.BELOW, align=Align.CENTER))
    answer = till.print(receipt)
    assert (answer.success, answer.code, answer.status) == (not flags, code, status)
    assert states(server) == ([] if flags else ["completed"])
    emulator.finish()
    if not flags:
        assert paper.word_share(emulator.paper, ["Bakery", "Bread", "325"]) == 1
        assert paper.scan(emulator.paper) == {"40123455"}


@pytest.mark.parametrize(("flags", "result"), [([], "printed"), (NO_PAPER, "EPTR_REC_EMPTY")])
def test_a_shops_page_prints_as_odoo_does(processes, page, shop, flags, result):
    emulator, server, _ = serve_till(processes, flags, f"allow-origins = ['{shop}']\n")
    page.goto(shop)
    address = f"127.0.0.1:{server.port}/printers/till"
    assert page.evaluate("address => send(address, receipt())", address) == result
    assert page.evaluate("address => send(address, '<pulse/>')", address) == "printed"
    report = emulator.finish()
    assert (report["cuts"], report["drawer_pulses"]) == (int(not flags), 1)
    if not flags:
        with Image.open(emulator.paper) as roll:
            picture = roll.convert("L").crop((33, 0, 33 + 509, 150)).tobytes()
        assert "".join("1" if grey < 128 else "0" for grey in picture) == page.evaluate("bits")


def test_a_site_is_allowed_on_the_settings_page_which_shows_the_address(processes, page, shop):
    server = serve_and_open(processes, page, printer("virtual:", "escpos-58", "till"), "till")
    till = page.context.browser.new_page()
    till.goto(shop)
    address = page.locator("[data-field=till]")
    expect(address).to_have_text(f"127.0.0.1:{server.port}/printers/till")

    def sale():
        return till.evaluate("address => send(address, receipt())", address.text_content())

    assert sale() == "unreachable"
    field(page, "site").fill("shop.example")
    button(page, "Allow this site").press("Enter")
    expect(page.locator(".tills .problem")).to_contain_text("must start with https://")
    field(page, "site").fill(f"{shop}/pos/ui?config_id=1")
    button(page, "Allow this site").press("Enter")
    expect(page.locator(".tills .outcome")).to_have_text(f"{shop} may now print.")
    check(page)
    assert sale() == "printed"
    button(page, f"Remove {shop}").press("Enter")
    expect(page.locator(".tills")).to_contain_text("No site is allowed")
    expect(page.locator(".tills .outcome")).to_contain_text("no longer")
    assert (sale(), states(server)) == ("unreachable", ["completed"])

    raw_port = f"127.0.0.2:{processes.reserve_port()}"
    page.get_by_text("More settings", exact=True).click()
    field(page, "raw-port").fill(raw_port)
    save(page, "connection")
    assert Network(raw_port.split(":")[0], int(raw_port.split(":")[1])).is_online()


def test_the_page_opens_the_drawer_of_a_receipt_printer_only(processes, page):
    emulator = processes.emulate("escpos-80", *ETHERNET, *NO_PAPER)
    server = processes.serve(printer(emulator.device, "escpos-80", "till") + printer("virtual:"))
    page.goto(f"{server.url}/#panel")
    expect(button(page, "Test page")).to_be_visible()
    expect(button(page, "Open the drawer")).to_be_hidden()
    wait_for(lambda: server.api("printers/till")["answers"], "the printer to be asked")
    page.goto(f"{server.url}/#till")
    with page.expect_response(re.compile("/drawer")):
        button(page, "Open the drawer").click()
    check(page)
    assert emulator.finish()["drawer_pulses"] == 1


CODES = [
    ('barcode type="upc_a"', "03600029145", "036000291452"),
    ('barcode type="upc_e"', "04210000526", "042100005264"),
    ('barcode type="jan13"', "400638133393", "4006381333931"),
    ('barcode type="code39"', "*AB-12*", "AB-12"),
    ('barcode type="itf" width="6"', "12345678", "12345678"),
    ('barcode type="codabar"', "A40156B", "A40156B"),
    ('barcode type="code93"', "Order 7", "Order 7"),
    ('barcode type="code128"', r"{BNo.{{{C\x0c\x22", "No.{1234"),
    ('barcode type="code128_auto"', "A long code that runs along the roll", "A long code that runs along the roll"),
    ('barcode type="gs1_128"', "(01)0950110153000*(10)AB", "(01)09501101530003(10)AB"),
    ('symbol type="qrcode_model_2" width="16" level="level_h"', "https://example.org/café", "https://example.org/café"),
    ('symbol type="pdf417_standard"', "Ticket 123456789012345", "Ticket 123456789012345"),
    ('symbol type="pdf417_truncated" size="3" level="level_3"', r"Seat 12\xe9", "Seat 12é"),
]


@pytest.mark.parametrize("model", ["escpos-80", "escpos-58", "escpos-180dpi", "ipp144", "ft190"])
def test_every_kind_of_code_scans(dotline, tmp_path, model):
    for tag, data, meant in CODES:
        (tmp_path / "code.xml").write_text(f'<epos-print><{tag} align="center">{data}</{tag.split()[0]}></epos-print>')
        run(dotline, "render", "code.xml", "--model", model, "--output", "code.png", cwd=tmp_path)
        found = [code.text for piece in paper.pieces(tmp_path / "code.png") for code in zxingcpp.read_barcodes(piece)]
        assert [text.lstrip("0") for text in found] == [meant.lstrip("0")], tag
