"""Add-DotlinePrinter.ps1 under PowerShell, against a real server, with Windows's own commands replaced."""

import json

import pytest
from harness import ROOT, attempt, printer
from network import Host

SCRIPT = ROOT / "packaging/windows/Add-DotlinePrinter.ps1"
DRIVER = "Microsoft IPP Class Driver"


@pytest.fixture
def host(processes, tmp_path):
    host = Host(processes, "office")
    (tmp_path / "hosts").write_text("127.0.0.1 localhost office alias\n")
    host.run("mount", "--bind", tmp_path / "hosts", "/etc/hosts")
    processes.serve(printer("virtual:") + printer("virtual:", "escpos-80", "till"), "[::]:8631", host.inside)
    return host


def run_script(host, arguments="", *windows_has):
    """Gives the changes that the script makes to Windows, and why it has failed, if it has."""
    command = f". '{ROOT}/tests/interop/windows_cmdlets.ps1'; "
    command += f"try {{ & '{SCRIPT}' {arguments} }} catch {{ [Console]::Error.Write($_.Exception.Message); exit 1 }}"
    quiet = ["POWERSHELL_TELEMETRY_OPTOUT=1", "POWERSHELL_UPDATECHECK=Off"]
    done = attempt(*host.inside, *quiet, *windows_has, "pwsh", "-NoProfile", "-NonInteractive", "-Command", command)
    assert (done.returncode != 0) == bool(done.stderr), done
    return [json.loads(line) for line in done.stdout.splitlines() if line.startswith("{")], done.stderr


def test_every_printer_is_added_and_the_firewall_opens_to_the_local_subnet(host):
    changes, failure = run_script(host, "", "HAS_IPP_URL=1", "HAS_DRIVER=1")
    assert not failure
    panel, till, removal, *rules = changes
    for change, name in [(panel, "panel"), (till, "till")]:
        assert change == {"Command": "Add-Printer", "Name": name, "IppURL": f"http://127.0.0.1:8631/ipp/print/{name}"}
        uri = change["IppURL"].replace("http", "ipp")
        assert f"printer-name (nameWithoutLanguage) = {name}\n" in host.run(
            "ipptool", "-tv", uri, "/usr/share/cups/ipptool/get-printer-attributes.test"
        )
    assert removal == {"Command": "Remove-NetFirewallRule", "Group": "dotline"}
    assert [(rule["Protocol"], rule["LocalPort"]) for rule in rules] == [("TCP", 8631), ("UDP", 5353)]
    for rule in rules:
        assert (rule["RemoteAddress"], rule["Networks"]) == ("LocalSubnet", ["Domain", "Private"])


def test_windows_10_gets_the_driver_and_keeps_a_printer_that_it_has(host):
    assert run_script(host, "-Server ::1 -Printer 'panel,till' -NoFirewall", "HAS_PRINTER=panel") == (
        [
            {"Command": "Add-PrinterDriver", "Name": DRIVER},
            {
                "Command": "Add-Printer",
                "Name": "till",
                "PortName": "http://[::1]:8631/ipp/print/till",
                "DriverName": DRIVER,
            },
        ],
        "",
    )


def test_another_machine_leaves_the_firewall_alone_and_what_if_changes_nothing(host):
    changes, failure = run_script(host, "-Server office -Printer till", "HAS_IPP_URL=1", "HAS_DRIVER=1")
    assert ([change["IppURL"] for change in changes], failure) == (["http://office:8631/ipp/print/till"], "")
    assert run_script(host, "-WhatIf") == ([], "")


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ("-Server alias", "The server at http://alias:8631 refuses: this server is not known by that name"),
        ("-Port 8632", "No dotline server answers at http://127.0.0.1:8632."),
        ("-Printer kitchen", "The server has no printer 'kitchen'. It has: panel, till."),
    ],
)
def test_a_failure_names_its_own_reason_and_changes_nothing(host, arguments, reason):
    changes, failure = run_script(host, arguments)
    assert changes == [] and failure.startswith(reason)
