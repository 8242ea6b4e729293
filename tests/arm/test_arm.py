"""The programs in the ARM packages under qemu-user, beside the one for amd64."""

import json
import os
import struct
import zlib
from pathlib import Path

import pytest
from harness import CORPUS, Processes, attempt, printer, run, wait_for
from PIL import Image, ImageChops

PACKAGES = Path(os.environ["DOTLINE_PACKAGES"]).resolve()
QEMU = Path(os.environ["QEMU_FOLDER"]) / "usr/bin"
# For each system: its qemu, where its libraries are, and its ELF machine number.
SYSTEMS = {"arm64": ("aarch64", "aarch64-linux-gnu", 183), "armhf": ("arm", "arm-linux-gnueabihf", 40)}
DOCUMENTS = sorted(path for path in CORPUS.iterdir() if path.suffix not in [".md", ".json"])
BOARD_MIB = 512


def package(system):
    (deb,) = PACKAGES.glob(f"dotline_*_{system}.deb")
    return deb


def unpack(system, folders):
    folder = folders.mktemp(system)
    run("dpkg-deb", "--extract", package(system), folder)
    return folder / "usr/bin/dotline"


class Board:
    """Runs ARM programs. The server starts itself again to render, so the kernel must know to call qemu.

    It is told so only within a user namespace, which ends with the program.
    """

    def __init__(self, system, program):
        self.system, self.program = system, program
        qemu, libraries, machine = SYSTEMS[system]
        rule = f":arm:M:18:\\x{machine:02x}\\x00::{QEMU}/qemu-{qemu}:"
        folder = "/proc/sys/fs/binfmt_misc"
        setup = f"mount -t binfmt_misc none {folder} && printf %s '{rule}' >{folder}/register && exec \"$@\""
        self.inside = ["unshare", "--user", "--map-root-user", "--mount", "sh", "-c", setup, "sh"]
        self.inside += ["env", f"QEMU_LD_PREFIX=/usr/{libraries}"]

    def serve(self, processes, config, *environment):
        processes.dotline = self.program
        return processes.serve(config, inside=[*self.inside, *environment])


@pytest.fixture(scope="session")
def amd64(tmp_path_factory):
    return unpack("amd64", tmp_path_factory)


@pytest.fixture(scope="session", params=SYSTEMS)
def board(request, tmp_path_factory):
    return Board(request.param, unpack(request.param, tmp_path_factory))


@pytest.fixture
def processes(amd64, tmp_path):
    with Processes(amd64, tmp_path) as started:
        yield started


def paper(amd64, command, document, wire):
    """What an ESC/POS printer makes of a document that `command` renders."""
    run(*command, "render", document, "--model", "escpos-80", "--output", wire)
    run(amd64, "decode", wire, "--model", "escpos-80", "--output", wire.with_suffix(".png"))
    return Image.open(wire.with_suffix(".png")).convert("L")


def print_job(server, document):
    return server.ended(server.api("printers/panel/jobs", document)["id"], 600)


def png_header(side):
    """A grey PNG that claims to be a square of this side, and ends after a few pixels."""

    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    header = chunk(b"IHDR", struct.pack(">IIBBBBB", side, side, 8, 0, 0, 0, 0))
    return b"\x89PNG\r\n\x1a\n" + header + chunk(b"IDAT", zlib.compress(bytes(100))) + chunk(b"IEND", b"")


def test_the_package_is_sound_and_for_its_system(board):
    deb = package(board.system)
    run("lintian", "--fail-on", "error", deb)
    assert run("dpkg-deb", "--field", deb, "Architecture").strip() == board.system
    depends = [entry.split()[0] for entry in run("dpkg-deb", "--field", deb, "Depends").split(",")]
    assert depends == ["adduser", "libc6", "libgcc-s1"]
    assert "Crate: hayro " in (board.program.parents[1] / "share/doc/dotline/NOTICES.txt").read_text()


