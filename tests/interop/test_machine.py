"""What takes another machine, or a disk of its own."""

import json
import random
import re

from harness import CORPUS, Processes, attempt, printer, run, wait_for
from network import Host


def curl(host, *words):
    *body, status = host.run("curl", "-sS", "--write-out", "\n%{http_code}", *words).splitlines()
    return int(status), "\n".join(body)


def test_another_machine_is_let_in_by_range_and_administers_only_over_tls(processes, dotline, tmp_path):
    plant, desk = Host(processes, "plant"), Host(processes, "desk")
    plant.connect(desk, "10.63.1")
    # The desk's second address is on a network that the server reaches only through a router.
    desk.run("ip", "address", "add", "203.0.113.2/32", "dev", "lo")
    plant.run("ip", "route", "add", "203.0.113.0/24", "via", "10.63.1.2")
    from_afar = ["--interface", "203.0.113.2", "http://10.63.1.1:8631/healthz"]
    run(dotline, "password", "admin", "--config", tmp_path / "secret.toml", input="s3cret\n")
    config = "dns-sd = false\n" + (tmp_path / "secret.toml").read_text()
    processes.serve(config, "0.0.0.0:8631", plant.inside)
    assert curl(desk, "--data-binary", "Hello", "http://10.63.1.1:8631/api/v1/jobs")[0] == 201
    status, text = curl(desk, *from_afar)
    assert status == 403 and "`allow`" in text

    pause = ["--cacert", "state/certificate.pem", "-X", "POST"]
    status, text = curl(desk, *pause, "-u", "admin:s3cret", "http://10.63.1.1:8631/api/v1/printers/virtual/pause")
    assert status == 403 and "plain HTTP" in text
    assert curl(desk, *pause, "-u", "admin:wrong", "https://10.63.1.1:8631/api/v1/printers/virtual/pause")[0] == 401
    assert curl(desk, *pause, "-u", "admin:s3cret", "https://10.63.1.1:8631/api/v1/printers/virtual/pause")[0] == 200

    (tmp_path / "dotline.toml").write_text("allow = ['203.0.113.0/24']\n" + config)
    wait_for(lambda: curl(desk, *from_afar)[0] == 200, "the new list")
    assert curl(desk, "http://10.63.1.1:8631/healthz")[0] == 403


def test_a_certificate_from_openssl_is_trusted_once_it_is_made_as_the_refusal_says(processes, dotline, tmp_path):
    def status(*more):
        request = ["req", "-x509", "-noenc", "-subj", "/CN=lab", "-addext", "subjectAltName=IP:127.0.0.1", *more]
        run("openssl", *request, "-keyout", "key.pem", "-out", "own.pem", cwd=tmp_path)
        server = processes.serve("tls-certificate = 'own.pem'\ntls-key = 'key.pem'\n")
        url = server.url.replace("http", "https")
        outcome = attempt(dotline, "status", "--server", url, "--certificate", tmp_path / "own.pem")
        server.stop()
        return outcome

    (advice,) = re.findall(r"`(-addext .*)`", status().stderr)
    assert status(*advice.split()).returncode == 0


def test_neighbours_with_public_addresses_are_served_and_a_refusal_is_logged(processes, tmp_path):
    plant, desk = Host(processes, "plant"), Host(processes, "desk")
    plant.connect(desk, "10.63.1")
    plant.add_addresses(desk, "2001:db8:1::1/64", "2001:db8:1::2/64")
    processes.serve("dns-sd = false\n", "[::]:8631", plant.inside)
    health = "http://[2001:db8:1::1]:8631/healthz"
    assert curl(desk, health)[0] == 200

    desk.run("ip", "address", "add", "2001:db8:2::2/128", "dev", "lo")
    plant.run("ip", "route", "add", "2001:db8:2::/64", "via", "2001:db8:1::2")
    for _ in range(3):
        assert curl(desk, "--interface", "2001:db8:2::2", health)[0] == 403
    logs = "".join(log.read_text() for log in tmp_path.glob("process-*.log"))
    assert len(re.findall(r"WARN.*refused.*2001:db8:2::2", logs)) == 1

    plant.add_addresses(desk, "203.0.113.1/24", "203.0.113.2/24")
    wait_for(lambda: curl(desk, "http://203.0.113.1:8631/healthz")[0] == 200, "the new network")


# ippfind passes on a service's name and TXT record, and ipptool compares the printer's answer with them.
AGREES_WITH_DNS_SD = """{
OPERATION Get-Printer-Attributes
GROUP operation
ATTR charset attributes-charset utf-8
ATTR language attributes-natural-language en
ATTR uri printer-uri $uri
STATUS successful-ok
EXPECT printer-more-info WITH-VALUE "$ENV[IPPFIND_TXT_ADMINURL]"
EXPECT printer-uuid WITH-VALUE "urn:uuid:$ENV[IPPFIND_TXT_UUID]"
EXPECT printer-dns-sd-name WITH-VALUE "$ENV[IPPFIND_SERVICE_NAME]"
}
"""


