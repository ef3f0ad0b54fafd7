/* hello.c: writes and reads a worker's hello. */
#include "proto/hello.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "common/text.h"

void sp_hello_set_reference(sp_hello *hello, uint64_t hash)
{
    snprintf(hello->reference, sizeof hello->reference, "%016" PRIx64, hash);
}

json_t *sp_hello_to_json(const sp_hello *hello)
{
    json_t *physics = json_array();
    for (int i = 0; i < SP_PHYSICS_COUNT; i++) {
        if (hello->offers[i]) {
            sp_json_append(physics, json_string(sp_physics_names[i]));
        }
    }
    return sp_json_pack("{s:s,s:i,s:s,s:I,s:o,s:o,s:i,s:o,s:o,s:o,s:I,s:o}", "type", "hello",
                        "protocol", SP_PROTOCOL_VERSION, "version", SP_VERSION, "id",
                        (json_int_t)hello->id, "name", sp_json_text(hello->name), "host",
                        sp_json_text(hello->host), "slots", hello->slots, "physics", physics,
                        "simulator", sp_json_text(hello->simulator), "job",
                        sp_json_text(hello->job), "model", (json_int_t)hello->model, "reference",
                        sp_json_text(hello->reference));
}

static void read_optional_text(sp_fields *fields, const char *key, char *to, size_t size)
{
    if (sp_field(fields, key) != NULL) {
        sp_text_copy(to, size, sp_field_text(fields, key, NULL, size - 1));
    }
}

/* A physics that we do not know is passed over: a later worker may offer more. */
static void read_offers(sp_fields *fields, sp_hello *hello)
{
    size_t count = sp_field_list(fields, "physics", 1, 16);
    for (size_t i = 0; i < count; i++) {
        const char *name = json_string_value(json_array_get(sp_field(fields, "physics"), i));
        for (int physics = 0; physics < SP_PHYSICS_COUNT && name != NULL; physics++) {
            hello->offers[physics] |= strcmp(name, sp_physics_names[physics]) == 0;
        }
    }
}

int sp_hello_read(json_t *message, sp_hello *hello, sp_error *err)
{
    *hello = (sp_hello){.simulator = "default"};
    sp_fields fields = sp_fields_open(message, "hello", err);
    hello->id = sp_field_whole(&fields, "id", SP_REQUIRED, 1, SP_JSON_MAX_WHOLE);
    sp_text_copy(hello->name, sizeof hello->name,
                 sp_field_text(&fields, "name", NULL, SP_MAX_NAME));
    hello->slots = (int)sp_field_whole(&fields, "slots", 1, 1, SP_MAX_SLOTS);
    hello->model = sp_field_whole(&fields, "model", 0, 0, SP_JSON_MAX_WHOLE);
    read_offers(&fields, hello);
    read_optional_text(&fields, "host", hello->host, sizeof hello->host);
    read_optional_text(&fields, "simulator", hello->simulator, sizeof hello->simulator);
    read_optional_text(&fields, "job", hello->job, sizeof hello->job);
    read_optional_text(&fields, "reference", hello->reference, sizeof hello->reference);
    return sp_fields_status(&fields);
}

int sp_hello_read_holdings(json_t *message, sp_ticket tickets[SP_MAX_HOLDINGS], size_t *count,
                           sp_error *err)
{
    sp_fields fields = sp_fields_open(message, "hello", err);
    *count = sp_field_list(&fields, "holding", 0, SP_MAX_HOLDINGS);
    for (size_t i = 0; i < *count; i++) {
        sp_fields item = sp_field_item(&fields, "holding", i);
        tickets[i] = sp_ticket_read(&item);
    }
    return sp_fields_status(&fields);
}
