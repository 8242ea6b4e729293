"""The printer's end of an RS-232 cable. It keeps what arrives, and makes the signals that a printer makes."""

import fcntl
import os
import select
import struct
import termios
import threading
import tty
from collections.abc import Callable

XON, XOFF = b"\x11", b"\x13"


class SerialPrinter:
    def __init__(self) -> None:
        # The far end stays open, so that the pty outlives qemu.
        self.own_end, self.far_end = os.openpty()
        tty.setraw(self.far_end)
        self.path = os.ttyname(self.far_end)
        self.lock = threading.RLock()
        self.start("hard")
        threading.Thread(target=self.listen, daemon=True).start()

    def start(self, flow: str) -> None:
        """Makes it a ready printer with this handshake, which has received nothing."""
        with self.lock:
            self.flow = flow
            self.received = bytearray()
            self.late_bytes = 0
            self.has_paper = self.is_connected = True
            self.planned: tuple[int, Callable[[], None]] | None = None
            self.set_signals()

    def after(self, count: int, event: Callable[[], None]) -> None:
        """Lets `event` happen once so many bytes have arrived."""
        self.planned = (count, event)

    def run_out_of_paper(self) -> None:
        with self.lock:
            self.has_paper = False
            self.set_signals()
            self.say(XOFF)
            # What already lies in the pty was sent in time, however late this thread has come to read it.
            self.received += self.read(timeout=0)

    def load_paper(self) -> None:
        with self.lock:
            self.has_paper = True
            self.set_signals()
            self.say(XON)

    def pull_cable(self) -> None:
        with self.lock:
            self.is_connected = False
            self.set_signals()

    def switch_off(self) -> None:
        """To the port this is a pulled cable, but the printer also forgets the command that it was in."""
        with self.lock:
            self.pull_cable()
            self.received.clear()

    def reconnect(self) -> None:
        with self.lock:
            self.is_connected = True
            self.set_signals()

    def set_signals(self) -> None:
        signals = termios.TIOCM_CTS | termios.TIOCM_DSR if self.is_connected else 0
        if not self.has_paper:
            signals &= ~{"hard": termios.TIOCM_CTS, "dtrdsr": termios.TIOCM_DSR, "soft": 0}[self.flow]
        # See modem-signals.c.
        fcntl.ioctl(self.own_end, termios.TIOCSWINSZ, struct.pack("4H", signals, 0, 0, 0))

    def say(self, byte: bytes) -> None:
        if self.flow == "soft":
            os.write(self.own_end, byte)

    def read(self, timeout: float | None) -> bytes:
        is_readable = select.select([self.own_end], [], [], timeout)[0]
        return os.read(self.own_end, 1 << 16) if is_readable else b""

    def listen(self) -> None:
        while data := self.read(timeout=None):
            with self.lock:
                if not self.is_connected:
                    continue
                self.received += data
                if not self.has_paper:
                    self.late_bytes += len(data)
                if self.planned and len(self.received) >= self.planned[0]:
                    event, self.planned = self.planned[1], None
                    event()
