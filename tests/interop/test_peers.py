"""Other people's implementations of the printers' languages and of RFC 2217."""

import shutil
from pathlib import Path

import escapy
import numpy as np
import pytest
from escpos.printer import Dummy, Network
from harness import CORPUS, printer, run, wait_for
from paper import scan
from PIL import Image, ImageOps

DOTS = CORPUS / "dots-576.png"


def ink(path):
    """The black dots, cropped to their bounds."""
    picture = ImageOps.invert(Image.open(path).convert("L")).point(lambda grey: 255 * (grey > 127))
    return np.asarray(picture.crop(picture.getbbox())) > 0


@pytest.mark.parametrize("packing", ["plain", "compact"])
@pytest.mark.parametrize("name", ["dots-576.png", "receipt-80mm.pdf"])
def test_escapy_draws_the_same_picture(dotline, tmp_path, packing, name):
    for output in ["wire.bin", "ours.png"]:
        run(
            dotline,
            "render",
            CORPUS / name,
            "--model",
            "ipp144-escp2",
            "-o",
            f"packing={packing}",
            "--output",
            tmp_path / output,
        )
    (tmp_path / "escapy.conf").write_text("[misc]\nrenderer = rectangles\nloglevel = error\n")
    shutil.copytree(Path(escapy.__file__).parent / "data/profiles", tmp_path / "profiles")
    run("escapy", "--pins", 24, "--config", "escapy.conf", "--output", "theirs.pdf", "wire.bin", cwd=tmp_path)
    run("pdftoppm", "-r", 720, "-gray", "-singlefile", "theirs.pdf", "theirs", cwd=tmp_path)
    ours, theirs = ink(tmp_path / "ours.png"), ink(tmp_path / "theirs.pgm")
    # Four pixels to a dot: the middle of each is compared.
    assert np.array_equal(theirs[2::4, 2::4], ours)


@pytest.mark.parametrize("method", ["bitImageRaster", "bitImageColumn", "graphics"])
@pytest.mark.parametrize(("model", "width"), [("escpos-80", 576), ("escpos-58", 384)])
def test_the_emulator_reads_python_escpos(dotline, tmp_path, method, model, width):
    picture = Image.open(DOTS).convert("1")
    picture.crop((0, 0, width, picture.height)).save(tmp_path / "sent.png")
    peer = Dummy()
    peer.hw("INIT")
    peer.image(str(tmp_path / "sent.png"), impl=method)
    peer.cut()
    (tmp_path / "wire.bin").write_bytes(peer.output)
    run(dotline, "decode", "wire.bin", "--model", model, "--output", "paper.png", cwd=tmp_path)
    assert np.array_equal(ink(tmp_path / "paper.png"), ink(tmp_path / "sent.png"))


def test_python_escpos_asks_and_prints_on_one_connection(processes, tmp_path):
    emulator = processes.emulate("escpos-80", "--stall-after", 2000, "--stall-seconds", 6)
    port = processes.reserve_port()
    server = processes.serve(printer(emulator.device, "escpos-80") + f"raw = true\nraw-port = {port}\n")
    till = Network("127.0.0.1", port, timeout=30)
    assert (till.is_online(), till.paper_status()) == (True, 2)
    till.hw("INIT")
    till.image(str(DOTS))
    till.cut()
    wait_for(lambda: not till.is_online(), "the paper to run out")
    assert till.paper_status() == 0
    assert server.ended(1)["state"] == "completed"
    assert (till.is_online(), till.paper_status()) == (True, 2)
    wait_for(lambda: np.array_equal(ink(emulator.paper), ink(DOTS)), "the picture", 15)
    till.close()
    report = emulator.finish()
    assert (report["overruns"], report["faults"], len(server.api("jobs"))) == (0, [], 1)


@pytest.mark.parametrize(("scheme", "accepter"), [("rfc2217", "telnet(rfc2217),tcp"), ("socket", "tcp")])
def test_a_job_prints_through_ser2net(processes, tmp_path, scheme, accepter):
    emulator = processes.emulate("ipp144", "--buffer", 3072, "--stall-after", 2000, "--stall-seconds", 2)
    port = processes.reserve_port()
    pty = emulator.device.removeprefix("serial:").split("?")[0]
    lines = [
        "connection: &panel",
        f"  accepter: {accepter},127.0.0.1,{port}",
        f"  connector: serialdev,{pty},9600n81,local",
    ]
    (tmp_path / "ser2net.yaml").write_text("\n".join(lines) + "\n")
    processes.start("ser2net", "-n", "-u", "-c", tmp_path / "ser2net.yaml")
    server = processes.serve(printer(f"{scheme}://127.0.0.1:{port}?baud=38400&flow=soft"))
    assert server.ended(server.api("jobs?packing=plain", DOTS.read_bytes())["id"])["state"] == "completed"
    wait_for(lambda: np.array_equal(ink(emulator.paper), ink(DOTS)), "the picture", 15)
    assert run("stty", "-F", pty, "speed").strip() == ("38400" if scheme == "rfc2217" else "9600")
    report = emulator.finish()
    assert (report["overruns"], report["faults"]) == (0, []) and report["xoffs"] >= 1


BARCODES = [
    ("upc-a", "03600029145", "036000291452"),
    ("upc-e", "04210000526", "042100005264"),
    ("ean13", "400638133393", "4006381333931"),
    ("ean8", "9638507", "96385074"),
    ("code39", "LOT-42", "LOT-42"),
    ("itf", "12345678", "12345678"),
    ("codabar", "A40156B", "A40156B"),
    ("code93", "LOT 93", "LOT 93"),
    ("code128", "Lot#128", "Lot#128"),
]


@pytest.mark.parametrize(("model", "kinds"), [("ipp144", slice(None)), ("ft190", slice(2, 7))])
def test_native_barcodes_scan(processes, dotline, tmp_path, model, kinds):
    server = processes.serve(printer(f"file:{tmp_path}/wire.bin", model))
    for kind, data, _ in BARCODES[kinds]:
        run(dotline, "device", "barcode", kind, data, "--server", server.url)
    run(dotline, "decode", "wire.bin", "--model", model, "--output", "paper.png", cwd=tmp_path)
    assert {text.lstrip("0") for text in scan(tmp_path / "paper.png")} == {
        text.lstrip("0") for *_, text in BARCODES[kinds]
    }
