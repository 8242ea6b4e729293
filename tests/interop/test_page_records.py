"""Headers, tables, downloads and the export on the web page."""

import csv
import io
import random
import socket
import zipfile

from browser import button, check, choose, from_afar, height
from harness import printer, wait_for
from PIL import Image, ImageDraw
from playwright.sync_api import expect
from settings_page import field, serve_and_open, sign_in

TABLE = "Zeit;Kühlraum\n11:00;2,5\n11:30;12,25\n".encode()


def png(image):
    file = io.BytesIO()
    image.save(file, "PNG")
    return {"name": "logo.png", "mimeType": "image/png", "buffer": file.getvalue()}


def test_a_logo_and_a_header_are_previewed_saved_printed_and_removed(processes, page):
    server = serve_and_open(processes, page, printer("virtual:"), "panel")
    defaults, preview = page.locator(".defaults"), ".defaults img"
    expect(page.locator(preview)).to_be_visible()
    plain = height(page, preview)

    chooser = page.get_by_label("Logo above the header")
    chooser.set_input_files({"name": "logo.png", "mimeType": "image/png", "buffer": b"no picture"})
    expect(defaults.locator(".problem")).to_contain_text("is no picture")
    # Noise is the picture that is hardest to make small.
    chooser.set_input_files(png(Image.frombytes("L", (1200, 500), random.Random(1).randbytes(600_000))))
    wait_for(lambda: height(page, preview) > plain, "a preview of the noise")
    logo = Image.new("RGBA", (1600, 800))
    ImageDraw.Draw(logo).rectangle((0, 0, 1599, 799), outline="navy", width=100)
    chooser.set_input_files(png(logo))
    field(page, "header").fill("Cold store\n{name}")
    field(page, "footer").fill("Job {job}")
    wait_for(lambda: height(page, preview) > plain + 160 + 3 * 24, "a preview of it all")
    button(page, "Save the defaults").click()
    expect(defaults.locator(".outcome")).to_contain_text("Saved")
    check(page)

    job = server.ended(server.api("jobs?name=Soup", b"1 bowl")["id"])
    assert job["message"] == ""
    paper = Image.open(io.BytesIO(page.request.get(f"{server.url}/api/v1/jobs/1/paper.png").body())).convert("L")
    left, _, right, _ = paper.crop((0, 0, paper.width, 100)).point(lambda grey: 255 - grey).getbbox()
    assert abs(right - left - 320) <= 2

    page.reload()
    sign_in(page)
    expect(field(page, "header")).to_have_value("Cold store\n{name}")
    button(page, "Remove the logo").click()
    button(page, "Save the defaults").click()
    expect(defaults.locator(".outcome")).to_contain_text("Saved")
    assert server.api("printers/panel")["options"] == {"header": "Cold store\n{name}", "footer": "Job {job}"}


def test_a_table_is_printed_downloaded_and_exported_with_the_readings(processes, page, tmp_path):
    port = processes.reserve_port()
    server = processes.serve(printer(f"file:{tmp_path}/wire.bin") + f"raw-port = {port}\n")
    page.goto(server.url)
    choose(page, "=Kühl.csv", TABLE)
    expect(page.locator(".draft [name=markup]")).to_have_value("csv")
    page.click("#print")
    expect(page.locator("#history")).to_contain_text("Printed")
    assert b";" not in (tmp_path / "wire.bin").read_bytes()
    with page.expect_download() as saved:
        button(page, "Download the document").click()
    assert (saved.value.suggested_filename, saved.value.path().read_bytes()) == ("1-_Kühl.csv", TABLE)

    with socket.create_connection(("127.0.0.1", port)) as scale:
        scale.sendall(b"12.5 kg\r\n")
    expect(page.locator("#history li")).to_have_count(2)
    page.get_by_text("Export the history").click()
    page.get_by_label("First day").fill("2021-01-01")
    page.get_by_label("Last day").fill("2020-01-01")
    button(page, "Save as ZIP").click()
    expect(page.locator("#export .problem")).to_have_text("The first day is after the last day.")
    page.get_by_label("Last day").fill("")
    with page.expect_download() as saved:
        button(page, "Save as ZIP").click()
    check(page)
    with zipfile.ZipFile(saved.value.path()) as archive:
        table, readings = csv.DictReader(io.StringIO(archive.read("index.csv").decode("utf-8-sig")))
        assert (table["job"], table["name"], archive.read(table["document"])) == ("1", "'=Kühl.csv", TABLE)
        assert Image.open(archive.open(table["paper"])).width == 576
        assert archive.read(readings["document"]).decode().splitlines()[1] == readings["received"][11:19] + " 12.5 kg"

    from_afar(page)
    page.reload()
    expect(button(page, "Download the document")).to_have_count(1)
    expect(page.locator("#export")).to_be_hidden()
