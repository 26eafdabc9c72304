/* The baseline for start-up: a program that only loads libpng and Jansson and prints a line. */
#include <stdio.h>

int main(void)
{
    return puts("ready") < 0;
}
