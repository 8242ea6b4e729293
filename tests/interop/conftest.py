"""What every interop test can ask for: the binary, processes that end with the test, and private networks."""

import os
from collections.abc import Iterator
from pathlib import Path

import pytest
from harness import Processes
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
