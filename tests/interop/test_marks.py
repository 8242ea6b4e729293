"""Marks print as a person sees them: photographed pages, dark screens, watermarks and annotations."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
import qrcode
from harness import CORPUS
from paper import runs, scan, word_share
from PIL import Image, ImageDraw, ImageFilter, ImageFont, ImageOps
from renderer import Renderer
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas

VOCABULARY = re.findall(
    r"\w+",
    "boiler pressure valve morning delivery kitchen window garden orange silver market number station winter "
    "bottle letter candle mirror pocket summer table under yellow bridge corner dinner engine forest",
)


def written(size: tuple[int, int], points: int, lines: int, seed: int) -> tuple[Image.Image, list[str]]:
    """A white page with lines of black words, and those words."""
    random, font = np.random.default_rng(seed), ImageFont.load_default(points)
    page, words = Image.new("L", size, 255), []
    for index in range(lines):
        line: list[str] = []
        while font.getlength(" ".join(line)) < 0.8 * size[0] - 4 * points:
            line.append(str(random.choice(VOCABULARY)))
        ImageDraw.Draw(page).text((size[0] // 10, size[0] // 10 + index * 1.5 * points), " ".join(line), 0, font)
        words += line
    return page, words


def photographed(page: Image.Image, seed: int) -> Image.Image:
    """The page on a desk, seen at a slant, in uneven light, with a shadow across it and a camera's noise."""
    random, (width, height) = np.random.default_rng(seed), (1800, 2400)
    corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (670, 940) + random.uniform(-110, 110, (4, 2))
    turn = random.uniform(-0.12, 0.12)
    corners = corners @ [[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]] + (width / 2, height / 2)
    own = [(0, 0), (page.width, 0), page.size, (0, page.height)]
    rows = []
    for (x, y), (u, v) in zip(corners, own, strict=True):
        rows += [[x, y, 1, 0, 0, 0, -u * x, -u * y], [0, 0, 0, x, y, 1, -v * x, -v * y]]
    slant = np.linalg.solve(rows, np.ravel(own)).tolist()
    desk = int(random.uniform(40, 170))
    seen = page.point(lambda grey: 45 + grey * 0.8).transform(
        (width, height), Image.Transform.PERSPECTIVE, slant, Image.Resampling.BICUBIC, fillcolor=desk
    )
    y, x = np.mgrid[-0.5 : 0.5 : height * 1j, -0.5 : 0.5 : width * 1j]
    light = 0.8 + random.uniform(-0.25, 0.25) * x + random.uniform(-0.2, 0.2) * y
    angle = random.uniform(0, 2 * np.pi)
    shadow = 1 - 0.35 * np.clip((np.cos(angle) * x + np.sin(angle) * y - 0.12) * 40, 0, 1)
    greys = np.array(seen.filter(ImageFilter.GaussianBlur(0.9))) * light * shadow + random.normal(0, 5, x.shape)
    return Image.fromarray(greys.clip(0, 255).astype(np.uint8))


def black_share(paper: Path) -> float:
    return float((np.array(Image.open(paper).convert("L")) < 128).mean())


@pytest.mark.parametrize("seed", [1, 2])
def test_a_photographed_page_gives_its_words(renderer: Renderer, tmp_path: Path, seed: int) -> None:
    page, words = written((1654, 2339), 32, 14, seed)
    photographed(page, seed).save(tmp_path / "page.jpg", quality=80)
    paper = renderer.paper(tmp_path / "page.jpg")
    assert word_share(paper, words) >= 0.85
    assert black_share(paper) < 0.25