def test_a_pdf_prints_through_the_server_and_a_paper_out_with_amd64s_dots(board, amd64, processes, tmp_path):
    document, wire, expected = CORPUS / "receipt-80mm.pdf", tmp_path / "job.bin", tmp_path / "expected.png"
    run(amd64, "render", document, "--model", "ipp144", "--output", wire)
    run(amd64, "decode", wire, "--model", "ipp144", "--output", expected)
    emulator = processes.emulate("ipp144", "--buffer", 3072, "--stall-after", 6000, "--stall-seconds", 2)
    job = print_job(board.serve(processes, printer(emulator.device)), document.read_bytes())
    # This model confirms nothing, so its buffer still holds the last rows of a completed job.
    wait_for(lambda: emulator.paper.exists() and Image.open(emulator.paper).size == Image.open(expected).size, "paper")
    report = emulator.finish()
    assert (job["state"], report["overruns"], report["faults"], report["bytes"]) == ("completed", 0, [], job["bytes"])
    assert report["xoffs"] >= 1
    assert Image.open(emulator.paper).tobytes() == Image.open(expected).tobytes()


@pytest.mark.parametrize("document", DOCUMENTS, ids=lambda path: path.name)
def test_each_sample_has_amd64s_dots(board, amd64, document, tmp_path):
    expected = paper(amd64, [amd64], document, tmp_path / "amd64.bin")
    printed = paper(amd64, [*board.inside, board.program], document, tmp_path / "arm.bin")
    assert printed.size == expected.size
    differing = 1 - ImageChops.difference(printed, expected).histogram()[0] / (printed.width * printed.height)
    assert differing == 0


def test_limits_beyond_32_bits_do_not_wrap_round(board, processes):
    limits = "[limits]\ndocument-mib = 4096\nrender-memory-mib = 4096\nspool-mib = 4096\nmegapixels = 4295\n"
    server = board.serve(processes, printer(f"file:{processes.folder}/wire.bin") + limits)
    for name in ["photo.jpg", "receipt-80mm.pdf", "scan-2-pages-g4.tif", "receipt-203-sgray8.pwg", "trend.svg"]:
        assert print_job(server, (CORPUS / name).read_bytes())["state"] == "completed", name


def test_too_many_pixels_are_refused_where_their_count_passes_32_bits(board, processes):
    job = print_job(board.serve(processes, printer("virtual:")), png_header(1 << 16))
    assert job["state"] == "aborted" and "limits.megapixels" in job["message"]


def test_a_picture_beyond_the_address_space_ends_only_its_own_job(board, processes):
    # qemu-user ignores the limit that the renderer sets itself, so the pictures must exceed its address space instead.
    # qemu cannot shrink that of armhf, where the decoder itself refuses a picture of over 2 GiB.
    small_space, key = (["QEMU_RESERVED_VA=1G"], "render-memory-mib") if board.system == "arm64" else ([], "megapixels")
    server = board.serve(processes, printer("virtual:") + "[limits]\nmegapixels = 5000\n", *small_space)
    for side in [50_000, 1 << 16]:
        job = print_job(server, png_header(side))
        assert job["state"] == "aborted" and f"limits.{key}" in job["message"], side
    assert print_job(server, b"It goes on.\n")["state"] == "completed"


@pytest.mark.parametrize("name", ["page.pdf", "photo.jpg", "progressive.jpg"])
def test_an_a4_page_and_a_48_megapixel_photo_fit_a_small_board(board, name, tmp_path):
    document = tmp_path / name
    if name == "page.pdf":
        document = CORPUS / "a4-invoice-8pt.pdf"
    else:
        photo = Image.open(CORPUS / "photo.jpg").resize((8000, 6000))
        photo.save(document, quality=90, progressive=name == "progressive.jpg")
    rendering = [board.program, "render", document, "--model", "escpos-80", "--output", tmp_path / "job.bin"]
    done = attempt(*board.inside, "time", "--format", "%M", *rendering)
    assert done.returncode == 0, done.stderr
    peak_mib = int(done.stderr.split()[-1]) / 1024
    print(json.dumps({"system": board.system, "document": name, "peak MiB, with qemu's own": round(peak_mib)}))
    assert peak_mib < BOARD_MIB / 2
