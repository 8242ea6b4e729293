"""What every interop test can ask for: the binary, processes that end with the test, and a browser."""

import os
from collections.abc import Iterator
from pathlib import Path

import pytest
from browser import open_page
from harness import Processes
from playwright.sync_api import Page
from renderer import Renderer


@pytest.fixture(scope="session")
def dotline() -> Path:
    return Path(os.environ["DOTLINE"]).resolve(strict=True)


@pytest.fixture
def processes(dotline: Path, tmp_path: Path) -> Iterator[Processes]:
    with Processes(dotline, tmp_path) as started:
        yield started


@pytest.fixture
def renderer(dotline: Path, tmp_path: Path) -> Renderer:
    return Renderer(dotline, tmp_path)


@pytest.fixture
def page(tmp_path: Path) -> Iterator[Page]:
    with open_page(tmp_path) as opened:
        yield opened