@pytest.mark.parametrize(("desk_pixels", "degrees"), [(70, 4.5), (90, 1), (90, 3), (130, 3), (200, -4)])
def test_a_photographed_letter_keeps_its_bullets_and_nothing_of_the_desk(
    renderer: Renderer, tmp_path: Path, desk_pixels: int, degrees: float
) -> None:
    def lines_and_bullets(picture: Path) -> tuple[int, int]:
        black = np.array(Image.open(renderer.paper(picture)).convert("L")) < 128
        lines, bullets = runs(black.any(axis=1), 1), 0
        for rows in lines:
            first, *others = runs(black[rows].any(axis=0), 6)
            if others and len(first) < 8 and black[rows][:, first].any(axis=1).sum() < 8:
                bullets += 1
        return len(lines), bullets

    subprocess.run(
        ["pdftoppm", "-r", "130", "-gray", "-singlefile", CORPUS / "letter-a4.pdf", tmp_path / "a"], check=True
    )
    page = Image.open(tmp_path / "a.pgm")
    shaded = Image.fromarray((np.array(page) * np.linspace(0.55, 0.9, page.width)).astype(np.uint8))
    photo = ImageOps.expand(shaded, desk_pixels, 50).rotate(degrees, Image.Resampling.BICUBIC, fillcolor=50)
    photo.save(tmp_path / "photo.jpg")
    lines, _ = lines_and_bullets(CORPUS / "letter-a4.pdf")
    assert lines_and_bullets(tmp_path / "photo.jpg") == (pytest.approx(lines, abs=1), 3)


def test_a_dark_screen_prints_black_on_white_and_its_code_scans(renderer: Renderer, tmp_path: Path) -> None:
    page, words = written((1080, 1400), 44, 8, 3)
    screen = ImageOps.colorize(page, black="#e8e8e8", white="#15202b")
    screen.paste(qrcode.make("ticket 42", box_size=16, border=2).convert("RGB"), (300, 800))
    screen.save(tmp_path / "screen.png")
    paper = renderer.paper(tmp_path / "screen.png")
    assert black_share(paper) < 0.2
    assert word_share(paper, words) >= 0.9
    assert scan(paper) == {"ticket 42"}


def test_a_photograph_with_a_caption_stays_as_it_is(renderer: Renderer, tmp_path: Path) -> None:
    photo = Image.open(CORPUS / "photo.jpg").convert("L").resize((1600, 1200))
    caption, _ = written((1600, 1200), 40, 2, 4)
    photo.paste(0, mask=ImageOps.invert(caption))
    photo.save(tmp_path / "photo.jpg")
    assert renderer.wire(tmp_path / "photo.jpg") == renderer.wire(tmp_path / "photo.jpg", "background=keep")


def test_text_over_a_watermark_can_be_read(renderer: Renderer, tmp_path: Path) -> None:
    canvas = Canvas(str(tmp_path / "copy.pdf"), (80 * mm, 80 * mm))
    canvas.setFont("Helvetica", 10)
    for index in range(7):
        canvas.drawString(6 * mm, (55 - 5 * index) * mm, " ".join(VOCABULARY[4 * index :][:4]))
    canvas.setFillGray(0, alpha=0.3)
    canvas.setFont("Helvetica-Bold", 32)
    canvas.rotate(30)
    canvas.drawString(20 * mm, 15 * mm, "NOT VALID")
    canvas.save()
    assert word_share(renderer.paper(tmp_path / "copy.pdf"), VOCABULARY) >= 0.85


@pytest.mark.parametrize(
    "flags", [["--object-streams=generate"], ["--linearize"], ["--encrypt", "", "owner", "256", "--"]]
)
def test_the_print_flag_holds_however_the_file_is_stored(renderer: Renderer, tmp_path: Path, flags: list[str]) -> None:
    def receipt(name: str, button_flags: str | None) -> Path:
        canvas = Canvas(str(tmp_path / name), (80 * mm, 80 * mm))
        canvas.drawString(10 * mm, 60 * mm, "Total 45.00")
        if button_flags is not None:
            canvas.acroForm.checkbox(x=10 * mm, y=20 * mm, checked=True, annotationFlags=button_flags)
        canvas.save()
        stored = tmp_path / f"stored-{name}"
        subprocess.run(["qpdf", *flags, tmp_path / name, stored], check=True)
        return stored

    plain = renderer.wire(receipt("plain.pdf", None))
    printed = renderer.wire(receipt("printed.pdf", "print"))
    assert printed != plain
    assert renderer.wire(receipt("on-screen.pdf", "")) == plain
    assert renderer.wire(receipt("on-paper.pdf", "print noview")) == printed
