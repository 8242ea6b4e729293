/* Stands in for usbprint, which Wine lacks: usb-cable \??\NAME.
 * It makes the device \\?\NAME, and joins whoever opens that to the emulated printer on port 9100.
 * The device is a pipe, which like the driver gives what has come, and keeps a write until it is taken. */
#include <winsock2.h>
#include <winternl.h>
#include <stdio.h>

/* Wine 8's DefineDosDevice crashes, so the link is made by the call beneath it. */
NTSTATUS NTAPI NtCreateSymbolicLinkObject(HANDLE *, ACCESS_MASK, OBJECT_ATTRIBUTES *, UNICODE_STRING *);

static HANDLE device;
static SOCKET printer;

/* Waits for a call on the device to end, and gives its count of bytes. The program ends when the device is closed. */
static DWORD finish(BOOL is_done, OVERLAPPED *call) {
    DWORD count = 0;
    if (!is_done && GetLastError() != ERROR_IO_PENDING) ExitProcess(1);
    if (!GetOverlappedResult(device, call, &count, TRUE)) ExitProcess(1);
    return count;
}

static DWORD WINAPI pass_answers(void *unused) {
    OVERLAPPED call = {.hEvent = CreateEventA(NULL, TRUE, FALSE, NULL)};
    char bytes[64];
    int count;
    while ((count = recv(printer, bytes, sizeof bytes, 0)) > 0) finish(WriteFile(device, bytes, count, NULL, &call), &call);
    ExitProcess(1);
}

int wmain(int count, wchar_t **arguments) {
    WSADATA sockets;
    if (count != 2 || WSAStartup(MAKEWORD(2, 2), &sockets)) return 2;
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_port = htons(9100), .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    printer = socket(AF_INET, SOCK_STREAM, 0);
    if (connect(printer, (struct sockaddr *)&address, sizeof address)) return 3;
    device = CreateNamedPipeA("\\\\.\\pipe\\usb", PIPE_ACCESS_DUPLEX | FILE_FLAG_OVERLAPPED, 0, 1, 64, 64, 0, NULL);

    HANDLE link;
    UNICODE_STRING name, target;
    OBJECT_ATTRIBUTES attributes;
    RtlInitUnicodeString(&name, arguments[1]);
    RtlInitUnicodeString(&target, L"\\Device\\NamedPipe\\usb");
    InitializeObjectAttributes(&attributes, &name, OBJ_CASE_INSENSITIVE, NULL, NULL);
    if (NtCreateSymbolicLinkObject(&link, GENERIC_ALL, &attributes, &target)) return 4;
    puts("plugged in");
    fflush(stdout);

    OVERLAPPED call = {.hEvent = CreateEventA(NULL, TRUE, FALSE, NULL)};
    if (!ConnectNamedPipe(device, &call) && GetLastError() != ERROR_PIPE_CONNECTED) finish(FALSE, &call);
    CreateThread(NULL, 0, pass_answers, NULL, 0, NULL);
    char bytes[64];
    while (send(printer, bytes, finish(ReadFile(device, bytes, sizeof bytes, NULL, &call), &call), 0) >= 0) {}
    return 1;
}
