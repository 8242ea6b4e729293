"""A USB device outside the guest, which qemu plugs in through its `usb-redir` device.

The guest's kernel sees real descriptors and transfers, and the device outlives a power cut of the guest.
"""

import socket
import struct
from dataclasses import dataclass
from enum import IntEnum


class Packet(IntEnum):
    """The packets of the usbredir protocol that matter here."""

    HELLO = 0
    CONNECT = 1
    INTERFACES = 4
    ENDPOINTS = 5
    SET_CONFIGURATION = 6
    GET_CONFIGURATION = 7
    CONFIGURATION = 8
    SET_ALTERNATE = 9
    ALTERNATE = 11
    START_INTERRUPTS = 15
    STOP_INTERRUPTS = 16
    INTERRUPTS = 17
    CANCEL = 21
    CONTROL = 100
    BULK = 101


SUCCESS, CANCELLED, STALL = 0, 1, 4
FULL_SPEED, PACKET_BYTES = 1, 64
CONTROL, BULK, INTERRUPT, UNUSED = 0, 2, 3, 255
OUT, IN, NOTIFY = 0x01, 0x82, 0x83
# The protocol's later fields, which qemu wants behind an xHCI controller: packet sizes, long ids and long transfers.
CAPABILITIES = 1 << 4 | 1 << 5 | 1 << 6
# A vendor number that is set aside for tests.
VENDOR, PRODUCT = 0x1209, 0x0001
STRINGS = {1: "Example", 2: "Receipt printer", 3: "R42"}


@dataclass
class Interface:
    # Its class, subclass and protocol.
    kind: tuple[int, int, int]
    endpoints: dict[int, int]
    class_descriptors: bytes = b""


TWO_WAY_PRINTER = [Interface((7, 1, 2), {OUT: BULK, IN: BULK})]
ONE_WAY_PRINTER = [Interface((7, 1, 1), {OUT: BULK})]
# The class descriptors are a header, the modem's abilities, and the union of the two interfaces.
CDC_ACM = [
    Interface((2, 2, 1), {NOTIFY: INTERRUPT}, bytes.fromhex("0524001001 04240202 0524060001")),
    Interface((10, 0, 0), {OUT: BULK, IN: BULK}),
]


@dataclass
class Transfer:
    id: int
    endpoint: int
    # What the host still has to hand over, if it is writing.
    data: bytes
    length: int


