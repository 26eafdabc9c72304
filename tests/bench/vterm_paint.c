/* The baseline for replay: libvterm paints standard input on a 40x4 screen, and prints the rows. */
#include <stdio.h>
#include <unistd.h>
#include <vterm.h>

int main(void)
{
    static char bytes[65536];
    VTerm *terminal = vterm_new(4, 40);
    VTermScreen *screen = vterm_obtain_screen(terminal);
    vterm_screen_reset(screen, 1);
    for (ssize_t count = 0; (count = read(STDIN_FILENO, bytes, sizeof bytes)) > 0;)
        vterm_input_write(terminal, bytes, (size_t)count);
    for (int row = 0; row < 4; row++) {
        const size_t length =
            vterm_screen_get_text(screen, bytes, sizeof bytes, (VTermRect){row, row + 1, 0, 40});
        printf("%.*s\n", (int)length, bytes);
    }
    vterm_free(terminal);
    return 0;
}
