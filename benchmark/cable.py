"""A serial cable to an emulated printer. A pty has no baud rate, so this gives every sender the same one."""

import os
import select
import time
import tty
from concurrent.futures import ThreadPoolExecutor
from typing import Self

# A byte takes ten bits, with its start bit and its stop bit.
BYTES_PER_SECOND = 38_400 / 10
XON, XOFF = 0x11, 0x13
TICK_SECONDS = 0.004
PATIENCE_SECONDS = 120


class Cable:
    """Carries one job, and then a request that the printer answers only when it has printed all before it."""

    def __init__(self, printer_path: str, request: bytes) -> None:
        self.request = request
        self.printer = os.open(printer_path, os.O_RDWR | os.O_NOCTTY)
        self.sender, self.port = os.openpty()
        tty.setraw(self.port)
        self.path = os.ttyname(self.port)
        self.job_bytes: int | None = None
        self.is_closed = False
        self.thread = ThreadPoolExecutor(1)
        self.answered_at = self.thread.submit(self.carry)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.is_closed = True
        self.thread.shutdown()
        for descriptor in (self.printer, self.sender, self.port):
            os.close(descriptor)

    def printed_at(self, job_bytes: int) -> float:
        """Waits until a job of this size is on paper, and gives that moment by `time.perf_counter`."""
        self.job_bytes = job_bytes
        return self.answered_at.result(PATIENCE_SECONDS)

    def carry(self) -> float:
        waiting, taken = bytearray(), 0
        is_held, has_asked = False, False
        # The moment at which the first waiting byte starts down the cable.
        free_at = time.perf_counter()
        while not self.is_closed:
            readable = select.select([self.printer, self.sender], [], [], TICK_SECONDS)[0]
            now = time.perf_counter()
            if is_held or not waiting:
                free_at = now
            if self.printer in readable:
                for byte in os.read(self.printer, 4096):
                    if byte in (XON, XOFF):
                        # A serial port's driver holds back what it was given, which a pty cannot do.
                        is_held = byte == XOFF
                    elif has_asked:
                        return now
                    os.write(self.sender, bytes([byte]))
            if self.sender in readable:
                piece = os.read(self.sender, 4096)
                waiting += piece
                taken += len(piece)
            if taken == self.job_bytes and not has_asked:
                waiting += self.request
                has_asked = True
            if not is_held and (due := waiting[: int((now - free_at) * BYTES_PER_SECOND)]):
                count = os.write(self.printer, due)
                del waiting[:count]
                free_at += count / BYTES_PER_SECOND
        raise TimeoutError("the printer did not reach the end of the job")
