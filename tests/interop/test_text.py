"""Markdown and `layout=text`: their codes scan, and a browser's page keeps its words."""

import re

import pytest
from harness import CORPUS
from paper import read, scan
from renderer import EXPECTED
from test_layout import ITEMS, LINK, PROSE, chromium, invoice_html

THERMAL = ["ipp144", "ipp144-escp2", "ft190", "escpos-80", "escpos-58"]


@pytest.mark.parametrize("model", [*THERMAL, "f190-24"])
def test_the_codes_of_a_markdown_ticket_scan(renderer, model):
    codes = [("qr", LINK), ("qr", "Tisch 14\nGrüße €"), ("code128", "A-{4}"), ("code128", "0412")]
    codes.append(("code128", "ORDER-2026-0412-HARBOUR-SUPPLY"))
    ticket = renderer.folder / "ticket.md"
    ticket.write_text("# Order\n" + "".join(f"```{kind}\n{data}\n```\nand\n" for kind, data in codes))
    assert scan(renderer.paper(ticket, "markup=markdown", model=model)) == {data for _, data in codes}


@pytest.mark.parametrize("model", THERMAL)
def test_the_codes_of_a_receipt_scan_between_its_characters(renderer, model):
    paper = renderer.paper(CORPUS / "receipt-80mm.pdf", "layout=text", model=model)
    assert scan(paper) == set(EXPECTED["receipt-80mm.pdf"]["codes"])


def test_a_browsers_invoice_is_typed_with_each_amount_beside_its_item(renderer):
    pdf = chromium(renderer.folder, "invoice", invoice_html())
    lines = [line.decode("cp437") for line in renderer.wire(pdf, "layout=text").split(b"\r")]
    for item, amount in ITEMS.items():
        assert any(item.split()[0] in line and line.endswith(amount) for line in lines), item
    assert PROSE in re.sub(r"\s+", " ", " ".join(lines))
    assert scan(renderer.paper(pdf, "layout=text")) == {LINK}


def test_a_drawn_line_can_be_read_between_typed_ones(renderer):
    note = renderer.folder / "note.txt"
    note.write_text("first line\nthe door stayed shut ☺\nlast line")
    assert b"door" not in renderer.wire(note)
    assert "the door stayed shut" in read(renderer.paper(note))
