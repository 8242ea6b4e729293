"""The Debian package and `cargo install`."""

import json
import os
import shutil
import socket

from harness import CORPUS, ROOT, attempt, run, wait_for
from network import Host

RECEIPT = CORPUS / "receipt-80mm.pdf"
VIRTUAL = ["--model", "escpos-80", "--device", "virtual:"]


def set_up_without_the_file(host):
    """Adds a printer as the web page does, to a service that may not write its configuration."""
    config = host.path("/etc/dotline/dotline.toml").read_text()
    as_nobody = ["setpriv", "--reuid", "nobody", "--regid", "nogroup", "--clear-groups"]
    for words in [["setup"], ["check"], ["add", "till", *VIRTUAL], ["remove", "panel"], ["password", "admin"]]:
        assert "with sudo" in attempt(*host.inside, *as_nobody, "dotline", *words, input="").stderr, words
    token = host.run("dotline", "setup").split("#setup=")[1].strip()
    curl, api = ["curl", "-sSf", "-u", "ann:open sesame", "-d"], "http://127.0.0.1:8631/api/v1"
    host.run(*curl, json.dumps({"token": token, "password": "open sesame"}), f"{api}/admin-password")
    host.run(*curl, json.dumps({"name": "till", "model": "escpos-80", "device": "virtual:"}), f"{api}/printers")
    assert host.path("/etc/dotline/dotline.toml").read_text() == config


def test_the_deb_installs_prints_as_its_user_and_upgrades_with_its_jobs(processes, dotline, tmp_path):
    run(ROOT / "packaging/linux/build-deb", "--binary", dotline, "--output", tmp_path, "--quick")
    (deb,) = tmp_path.glob("dotline_*.deb")
    run("lintian", "--fail-on", "error", deb)

    # Whatever is installed vanishes with the host.
    host = Host(processes, "plant")
    for folder in ["etc", "usr", "var"]:
        layers = f"lowerdir=/{folder},upperdir=/run/{folder}/upper,workdir=/run/{folder}/work"
        host.run("mkdir", "-p", f"/run/{folder}/upper", f"/run/{folder}/work")
        host.run("mount", "-t", "overlay", "-o", layers, "overlay", f"/{folder}")
    host.run("dpkg", "--install", deb)
    assert "Crate: hayro " in host.path("/usr/share/doc/dotline/NOTICES.txt").read_text()
    assert host.run("systemd-analyze", "verify", "dotline.service") == ""
    assert {"dialout", "lp"} <= set(host.run("id", "--groups", "--name", "dotline").split())
    host.run("dotline", "add", "panel", "--model", "ipp144", "--device", "file:/var/lib/dotline/wire.bin")

    unit = dict(
        line.split("=", 1)
        for line in host.path("/lib/systemd/system/dotline.service").read_text().splitlines()
        if "=" in line
    )
    as_service = ["setpriv", "--reuid", unit["User"], "--regid", unit["User"], "--init-groups", "env", "--chdir=/"]
    environment = [f"STATE_DIRECTORY=/var/lib/{unit['StateDirectory']}", "NOTIFY_SOCKET=/run/notify"]
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(str(host.path("/run/notify")))
        host.path("/run/notify").chmod(0o666)
        manager.settimeout(30)

        def start():
            service = processes.start(*host.inside, *as_service, *environment, *unit["ExecStart"].split())
            assert manager.recv(100).startswith(b"READY=1")
            return service

        service = start()
        set_up_without_the_file(host)
        host.run("dotline", "print", "--hold", RECEIPT)
        service.terminate()
        assert service.wait(20) == 0
        host.run("dpkg", "--install", deb)
        start()
    assert "till" in host.run("dotline", "status") and not host.succeeds("dotline", "add", "till", *VIRTUAL)
    host.run("dotline", "remove", "till")
    wait_for(lambda: "till" not in host.run("dotline", "status"), "the service to read what root has written")
    host.run("dotline", "release", 1)
    host.run("dotline", "print", "--wait", RECEIPT)
    assert [job["state"] for job in json.loads(host.run("dotline", "jobs", "--json"))] == ["completed"] * 2
    run(dotline, "render", RECEIPT, "--model", "ipp144", "--output", tmp_path / "one.bin")
    assert host.path("/var/lib/dotline/wire.bin").read_bytes() == (tmp_path / "one.bin").read_bytes() * 2
    host.run("dpkg", "--purge", "dotline")
    assert not host.succeeds("test", "-e", "/var/lib/dotline")


def test_cargo_install_from_git_gives_a_binary_that_needs_no_files(processes, tmp_path):
    # Sharing the build folder saves compiling the dependencies again, and takes the place of the binary under test.
    target = os.environ.get("CARGO_TARGET_DIR", ROOT / "target")
    built = os.path.join(target, "debug", "dotline")
    kept = tmp_path / "kept"
    shutil.copy2(built, kept)
    try:
        places = ["--root", tmp_path, "--target-dir", target]
        run("cargo", "install", "--git", ROOT.as_uri(), "dotline", "--locked", "--debug", *places, cwd=tmp_path)
    finally:
        run("mv", kept, built)
    processes.dotline = tmp_path / "bin" / "dotline"
    # The sources are out of its sight.
    host = Host(processes, "plant")
    (tmp_path / "note.txt").write_text("Ωμέγα, drawn with the bundled font")
    for sources in [ROOT, os.path.join(os.environ.get("CARGO_HOME", os.path.expanduser("~/.cargo")), "git")]:
        host.run("mount", "-t", "tmpfs", "none", sources)
    processes.serve("", "127.0.0.1:8631", host.inside)
    assert "completed" in host.run(processes.dotline, "print", "note.txt", "--wait", "--server", "127.0.0.1:8631")
    assert "<title>dotline" in host.run("curl", "-sSf", "http://127.0.0.1:8631/")
