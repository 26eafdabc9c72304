#include "emu/tester/runner/prompt.h"

#include <histedit.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "emu/base/utf8.h"

enum { KEPT_LINES = 500 };

struct prompt {
    bool (*wait)(void *context);
    void *context;
    enum prompt_result result;
    const char *text;
    struct buffer begun; /* of a line that was given up, when there is no editor */

    /* These are NULL unless there is a terminal. Steps are UTF-8, so the editor has a locale of its
     * own, which must not reach a scenario's regular expressions. */
    EditLine *editor;
    History *history;
    locale_t locale;
};

/* One byte at a time, so that nothing lies in a buffer where the caller's wait cannot see it. */
static bool read_byte(struct prompt *prompt, uint8_t *byte)
{
    const locale_t locale = uselocale(LC_GLOBAL_LOCALE);
    prompt->result = !prompt->wait(prompt->context)     ? LINE_GIVEN_UP
                     : read(STDIN_FILENO, byte, 1) != 1 ? INPUT_ENDED
                                                        : LINE_READ;
    uselocale(locale);
    return prompt->result == LINE_READ;
}

/* What libedit calls */

static struct prompt *prompt_of(EditLine *editor)
{
    struct prompt *prompt = NULL;
    el_get(editor, EL_CLIENTDATA, &prompt);
    return prompt;
}

static const char *give_text(EditLine *editor)
{
    return prompt_of(editor)->text;
}

static int give_character(EditLine *editor, wchar_t *character)
{
    uint8_t bytes[UTF8_MAX];
    uint32_t unicode = '?';
    size_t count = 0;
    do {
        if (!read_byte(prompt_of(editor), &bytes[count++]))
            return 0;
    } while (count < utf8_sequence_length(bytes[0]));
    *character = utf8_decode(bytes, count, &unicode) ? (wchar_t)unicode : L'?';
    return 1;
}

static void open_editor(struct prompt *prompt)
{
    HistEvent event;
    prompt->locale = newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL);
    uselocale(prompt->locale);
    prompt->editor = el_init("orbemu", stdin, stdout, stderr);
    prompt->history = history_init();
    history(prompt->history, &event, H_SETSIZE, KEPT_LINES);
    el_set(prompt->editor, EL_CLIENTDATA, prompt);
    el_set(prompt->editor, EL_EDITOR, "emacs");
    el_set(prompt->editor, EL_PROMPT, give_text);
    el_set(prompt->editor, EL_GETCFN, give_character);
    el_set(prompt->editor, EL_HIST, history, prompt->history);
    uselocale(LC_GLOBAL_LOCALE);
}

struct prompt *prompt_open(bool (*wait)(void *context), void *context)
{
    struct prompt *prompt = must_calloc(1, sizeof *prompt);
    *prompt = (struct prompt){wait, context, .text = ""};
    if (isatty(STDIN_FILENO) && isatty(STDOUT_FILENO))
        open_editor(prompt);
    return prompt;
}

void prompt_close(struct prompt *prompt)
{
    if (prompt->editor) {
        history_end(prompt->history);
        el_end(prompt->editor);
    }
    if (prompt->locale)
        freelocale(prompt->locale);
    buffer_free(&prompt->begun);
    free(prompt);
}

/* Reading */

static void read_with_editor(struct prompt *prompt, struct buffer *line)
{
    HistEvent event;
    int length = 0;
    putchar('\r');
    uselocale(prompt->locale);
    const char *text = el_gets(prompt->editor, &length);
    if (prompt->result == LINE_READ && !text)
        prompt->result = INPUT_ENDED;
    if (prompt->result == LINE_READ)
        buffer_add(line, text, strcspn(text, "\r\n"));
    if (line->length)
        history(prompt->history, &event, H_ENTER, buffer_text(line));
    uselocale(LC_GLOBAL_LOCALE);
    if (prompt->result != LINE_READ)
        putchar('\n');
}

/* A terminal echoes the line by itself. One from a pipe is printed, so that the log reads whole. */
static void read_plainly(struct prompt *prompt, struct buffer *line)
{
    for (uint8_t byte = 0; read_byte(prompt, &byte) && byte != '\n';)
        buffer_add(&prompt->begun, &byte, byte != '\r');
    if (prompt->result == INPUT_ENDED && prompt->begun.length)
        prompt->result = LINE_READ;
    if (prompt->result == LINE_READ) {
        buffer_add(line, prompt->begun.bytes, prompt->begun.length);
        buffer_truncate(&prompt->begun, 0);
    }
    struct buffer echo = {0};
    buffer_add_printable(&echo, buffer_text(line), line->length);
    if (!isatty(STDIN_FILENO) || prompt->result != LINE_READ)
        puts(buffer_text(&echo));
    buffer_free(&echo);
}

enum prompt_result prompt_read(struct prompt *prompt, const char *text, bool is_shown,
                               struct buffer *line)
{
    buffer_truncate(line, 0);
    prompt->text = text;
    prompt->result = LINE_READ;
    fputs(prompt->editor || is_shown ? "" : text, stdout);
    fflush(stdout);
    if (prompt->editor)
        read_with_editor(prompt, line);
    else
        read_plainly(prompt, line);
    fflush(stdout);
    return prompt->result;
}