class UsbDevice:
    """It answers control requests by itself. Bulk transfers wait in `transfers` until its owner finishes them."""

    def __init__(self, connection: socket.socket, interfaces: list[Interface]) -> None:
        self.connection, self.interfaces = connection, interfaces
        self.transfers: list[Transfer] = []
        # The two greetings have a shorter header than what follows.
        connection.sendall(struct.pack("<III64sI", Packet.HELLO, 68, 0, b"dotline tests", CAPABILITIES))
        self.read(struct.unpack("<III", self.read(12))[1])
        self.describe()
        self.send(Packet.CONNECT, 0, struct.pack("<4B2H", FULL_SPEED, 0, 0, 0, VENDOR, PRODUCT))

    def read(self, count: int) -> bytes:
        data = b""
        while len(data) < count:
            if not (more := self.connection.recv(count - len(data))):
                raise ConnectionError("qemu has gone")
            data += more
        return data

    def send(self, kind: Packet, packet_id: int, body: bytes) -> None:
        self.connection.sendall(struct.pack("<IIQ", kind, len(body), packet_id) + body)

    def describe(self) -> None:
        columns = [range(len(self.interfaces)), *zip(*(interface.kind for interface in self.interfaces), strict=True)]
        self.send(Packet.INTERFACES, 0, struct.pack("<I32s32s32s32s", len(self.interfaces), *map(bytes, columns)))
        kinds, owners = bytearray([CONTROL, *[UNUSED] * 15] * 2), bytearray(32)
        for number, interface in enumerate(self.interfaces):
            for address, kind in interface.endpoints.items():
                index = address >> 7 << 4 | address & 15
                kinds[index], owners[index] = kind, number
        intervals, sizes = bytes([10] * 32), struct.pack("<H", PACKET_BYTES) * 32
        self.send(Packet.ENDPOINTS, 0, bytes(kinds + intervals + owners + sizes))

    def serve_packet(self) -> None:
        kind, length, packet_id = struct.unpack("<IIQ", self.read(16))
        body = self.read(length)
        match kind:
            case Packet.SET_CONFIGURATION | Packet.GET_CONFIGURATION:
                self.describe()
                self.send(Packet.CONFIGURATION, packet_id, bytes([SUCCESS, 1]))
            case Packet.SET_ALTERNATE:
                self.send(Packet.ALTERNATE, packet_id, bytes([SUCCESS]) + body)
            case Packet.START_INTERRUPTS | Packet.STOP_INTERRUPTS:
                self.send(Packet.INTERRUPTS, packet_id, bytes([SUCCESS]) + body)
            case Packet.CONTROL:
                self.serve_control(packet_id, body)
            case Packet.BULK:
                endpoint, _, length = struct.unpack_from("<BBH", body)
                self.transfers.append(Transfer(packet_id, endpoint, body[10:], length))
            case Packet.CANCEL:
                for transfer in [transfer for transfer in self.transfers if transfer.id == packet_id]:
                    self.finish(transfer, status=CANCELLED)

    def serve_control(self, packet_id: int, body: bytes) -> None:
        endpoint, request, request_type, _, value, index, length = struct.unpack_from("<4B3H", body)
        status, answer = SUCCESS, b""
        if request_type & 0x80:
            answer = self.answer(request_type, request, value)[:length]
            status, length = SUCCESS if answer else STALL, len(answer)
        header = struct.pack("<4B3H", endpoint, request, request_type, status, value, index, length)
        self.send(Packet.CONTROL, packet_id, header + answer)

    def answer(self, request_type: int, request: int, value: int) -> bytes:
        """What a control request reads. Nothing means that the request is not known."""
        match request_type, request, divmod(value, 256):
            case 0x80, 0, _:  # The device's status
                return bytes(2)
            case 0x80, 6, (1, _):  # The device's descriptor
                return struct.pack("<BBH4B3H4B", 18, 1, 0x110, 0, 0, 0, PACKET_BYTES, VENDOR, PRODUCT, 1, *STRINGS, 1)
            case 0x80, 6, (2, _):
                return self.configuration()
            case 0x80, 6, (3, number):  # A string, of which number 0 lists the languages
                text = STRINGS.get(number, "\u0409").encode("utf-16-le")
                return bytes([2 + len(text), 3]) + text
            case 0xA1, 0, _:  # A printer's IEEE 1284 name
                name = b"MFG:Example;MDL:Receipt printer;CMD:ESC/POS;"
                return struct.pack(">H", 2 + len(name)) + name
        return b""

    def configuration(self) -> bytes:
        parts = b""
        for number, interface in enumerate(self.interfaces):
            parts += bytes([9, 4, number, 0, len(interface.endpoints), *interface.kind, 0])
            parts += interface.class_descriptors
            for address, kind in interface.endpoints.items():
                parts += struct.pack("<4BHB", 7, 5, address, kind, PACKET_BYTES, 10)
        return struct.pack("<BBH5B", 9, 2, 9 + len(parts), len(self.interfaces), 1, 0, 0xC0, 1) + parts

    def waiting(self, endpoint: int) -> Transfer | None:
        return next((transfer for transfer in self.transfers if transfer.endpoint == endpoint), None)

    def finish(self, transfer: Transfer, answer: bytes = b"", status: int = SUCCESS) -> None:
        self.transfers.remove(transfer)
        length = len(answer) if transfer.endpoint == IN else transfer.length - len(transfer.data)
        self.send(Packet.BULK, transfer.id, struct.pack("<BBHIH", transfer.endpoint, status, length, 0, 0) + answer)
