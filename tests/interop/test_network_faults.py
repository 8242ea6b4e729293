"""A device server behind a real network cable, which is pulled. The two ends are network namespaces."""

import json
import signal

import numpy as np
from harness import printer, wait_for
from network import Host
from test_peers import DOTS, ink


def test_a_dead_device_server_is_noticed_and_a_paper_out_is_not_taken_for_one(processes, dotline, tmp_path):
    office, plant, cellar = (Host(processes, name) for name in ["office", "plant", "cellar"])
    office.connect(plant, "10.1.0")
    office.connect(cellar, "11.1.0")
    for host in [plant, cellar]:
        # Like a real device server, it has little room.
        host.run("sh", "-c", "echo 4096 4096 4096 > /proc/sys/net/ipv4/tcp_rmem")

    def emulate(host, name, address):
        words = ["emulate", "--model", "ipp144", "--listen", address, "--output", tmp_path / f"{name}.png"]
        process, device = processes.first_line(*host.inside, dotline, *words, "--flow", "direct")
        return process, printer(device.replace("tcp:", "socket:") + "?flow=none", name=name)

    _, dying = emulate(plant, "dying", "10.1.0.2:4001")
    waiting_process, waiting = emulate(plant, "waiting", "10.1.0.2:4002")
    full_process, full = emulate(cellar, "full", "11.1.0.2:4001")
    server = processes.serve(dying + waiting + full, inside=office.inside)

    def command(*words):
        return office.run(dotline, *words, "--server", server.url)

    def states():
        return {each["name"]: each["state"] for each in json.loads(command("status", "--json"))}

    # These two take no more bytes, as a device server does whose printer is out of paper.
    for process, name in [(waiting_process, "waiting"), (full_process, "full")]:
        process.send_signal(signal.SIGSTOP)
        command("print", DOTS, "-d", name, "-o", "packing=plain")
    wait_for(lambda: (states()["waiting"], states()["full"]) == ("stalled", "stalled"), "two stalls")
    command("print", DOTS, "-d", "dying", "-o", "packing=plain", "-o", "copies=20")
    wait_for(lambda: states()["dying"] == "printing", "the third job")
    plant.run("ip", "address", "del", "10.1.0.2/24", "dev", "net10")

    wait_for(lambda: (states()["dying"], states()["waiting"]) == ("offline", "offline"), "two losses", 60)
    assert states()["full"] == "stalled"
    for process in [waiting_process, full_process]:
        process.send_signal(signal.SIGCONT)
    wait_for(lambda: states()["full"] == "idle", "the job that waited")
    wait_for(lambda: np.array_equal(ink(tmp_path / "full.png"), ink(DOTS)), "its picture, once")
