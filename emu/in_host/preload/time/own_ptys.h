/* Tells orbemu that the programs have a pty of their own. */
#pragma once

/* Call before a path is opened. It may be NULL. */
void note_if_pty_is_made(const char *path);
