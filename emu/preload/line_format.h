/* Moves the data bits and parity, which a pty will not keep, between the control flags and a spare
 * control character. It serves the C library's termios and the kernel's alike. */
#pragma once

void stash_format(unsigned *flags, unsigned char *characters);
void restore_format(unsigned *flags, unsigned char *characters);
