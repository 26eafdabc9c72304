/* Removes a folder of ours with all that a host has left in it, however deep or locked. */
#pragma once

/* It follows no link, and leaves what is mounted inside. What cannot be removed stays. */
void remove_tree(const char *root);
