#include "emu/core/capture/descriptors.h"

struct short_text number_as_key(int64_t number)
{
    struct short_text key;
    snprintf(key.text, sizeof key.text, "%lld", (long long)number);
    return key;
}

bool descriptors_know(const struct descriptors *descriptors, int64_t process)
{
    return json_object_get(descriptors->tables, number_as_key(process).text);
}

static json_t *table_of(struct descriptors *descriptors, int64_t process)
{
    if (!descriptors->tables)
        *descriptors = (struct descriptors){json_object(), json_object()};
    if (!descriptors_know(descriptors, process))
        json_object_set(descriptors->tables, number_as_key(process).text, descriptors->first_table);
    return json_object_get(descriptors->tables, number_as_key(process).text);
}

void descriptors_inherit(struct descriptors *descriptors, int64_t parent, int64_t child,
                         bool shares)
{
    json_t *table = table_of(descriptors, parent);
    if (!descriptors_know(descriptors, child))
        json_object_set_new(descriptors->tables, number_as_key(child).text,
                            shares ? json_incref(table) : json_copy(table));
}

void descriptors_forget(struct descriptors *descriptors, int64_t process)
{
    json_object_del(descriptors->tables, number_as_key(process).text);
}

/* An entry is the file's name, and then the process that has closed it, if one has. */
void descriptors_set(struct descriptors *descriptors, int64_t process, int64_t fd, const char *name)
{
    json_object_set_new(table_of(descriptors, process), number_as_key(fd).text,
                        json_pack("[o]", json_string_nocheck(name)));
}

/* The name is kept for the others. If one of them still writes there, it had a copy of its own. */
void descriptors_close(struct descriptors *descriptors, int64_t process, int64_t fd)
{
    json_t *table = table_of(descriptors, process);
    json_t *name = json_array_get(json_object_get(table, number_as_key(fd).text), 0);
    if (name)
        json_object_set_new(table, number_as_key(fd).text,
                            json_pack("[OI]", name, (json_int_t)process));
}

void descriptors_name(struct descriptors *descriptors, int64_t process, int64_t fd,
                      char name[CHANNEL_NAME])
{
    const json_t *entry = json_object_get(table_of(descriptors, process), number_as_key(fd).text);
    const json_t *closer = json_array_get(entry, 1);
    if (entry && !(closer && json_integer_value(closer) == process))
        snprintf(name, CHANNEL_NAME, "%s", json_string_value(json_array_get(entry, 0)));
    else
        snprintf(name, CHANNEL_NAME, "descriptor %lld", (long long)fd);
}

void descriptors_free(struct descriptors *descriptors)
{
    json_decref(descriptors->tables);
    json_decref(descriptors->first_table);
}
