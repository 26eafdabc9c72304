#include <libserialport.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int count, char **words)
{
    struct sp_port **ports = NULL;
    if (count != 2 || sp_list_ports(&ports) != SP_OK)
        return EXIT_FAILURE;
    while (*ports && strcmp(sp_get_port_name(*ports), words[1]) != 0)
        ports++;
    struct sp_port *port = *ports;
    int vendor = 0;
    int product = 0;
    if (!port || sp_get_port_usb_vid_pid(port, &vendor, &product) != SP_OK)
        return EXIT_FAILURE;
    printf("%04x:%04x %s, %s\n", vendor, product, sp_get_port_usb_manufacturer(port),
           sp_get_port_usb_product(port));
    char answer[] = " ?";
    const char greeting[] = "\xFEXlibserialport";
    const int ok = sp_open(port, SP_MODE_READ_WRITE) == SP_OK &&
                   sp_set_baudrate(port, 19200) == SP_OK &&
                   sp_blocking_write(port, greeting, strlen(greeting), 0) > 0 &&
                   sp_blocking_read(port, answer + 1, 1, 0) == 1 &&
                   sp_blocking_write(port, answer, 2, 0) == 2 && sp_close(port) == SP_OK;
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
