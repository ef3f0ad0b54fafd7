/* builtin.c: finds built-in descriptions, and lays a user's overrides on them. */
#include "common/builtin.h"

#include <stdio.h>
#include <string.h>

#include "common/embedded.h"
#include "common/memory.h"

extern const sp_embedded sp_builtin_files[];

static const sp_embedded *find(const char *kind, const char *name)
{
    char path[128];
    snprintf(path, sizeof path, "%ss/%s.json", kind, name);
    return sp_embedded_find(sp_builtin_files, path);
}

bool sp_builtin_exists(const char *kind, const char *name)
{
    return find(kind, name) != NULL;
}

static void refuse_name(sp_fields *parent, const char *key, const char *kind, const char *name)
{
    sp_buffer names = {0};
    for (const sp_embedded *file = sp_builtin_files; file->name != NULL; file++) {
        if (strncmp(file->name, kind, strlen(kind)) == 0) {
            const char *stem = file->name + strlen(kind) + strlen("s/");
            sp_buffer_printf(&names, "%s%.*s", names.size > 0 ? ", " : "", (int)strcspn(stem, "."),
                             stem);
        }
    }
    sp_field_fail(parent, key, "no built-in %s is named \"%.64s\" (built in: %s)", kind, name,
                  sp_buffer_text(&names));
    sp_buffer_free(&names);
}

/* The name of the built-in that `given` builds on, or NULL if there is none. */
static const char *base_of(const json_t *given, const char *fallback)
{
    const json_t *base = json_is_object(given) ? json_object_get(given, "base") : given;
    if (base == NULL) {
        return json_object_get(given, "name") != NULL ? NULL : fallback;
    }
    return json_string_value(base);
}

sp_fields sp_builtin_open(sp_fields *parent, const char *key, const char *kind,
                          const char *fallback)
{
    json_t *given = sp_field(parent, key);
    const char *base = base_of(given, fallback);
    const sp_embedded *file = base != NULL ? find(kind, base) : NULL;
    if (base != NULL && file == NULL) {
        refuse_name(parent, key, kind, base);
    } else if (file != NULL && parent->object != NULL) {
        json_t *whole = sp_must(json_loadb(file->data, file->size, 0, NULL));
        sp_json_set(whole, "base", json_string(base));
        if (json_is_object(given)) {
            sp_json_overlay(whole, given);
        }
        sp_json_set(parent->object, key, whole);
    }

    sp_fields fields = sp_field_object(parent, key);
    if (sp_field(&fields, "base") != NULL) {
        sp_field_text(&fields, "base", NULL, 64);
    }
    sp_field_text(&fields, "name", NULL, 64);
    return fields;
}
