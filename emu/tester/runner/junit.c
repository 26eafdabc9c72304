#include "emu/tester/runner/junit.h"

#include <inttypes.h>
#include <stdlib.h>

#include "emu/base/file.h"
#include "emu/base/number.h"
#include "emu/tester/page/markup.h"

static void add_attribute(struct buffer *xml, const char *name, const char *value)
{
    buffer_printf(xml, " %s=\"", name);
    add_escaped(xml, value);
    buffer_add_byte(xml, '"');
}

static void add_time(struct buffer *xml, int64_t duration)
{
    buffer_printf(xml, " time=\"%" PRId64 ".%03" PRId64 "\"", duration / SECOND,
                  duration % SECOND / MILLISECOND);
}

static void add_trouble(struct buffer *xml, const struct result *result)
{
    const char *element = result->status == RESULT_FAILED ? "failure" : "error";
    buffer_printf(xml, "      <%s", element);
    add_attribute(xml, "message", result_text(result, PART_HEADLINE));
    buffer_add_byte(xml, '>');
    add_escaped(xml, result_text(result, PART_HEADLINE));
    buffer_add_byte(xml, '\n');
    add_escaped(xml, result_text(result, PART_REPORT));
    buffer_printf(xml, "</%s>\n", element);
}

static void add_case(struct buffer *xml, const struct test_case *test, const struct result *result)
{
    char *folder = path_folder(test->path);
    buffer_add_text(xml, "    <testcase");
    add_attribute(xml, "classname", folder[0] == '.' && !folder[1] ? "scenarios" : folder);
    add_attribute(xml, "name", path_name(test->name));
    add_time(xml, result->duration);
    buffer_add_text(xml, ">\n");
    if (result->status == RESULT_PENDING)
        buffer_add_text(xml,
                        "      <skipped message=\"the run ended before this scenario did\"/>\n");
    else if (result->status != RESULT_PASSED)
        add_trouble(xml, result);
    if (result->parts[PART_OUTPUT].length) {
        buffer_add_text(xml, "      <system-out>");
        add_escaped(xml, result_text(result, PART_OUTPUT));
        buffer_add_text(xml, "</system-out>\n");
    }
    buffer_add_text(xml, "    </testcase>\n");
    free(folder);
}

static void add_totals(struct buffer *xml, const char *start, const struct results *results)
{
    int64_t duration = 0;
    for (int i = 0; i < results->count; i++)
        duration += results->each[i].duration;
    buffer_printf(xml, "%s name=\"orbemu\" tests=\"%d\" failures=\"%d\" errors=\"%d\"", start,
                  results->count, results_count(results, RESULT_FAILED),
                  results_count(results, RESULT_BROKEN));
    add_time(xml, duration);
    buffer_add_text(xml, ">\n");
}

bool write_junit(const struct results *results, const char *path, struct problem *problem)
{
    struct buffer xml = {0};
    buffer_add_text(&xml, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    add_totals(&xml, "<testsuites", results);
    add_totals(&xml, "  <testsuite", results);
    for (int i = 0; i < results->count; i++)
        add_case(&xml, &results->tests[i], &results->each[i]);
    buffer_add_text(&xml, "  </testsuite>\n</testsuites>\n");
    char *folder = path_folder(path);
    const bool ok =
        make_folders(folder, problem) && file_write(path, xml.bytes, xml.length, problem);
    free(folder);
    buffer_free(&xml);
    return ok;
}
