/* Gives a program that makes its own system calls the port at its fixed path. A seccomp filter
 * stops its calls that take a path, and a process of ours answers those that name the port. This
 * needs no root and no namespace, so it works in a container. */
#pragma once

/* For this process and all that it starts. Returns NULL, or why it cannot be done. */
const char *supervise(void);