def announced(host):
    """The `adminurl` of each IPP service that the host can see, by the service's address."""
    lines = host.run("avahi-browse", "-rtp", "_ipp._tcp")
    return dict(re.findall(r'^=.*;([\d.]+);8631;.*"adminurl=([^"]*)"', lines, re.MULTILINE))


def check_against_dns_sd(host, kind, host_name, *ipptool_options):
    test = host.processes.folder / "agrees.test"
    test.write_text(AGREES_WITH_DNS_SD)
    ipptool = ["ipptool", "-t", *ipptool_options, "{}", test]
    assert "[PASS]" in host.run("ippfind", kind, "--host", f"^{host_name}", "--exec", *ipptool, ";")


def test_dns_sd_and_ipp_agree_with_and_without_tls(processes):
    plant, desk = Host(processes, "plant"), Host(processes, "desk")
    plant.connect(desk, "10.63.1")
    desk.start_avahi()
    processes.serve("announce-mopria = true\n", "0.0.0.0:8631", plant.inside)
    wait_for(lambda: announced(desk), "the announcement")
    check_against_dns_sd(desk, "_ipp._tcp", "dotline-plant.local")
    check_against_dns_sd(desk, "_ipps._tcp", "dotline-plant.local")
    # With -E, ipptool connects in the clear and then demands an upgrade to TLS.
    check_against_dns_sd(desk, "_ipp._tcp", "dotline-plant.local", "-E")
    txt = desk.run("avahi-browse", "-rtp", "_ipp._tcp")
    assert '"mopria-certified=1.3"' in txt and "text/csv" in txt


def test_after_a_clash_of_host_names_each_server_links_to_itself(processes, dotline, tmp_path):
    first, second = Host(processes, "plant"), Host(processes, "plant")
    first.connect(second, "10.63.1")
    first.start_avahi()
    processes.serve("", "10.63.1.1:8631", first.inside)
    links = {"10.63.1.1": "http://dotline-plant.local:8631/#virtual"}
    wait_for(lambda: announced(first) == links, "the first server")
    assert "mopria" not in first.run("avahi-browse", "-rtp", "_ipp._tcp")

    (tmp_path / "second").mkdir()
    with Processes(dotline, tmp_path / "second") as others:
        others.serve("", "10.63.1.2:8631", second.inside)
        links["10.63.1.2"] = "http://dotline-plant-2.local:8631/#virtual"
        wait_for(lambda: announced(first) == links, "the second server's own link")
        check_against_dns_sd(first, "_ipp._tcp", "dotline-plant-2.local")
        assert curl(first, links["10.63.1.2"])[0] == 200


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


def test_a_rendering_that_does_not_fit_leaves_the_disk_to_other_printers(processes, dotline, tmp_path):
    host = Host(processes, "plant")
    host.run("sh", "-c", "mkdir state && mount -t tmpfs -o size=8m none state")
    printers = printer("file:wire.bin") + printer("file:till.bin", "escpos-80", "till")
    processes.serve(printers, "127.0.0.1:8631", host.inside)
    host.run("dd", "if=/dev/zero", "of=state/ballast", "bs=1M", "count=5")
    (tmp_path / "noise.pbm").write_bytes(b"P4\n576 400\n" + random.Random(1).randbytes(72 * 400))
    api = "http://127.0.0.1:8631/api/v1"

    def job(number):
        return json.loads(curl(host, f"{api}/jobs/{number}")[1])

    # Its copies are 2.6 MB on the wire.
    assert curl(host, "--data-binary", "@noise.pbm", f"{api}/printers/panel/jobs?copies=90&packing=plain")[0] == 201
    wait_for(lambda: "disk is full" in job(1)["message"], "the rendering to fail")
    for _ in range(10):
        assert curl(host, "--data-binary", "1 coffee", f"{api}/printers/till/jobs")[0] == 201
    wait_for(lambda: job(11)["state"] == "completed", "the tickets")
    assert job(1)["state"] == "pending"

    host.run("rm", "state/ballast")
    wait_for(lambda: job(1)["state"] == "completed", "the large job")
    assert (tmp_path / "wire.bin").stat().st_size == job(1)["bytes"]


def test_a_forbidden_port_is_named_and_taken_once_it_is_allowed(processes, dotline):
    host, emulator = Host(processes, "plant"), processes.emulate("ipp144")
    host.run("install", dotline, "/run/dotline")
    as_nobody = ["setpriv", "--reuid=nobody", "--regid=nogroup", "--clear-groups", "env", "--chdir=/run"]
    serve = ["/run/dotline", "--state-dir", "/run/state", "--model", "ipp144", "--device", emulator.device]
    processes.first_line(*host.inside, *as_nobody, *serve, "--config", "/dev/null")
    wait_for(lambda: "add the server's user to the port's group" in host.run(dotline, "status"), "the complaint")
    host.run("chmod", "666", emulator.device.removeprefix("serial:").split("?")[0])
    assert "job 1 completed" in host.run(dotline, "print", CORPUS / "logo-1bit.bmp", "--wait")
