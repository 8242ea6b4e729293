/* Installs a printer in Wine: add-printer NAME PORT. Wine writes each job to a port that is a file's path. */
#include <stdio.h>
#include <windows.h>
#include <winspool.h>

int main(int count, char **arguments) {
    if (count != 3) return 2;
    DRIVER_INFO_2A driver = {
        .cVersion = 3, .pName = "Maker", .pDriverPath = "wineps.drv", .pDataFile = "wineps.drv", .pConfigFile = "wineps.drv"};
    PRINTER_INFO_2A printer = {
        .pPrinterName = arguments[1], .pPortName = arguments[2], .pDriverName = "Maker", .pPrintProcessor = "WinPrint",
        .pDatatype = "RAW"};
    if (AddPrinterDriverExA(NULL, 2, (BYTE *)&driver, APD_COPY_NEW_FILES | APD_COPY_FROM_DIRECTORY) &&
        AddPrinterA(NULL, 2, (BYTE *)&printer))
        return 0;
    fprintf(stderr, "error %lu\n", GetLastError());
    return 1;
}
