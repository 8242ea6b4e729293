"""An ESC/POS printer on USB. It has a small buffer, takes no data while that is full, and answers for its state."""

import re
import select
import socket
import threading
from collections.abc import Callable

from usb_device import IN, OUT, Interface, UsbDevice

BUFFER_BYTES = 4096
# It prints so many bytes at a time, with a rest of so many seconds in between.
STEP_BYTES, STEP_SECONDS = 256, 0.01
# `DLE EOT n` is answered when it arrives, and `GS r 1` when all before it is printed. `ESC = 1` goes with that one.
ASK_NOW, ASK_IN_TURN = re.compile(rb"\x10\x04([\x01-\x04])"), re.compile(rb"(?:\x1b=\x01)?\x1dr[\x011]")


def without_questions(data: bytes) -> bytes:
    return ASK_IN_TURN.sub(b"", ASK_NOW.sub(b"", data))


class UsbPrinter:
    def __init__(self, interfaces: list[Interface]) -> None:
        self.interfaces = interfaces
        self.has_paper = True
        self.is_cover_open = self.is_paper_low = self.is_connected = False
        self.planned: tuple[int, Callable[[], None]] | None = None
        self.forget()

    def forget(self) -> None:
        self.arrived, self.answers = bytearray(), bytearray()
        # How much of what has arrived is printed. The rest is in the buffer.
        self.printed = 0

    @property
    def received(self) -> bytes:
        return without_questions(bytes(self.arrived))

    def after(self, count: int, event: Callable[[], None]) -> None:
        """Lets `event` happen once so many bytes are printed."""
        self.planned = (count, event)

    def run_out_of_paper(self) -> None:
        self.has_paper = False

    def load_paper(self) -> None:
        self.has_paper = True

    def plug_in(self, connection: socket.socket) -> None:
        self.is_connected = True
        self.thread = threading.Thread(target=self.work, args=[connection], daemon=True)
        self.thread.start()

    def pull_cable(self) -> None:
        self.is_connected = False
        if threading.current_thread() is not self.thread:
            self.thread.join()

    def switch_off(self) -> None:
        self.pull_cable()
        self.forget()

    def work(self, connection: socket.socket) -> None:
        with connection:
            try:
                device = UsbDevice(connection, self.interfaces)
                while self.is_connected:
                    if select.select([connection], [], [], STEP_SECONDS)[0]:
                        device.serve_packet()
                    else:
                        self.print_some()
                    if self.is_connected:
                        self.exchange(device)
            except ConnectionError:
                self.is_connected = False

    def exchange(self, device: UsbDevice) -> None:
        if transfer := device.waiting(OUT):
            start = len(self.arrived)
            room = BUFFER_BYTES - (start - self.printed)
            self.arrived += transfer.data[:room]
            transfer.data = transfer.data[room:]
            # A question of three bytes may have begun in the last two that had arrived.
            for question in ASK_NOW.finditer(bytes(self.arrived), max(start - 2, 0)):
                self.answers.append(self.state(question[1][0]))
            if not transfer.data:
                device.finish(transfer)
        if self.answers and (transfer := device.waiting(IN)):
            device.finish(transfer, bytes(self.answers[: transfer.length]))
            del self.answers[: transfer.length]

    def print_some(self) -> None:
        start = self.printed
        if self.has_paper and not self.is_cover_open:
            self.printed = min(start + STEP_BYTES, len(self.arrived))
        else:
            # A question that is answered at once takes no room in the buffer.
            while question := ASK_NOW.match(bytes(self.arrived), self.printed):
                self.printed = question.end()
        for _ in ASK_IN_TURN.finditer(bytes(self.arrived), max(start - 2, 0), self.printed):
            self.answers.append(0x03 if self.is_paper_low else 0x00)
        if self.planned and self.printed >= self.planned[0]:
            event, self.planned = self.planned[1], None
            event()

    def state(self, question: int) -> int:
        """The answer to `DLE EOT`, in which two bits are always set."""
        is_out = not self.has_paper
        bits = {
            1: 0x08 * (is_out or self.is_cover_open),
            2: 0x04 * self.is_cover_open | 0x20 * is_out,
            3: 0,
            4: 0x0C * (self.is_paper_low or is_out) | 0x60 * is_out,
        }
        return 0x12 | bits[question]
