"""A PC in qemu, with Debian on its disk, an emulated processor and no network."""

import json
import os
import socket
from pathlib import Path
from typing import Any

from harness import Processes, Word, run, wait_for

END = "== ended with "


class Machine:
    """Its second serial port and its USB adapter lead to the given ptys, and `files` is on its second disk."""

    def __init__(self, processes: Processes, guest: Path, files: Path, uart: str, ftdi: str) -> None:
        self.processes, self.guest, self.uart, self.ftdi = processes, guest, uart, ftdi
        self.folder = processes.folder
        run("qemu-img", "create", "-f", "qcow2", "-F", "raw", "-b", guest / "disk.raw", self.folder / "disk.qcow2")
        run("mkfs.ext4", "-q", "-d", files, self.folder / "files.raw", "256M")
        source = Path(__file__).with_name("modem-signals.c")
        run("gcc", "-Wall", "-Werror", "-shared", "-fPIC", "-o", self.folder / "modem-signals.so", source)

    def boot(self) -> None:
        sockets = [self.folder / name for name in ["commands", "monitor", "usb"]]
        for path in sockets:
            path.unlink(missing_ok=True)
        command: list[Word] = ["qemu-system-x86_64", "-accel", "tcg", "-nic", "none", "-nodefaults", "-m", 1024]
        command += ["-display", "none", "-kernel", self.guest / "vmlinuz", "-initrd", self.guest / "initrd.img"]
        command += ["-append", "root=/dev/vda rw console=ttyS0 quiet mitigations=off"]
        command += ["-drive", "file=disk.qcow2,if=virtio", "-drive", "file=files.raw,if=virtio,format=raw,readonly=on"]
        command += ["-serial", "file:console.log"]
        for path in sockets:
            command += ["-chardev", f"socket,id={path.name},path={path.name},server=on,wait=off"]
        command += ["-mon", "monitor,mode=control"]
        command += ["-device", "virtio-serial", "-device", "virtserialport,chardev=commands,name=commands"]
        command += ["-chardev", f"serial,id=uart,path={self.uart}", "-device", "isa-serial,chardev=uart,index=1"]
        command += ["-chardev", f"serial,id=ftdi,path={self.ftdi}"]
        command += ["-device", "qemu-xhci", "-device", "usb-redir,chardev=usb,port=2"]
        environment = {**os.environ, "LD_PRELOAD": str(self.folder / "modem-signals.so")}
        self.process = self.processes.start(*command, cwd=self.folder, env=environment)
        wait_for(lambda: all(path.exists() for path in sockets), "qemu's sockets")
        self.commands = self.connect("commands").makefile("rw")
        self.monitor = self.connect("monitor").makefile("rw")
        self.tell_qemu("qmp_capabilities")
        self.plug_in_ftdi()
        self.read_answer("the boot")
        self.run("mount -o ro /dev/vdb /mnt")

    def cut_power(self) -> None:
        """Whatever the guest has not written to its disk is lost."""
        self.process.kill()
        self.process.wait()

    def connect(self, name: str) -> socket.socket:
        connection = socket.socket(socket.AF_UNIX)
        connection.settimeout(900)
        wait_for(lambda: connection.connect_ex(str(self.folder / name)) == 0, f"qemu's socket {name}")
        return connection

    def run(self, command: str) -> str:
        """Gives the output of a shell command that must succeed in the guest."""
        print(command, file=self.commands, flush=True)
        return self.read_answer(command)

    def read_answer(self, command: str) -> str:
        output = ""
        for line in self.commands:
            text, end, status = line.partition(END)
            output += text
            if end and int(status) == 0:
                return output
            if end:
                break
        raise AssertionError(f"{command} failed in the guest:\n{output}")

    def tell_qemu(self, command: str, **arguments: Any) -> None:
        print(json.dumps({"execute": command, "arguments": arguments}), file=self.monitor, flush=True)
        for line in self.monitor:
            answer = json.loads(line)
            assert "error" not in answer, answer
            if "return" in answer:
                return

    def plug_in_ftdi(self) -> None:
        self.tell_qemu("device_add", driver="usb-serial", id="adapter", chardev="ftdi", serial="A1", port="1")

    def unplug_ftdi(self) -> None:
        self.tell_qemu("device_del", id="adapter")
