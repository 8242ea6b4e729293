"""The raw port with a real till's library, and on a disk that fills up."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

from harness import CORPUS, NODE_MODULES, Processes, printer, run, wait_for
from network import Host

TILL = """
const { ThermalPrinter } = require("node-thermal-printer");
const till = new ThermalPrinter({ type: "epson", interface: `tcp://127.0.0.1:${process.argv[1]}` });
till.println("Fuel pump 3");
till.bold(true);
till.setTextQuadArea();
till.println("41.20");
till.setTextNormal();
till.alignCenter();
till.println("58.00 EUR");
till.println("Crème 4,50 €");
till.printQR("https://example.org/1");
till.code128("AB12");
till.printImage(process.argv[2]).then(() => {
    till.println("12 points");
    till.cut();
    till.openCashDrawer();
    return till.execute();
});
"""
# It sends each line of its input, and closes the connection at the input's end.
SENDER = """
import socket, sys
with socket.create_connection(("127.0.0.1", 9100)) as port:
    for line in sys.stdin.buffer:
        port.sendall(line)
    port.shutdown(socket.SHUT_WR)
    print(port.makefile().read())
"""


def test_node_thermal_printer_prints_its_text_without_raw(processes: Processes, dotline: Path, tmp_path: Path) -> None:
    port, wire = processes.reserve_port(), tmp_path / "wire.bin"
    server = processes.serve(printer(f"file:{wire}", "escpos-80") + f"raw-port = {port}\n")
    run("node", "-e", TILL, port, CORPUS / "logo-transparent.png", env={**os.environ, "NODE_PATH": str(NODE_MODULES)})
    wait_for(lambda: server.api("jobs"), "the job")
    job = server.ended(1)
    assert job["state"] == "completed" and "raw = true" in job["message"]
    (tmp_path / "text.txt").write_text("Fuel pump 3\n41.20\n58.00 EUR\nCrème 4,50 €\n12 points\n")
    run(dotline, "render", "text.txt", "--model", "escpos-80", "--output", "text.bin", cwd=tmp_path)
    assert wire.read_bytes() == (tmp_path / "text.bin").read_bytes()


def test_text_waits_out_a_full_disk(processes: Processes, dotline: Path, tmp_path: Path) -> None:
    host, wire = Host(processes, "plant"), tmp_path / "wire.bin"
    host.run("sh", "-c", "mkdir state && mount -t tmpfs -o size=4m none state")
    processes.serve(printer("file:wire.bin") + "raw-port = 9100\n", "127.0.0.1:8631", host.inside)
    log = tmp_path / "process-1.log"
    assert not host.succeeds("dd", "if=/dev/zero", "of=state/ballast")

    # One client stays connected, and the other sends more than a write's buffer holds and leaves.
    scale = processes.start(*host.inside, sys.executable, "-c", SENDER, stdin=subprocess.PIPE)
    assert scale.stdin
    print("Gross 1 kg", file=scale.stdin, flush=True)
    wait_for(lambda: "waits for room" in log.read_text(), "the wait")
    print("Gross 2 kg", file=scale.stdin, flush=True)
    lines = [f"Line {number:04} of the oven's log, all is well" for number in range(400)]
    answer = run(*host.inside, sys.executable, "-c", SENDER, input="\n".join(lines))
    assert "kept until there is room" in answer and "disk is full" in answer

    host.run("rm", "state/ballast")
    print("Gross 3 kg", file=scale.stdin, flush=True)

    def printed(start: str) -> list[str]:
        return re.findall(f"{start}[^\r]*", wire.read_bytes().decode()) if wire.exists() else []

    wait_for(lambda: "Gross 3 kg" in printed("Gross") and lines[-1] in printed("Line"), "the text")
    assert (printed("Gross"), printed("Line")) == (["Gross 1 kg", "Gross 2 kg", "Gross 3 kg"], lines)
    jobs = json.loads(host.run(dotline, "jobs", "--json", "--server", "127.0.0.1:8631"))
    assert "aborted" not in [job["state"] for job in jobs]
