"""What takes another machine, or a disk of its own."""

import json

from harness import CORPUS, attempt, printer, run, wait_for
from network import Host


def curl(host, *words):
    *body, status = host.run("curl", "-sS", "--write-out", "\n%{http_code}", *words).splitlines()
    return int(status), "\n".join(body)


def test_another_machine_is_let_in_by_range_and_administers_only_over_tls(processes, dotline, tmp_path):
    plant, desk = Host(processes, "plant"), Host(processes, "desk")
    plant.connect(desk, "10.63.1")
    plant.connect(desk, "203.0.113")
    run(dotline, "password", "admin", "--config", tmp_path / "secret.toml", input="s3cret\n")
    config = "dns-sd = false\n" + (tmp_path / "secret.toml").read_text()
    processes.serve(config, "0.0.0.0:8631", plant.inside)
    assert curl(desk, "--data-binary", "Hello", "http://10.63.1.1:8631/api/v1/jobs")[0] == 201
    status, text = curl(desk, "http://203.0.113.1:8631/healthz")
    assert status == 403 and "`allow`" in text

    pause = ["--cacert", "state/certificate.pem", "-X", "POST"]
    status, text = curl(desk, *pause, "-u", "admin:s3cret", "http://10.63.1.1:8631/api/v1/printers/virtual/pause")
    assert status == 403 and "plain HTTP" in text
    assert curl(desk, *pause, "-u", "admin:wrong", "https://10.63.1.1:8631/api/v1/printers/virtual/pause")[0] == 401
    assert curl(desk, *pause, "-u", "admin:s3cret", "https://10.63.1.1:8631/api/v1/printers/virtual/pause")[0] == 200

    (tmp_path / "dotline.toml").write_text("allow = ['203.0.113.0/24']\n" + config)
    wait_for(lambda: curl(desk, "http://203.0.113.1:8631/healthz")[0] == 200, "the new list")
    assert curl(desk, "http://10.63.1.1:8631/healthz")[0] == 403


def test_a_full_disk_refuses_the_new_job_and_keeps_the_earlier_ones(processes, dotline, tmp_path):
    host, receipt = Host(processes, "plant"), CORPUS / "receipt-80mm.pdf"
    host.run("sh", "-c", "mkdir state && mount -t tmpfs -o size=4m none state")
    server = processes.serve(printer("file:wire.bin"), "127.0.0.1:8631", host.inside)

    def command(name, *words):
        return attempt(*host.inside, dotline, name, "--server", "127.0.0.1:8631", *words)

    def states():
        return [job["state"] for job in json.loads(command("jobs", "--json").stdout)]

    for words in [["pause"], ["print", receipt, receipt]]:
        assert command(*words).returncode == 0
    assert not host.succeeds("dd", "if=/dev/zero", "of=state/ballast")
    refused = command("print", receipt)
    assert refused.returncode == 1 and "disk is full" in refused.stderr
    assert command("resume").returncode == 0
    wait_for(lambda: states() == ["completed"] * 2, "the earlier jobs")

    host.run("rm", "state/ballast")
    assert command("print", "--wait", receipt).returncode == 0
    run(dotline, "render", receipt, "--model", "ipp144", "--output", tmp_path / "one.bin")
    assert (tmp_path / "wire.bin").read_bytes() == (tmp_path / "one.bin").read_bytes() * 3
    assert server.process.poll() is None


def test_a_forbidden_port_is_named_and_taken_once_it_is_allowed(processes, dotline):
    host, emulator = Host(processes, "plant"), processes.emulate("ipp144")
    host.run("install", dotline, "/run/dotline")
    as_nobody = ["setpriv", "--reuid=nobody", "--regid=nogroup", "--clear-groups", "env", "--chdir=/run"]
    serve = ["/run/dotline", "--state-dir", "/run/state", "--model", "ipp144", "--device", emulator.device]
    processes.first_line(*host.inside, *as_nobody, *serve, "--config", "/dev/null")
    wait_for(lambda: "add the server's user to the port's group" in host.run(dotline, "status"), "the complaint")
    host.run("chmod", "666", emulator.device.removeprefix("serial:").split("?")[0])
    assert "job 1 completed" in host.run(dotline, "print", CORPUS / "logo-1bit.bmp", "--wait")
