"""Machines for a test: each has its own network, host name and /run, so that its daemons touch nothing else."""

from pathlib import Path

from harness import Emulator, Processes, Word, attempt, run, wait_for

CUPS_FILES = """\
ServerRoot /run/cups/etc
RequestRoot /run/cups/spool
TempDir /run/cups/spool/tmp
CacheDir /run/cups/cache
StateDir /run/cups
AccessLog /dev/null
PageLog /dev/null
ErrorLog stderr
Printcap /run/cups/printcap
SystemGroup root
"""
CUPSD = """\
Listen /run/cups/cups.sock
Listen localhost:631
LogLevel info
Browsing No
WebInterface No
<Policy default>
<Limit All>
Order deny,allow
</Limit>
</Policy>
"""
AVAHI = "[server]\nuse-ipv6=no\n[publish]\npublish-workstation=no\n"
OWN_DEVICES = """
mkdir /run/dev && mount -t tmpfs -o mode=755 none /run/dev && cd /run/dev
for name in null zero random urandom; do touch $name && mount --bind /dev/$name $name; done
mkdir pts shm && mount -t devpts -o newinstance,ptmxmode=666 none pts && ln -s pts/ptmx ptmx
mount --rbind /run/dev /dev
mount -t tmpfs none /sys/class/tty
"""
# This is what Linux tells of an FTDI adapter.
USB_ADAPTER = """
mkdir -p /run/usb/1-1/1-1:1.0/ttyUSB0 /run/usb/usb-serial /sys/class/tty/ttyUSB0 && cd /run/usb/1-1
echo 0403 >idVendor && echo 6001 >idProduct && echo FTDI >manufacturer && echo 'FT232R USB UART' >product
ln -s /run/usb/usb-serial 1-1:1.0/ttyUSB0/subsystem
ln -s /run/usb/1-1/1-1:1.0/ttyUSB0 /sys/class/tty/ttyUSB0/device
"""


class Host:
    def __init__(self, processes: Processes, name: str) -> None:
        self.processes = processes
        setup = f"mount -t tmpfs none /run && ip link set lo up && hostname {name} && echo up && exec sleep infinity"
        self.pid = processes.first_line("unshare", "--net", "--mount", "--uts", "sh", "-c", setup)[0].pid
        self.inside: list[Word] = ["nsenter", "--target", self.pid, "--net", "--mount", "--uts"]
        self.inside += ["env", f"--chdir={processes.folder}", "HOME=/run", "no_proxy=*"]

    def run(self, *command: Word) -> str:
        return run(*self.inside, *command)

    def succeeds(self, *command: Word) -> bool:
        return attempt(*self.inside, *command).returncode == 0

    def path(self, path: str) -> Path:
        """Where one of this host's files is, seen from outside."""
        return Path(f"/proc/{self.pid}/root{path}")

    def connect(self, other: "Host", network: str) -> None:
        """Lays a cable. This host becomes NETWORK.1, and the other NETWORK.2."""
        cable = f"net{network.split('.')[0]}"
        self.run("ip", "link", "add", cable, "type", "veth", "peer", "name", cable, "netns", other.pid)
        for number, host in enumerate([self, other], 1):
            host.run("ip", "address", "add", f"{network}.{number}/24", "dev", cable)
            host.run("ip", "link", "set", cable, "up")

    def add_addresses(self, other: "Host", own: str, others: str) -> None:
        """Gives one more address, with its prefix length, to each end of the cable that `connect` laid for 10.*."""
        for host, address in [(self, own), (other, others)]:
            # Without duplicate address detection, an IPv6 address can be used at once.
            host.run("ip", "address", "add", address, "dev", "net10", *(["nodad"] if ":" in address else []))

    def hide_ports(self) -> None:
        """Gives this host a /dev of its own, and a list of serial ports with nothing in it."""
        self.run("sh", "-ec", OWN_DEVICES)

    def plug_in(self, model: str, *more: Word) -> Emulator:
        """Makes an emulated printer on a USB adapter, as /dev/ttyUSB0. It needs `hide_ports` first."""
        paper = self.processes.folder / "paper.png"
        flags: list[Word] = ["--model", model, "--output", paper, "--pty", "/dev/ttyUSB0", *more]
        emulator = Emulator(*self.processes.first_line(*self.inside, self.processes.dotline, "emulate", *flags), paper)
        self.run("sh", "-ec", USB_ADAPTER)
        return emulator

    def start_avahi(self) -> None:
        self.run("mkdir", "/run/dbus")
        self.processes.first_line(*self.inside, "dbus-daemon", "--system", "--nofork", "--print-address")
        self.path("/run/avahi.conf").write_text(AVAHI)
        self.processes.start(*self.inside, "avahi-daemon", "--file=/run/avahi.conf", "--no-chroot", "--no-rlimits")
        wait_for(lambda: self.succeeds("avahi-browse", "--cache", "_ipp._tcp"), "Avahi")

    def start_cups(self) -> int:
        """Gives cupsd's process id."""
        self.run("mkdir", "-p", "/run/cups/etc/ssl", "/run/cups/spool/tmp")
        self.path("/run/cups/etc/cups-files.conf").write_text(CUPS_FILES)
        self.path("/run/cups/etc/cupsd.conf").write_text(CUPSD)
        files = ["-c", "/run/cups/etc/cupsd.conf", "-s", "/run/cups/etc/cups-files.conf"]
        cupsd = self.processes.start(*self.inside, "cupsd", "-f", *files)
        wait_for(lambda: "is running" in attempt(*self.inside, "lpstat", "-r").stdout, "cupsd")
        return cupsd.pid
