#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "emu/base/message.h"
#include "emu/cli/subcommands.h"

static const struct subcommand *const subcommands[] = {
    &run_subcommand,    &test_subcommand,   &ctl_subcommand,    &attach_subcommand,
    &replay_subcommand, &decode_subcommand, &models_subcommand,
};

static void print_overview(FILE *to)
{
    fputs("Usage: orbemu COMMAND [OPTION]...\n\n"
          "Emulates Matrix Orbital character displays.\n\n",
          to);
    for (int i = 0; i < COUNT_OF(subcommands); i++)
        fprintf(to, "  %-8s%s\n", subcommands[i]->name, subcommands[i]->summary);
    fputs("\n`orbemu COMMAND --help` lists a command's options; `orbemu --version` gives the "
          "version.\n"
          "It exits with 1 if a check fails, and with 2 if it cannot use its options or files.\n",
          to);
}

static const struct subcommand *choose_subcommand(const char *word)
{
    const char *names[COUNT_OF(subcommands)];
    struct problem problem;
    for (int i = 0; i < COUNT_OF(subcommands); i++)
        names[i] = subcommands[i]->name;
    const int index = names_choose(NAMES_OF(names), word, "command", &problem);
    if (index < 0 && word[0] == '-')
        say("unknown option %s; a command comes first, as in `orbemu run`\nTry `orbemu --help`.",
            word);
    else if (index < 0)
        give_up(&problem);
    return index < 0 ? NULL : subcommands[index];
}

static int run_with(const struct subcommand *subcommand, int count, char **words)
{
    struct arguments arguments;
    struct problem problem;
    int status = EXIT_FINE;
    if (!arguments_parse(&arguments, subcommand, count, words, &problem))
        status = usage_error(subcommand, "%s", problem.text);
    else if (arguments.wants_help)
        print_help(subcommand);
    else
        status = subcommand->run(&arguments);
    setup_free(&arguments.setup);
    return status;
}

static int dispatch(int count, char **words)
{
    if (count < 2) {
        print_overview(stderr);
        return EXIT_TROUBLE;
    }
    const bool help =
        !strcmp(words[1], "--help") || !strcmp(words[1], "-h") || !strcmp(words[1], "help");
    if (strcmp(words[1], "--version") == 0) {
        puts("orbemu " ORBEMU_VERSION);
        return EXIT_FINE;
    }
    if (help && count == 2) {
        print_overview(stdout);
        return EXIT_FINE;
    }
    const struct subcommand *subcommand = choose_subcommand(words[help ? 2 : 1]);
    if (!subcommand)
        return EXIT_TROUBLE;
    if (!help)
        return run_with(subcommand, count - 1, words + 1);
    print_help(subcommand);
    return EXIT_FINE;
}

/* Otherwise a pty or the EEPROM file could become standard error. */
static void fill_closed_descriptors(void)
{
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
        if (fcntl(fd, F_GETFD) < 0 && open("/dev/null", O_RDWR) < 0)
            return;
}

static int end_with(int status)
{
    if (status != DIE_OF_INTERRUPT)
        return status;
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, SIGINT);
    signal(SIGINT, SIG_DFL);
    sigprocmask(SIG_UNBLOCK, &set, NULL);
    raise(SIGINT);
    return EXIT_BY_SIGNAL + SIGINT; /* a container's first process outlives it */
}

int main(int count, char **words)
{
    fill_closed_descriptors();
    signal(SIGXFSZ, SIG_IGN); /* a file size limit is a failed write like any other */
    const int status = dispatch(count, words);
    errno = 0;
    if (fflush(stdout) == 0 && !ferror(stdout))
        return end_with(status);
    if (errno != EPIPE)
        say("cannot write the output%s%s", errno ? ": " : "", errno ? strerror(errno) : "");
    return end_with(status ? status : EXIT_TROUBLE);
}
