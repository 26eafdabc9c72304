/* The $ORBEMU_TMP of failed scenarios, kept under --out. */
#pragma once

#define KEPT_FOLDERS "orbemu-tmp"

/* Returns where the copy is, for the caller to free; NULL if there was nothing to keep. */
char *keep_folder(const char *folder, const char *out, const char *test);
