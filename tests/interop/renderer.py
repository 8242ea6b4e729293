"""Documents through `dotline render`, and their bytes through `dotline decode`, without a server."""

import json
import subprocess
from dataclasses import dataclass
from pathlib import Path

from harness import CORPUS

EXPECTED = json.loads((CORPUS / "expected.json").read_text())


@dataclass
class Renderer:
    dotline: Path
    folder: Path

    @property
    def output(self) -> Path:
        return self.folder / "job.bin"

    def command(self, document: Path, *options: str, model: str = "ipp144") -> list[str | Path]:
        flags = [flag for option in options for flag in ("-o", option)]
        return [self.dotline, "render", document, "--model", model, *flags, "--output", self.output]

    def render(self, document: Path, *options: str, model: str = "ipp144") -> subprocess.CompletedProcess[str]:
        self.output.unlink(missing_ok=True)
        return subprocess.run(self.command(document, *options, model=model), capture_output=True, text=True)

    def wire(self, document: Path, *options: str, model: str = "ipp144") -> bytes:
        """What the printer gets."""
        outcome = self.render(document, *options, model=model)
        assert outcome.returncode == 0, outcome.stderr
        return self.output.read_bytes()

    def paper(self, document: Path, *options: str, model: str = "ipp144") -> Path:
        """A picture of what the printer makes of that."""
        self.wire(document, *options, model=model)
        picture = self.folder / f"{document.name}.paper.png"
        subprocess.run([self.dotline, "decode", self.output, "--model", model, "--output", picture], check=True)
        return picture
