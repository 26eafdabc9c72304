/* Moves the data bits and parity, which a pty will not keep, between the control flags and a spare
 * control character. It serves the C library's termios and the kernel's alike. */
#ifndef EMU_PRELOAD_LINE_FORMAT_H
#define EMU_PRELOAD_LINE_FORMAT_H

void stash_format(unsigned *flags, unsigned char *characters);
void restore_format(unsigned *flags, unsigned char *characters);

#endif
