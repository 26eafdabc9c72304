/* A Windows program that shows its argument and then each key, and "Idle" after a minute without
 * one. */
#include <stdio.h>
#include <windows.h>

static void show(HANDLE port, const char *text)
{
    char bytes[64];
    DWORD written = 0;
    WriteFile(port, bytes, (DWORD)snprintf(bytes, sizeof bytes, "\xFEX%.20s", text), &written,
              NULL);
}

int main(int count, char **words)
{
    HANDLE port =
        CreateFileA("COM3", GENERIC_READ | GENERIC_WRITE, 0, NULL, OPEN_EXISTING, 0, NULL);
    DCB settings = {
        .DCBlength = sizeof settings, .BaudRate = CBR_19200, .fBinary = TRUE, .ByteSize = 8};
    COMMTIMEOUTS timeouts = {.ReadTotalTimeoutConstant = 60000};
    if (port == INVALID_HANDLE_VALUE || !SetCommState(port, &settings) ||
        !SetCommTimeouts(port, &timeouts)) {
        fprintf(stderr, "cannot set up COM3: error %lu\n", GetLastError());
        return 1;
    }
    show(port, count > 1 ? words[1] : "Hello");
    char text[] = "Key ?";
    for (DWORD got = 0; ReadFile(port, &text[4], 1, &got, NULL);)
        show(port, got ? text : "Idle");
    return 1;
}
