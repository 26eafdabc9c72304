/* On Linux, a child has its parent's clock whatever environment it is given. Ours travels in the
 * environment, so what the library needs is put back for a child that would lack it. A child
 * that has lost LD_PRELOAD alone is left so, since that is done on purpose. */
#pragma once

#include <alloca.h>
#include <stddef.h>

/* The environment that the child is to have. It is made on the caller's stack, because the child of
 * a vfork may not use the heap. */
#define CHILDS_ENVIRONMENT(given) fill_environment(alloca(room_for_environment(given)), given)
size_t room_for_environment(char *const *given);
char *const *fill_environment(char **room, char *const *given);

/* As it was when this program started. There must be a page. */
const char *clock_page_path(void);
