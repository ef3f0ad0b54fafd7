/* report.c: writes and reads reports. */
#include "proto/report.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "proto/base64.h"
#include "proto/protocol.h"

#define PACKED_OPENING ",\"packed\":\""
#define PACKED_CLOSING "\"}"

enum {
    ENTRY_BYTES = 256, /* About what one takes as JSON, without its checkpoint. */
    MAX_ENTRIES = 4 * SP_MAX_TASK_RUNS,
    LOOK_BACK = 128, /* More than the runs that drive side by side. */
};

const char *const sp_task_state_names[SP_TASK_STATES] = {"driving", "done", "handed_back",
                                                         "crashed"};

static void drop_checkpoint(sp_draft *draft, uint32_t run)
{
    size_t count = json_array_size(draft->runs);
    for (size_t back = 1; back <= SP_MIN(count, LOOK_BACK); back++) {
        json_t *entry = json_array_get(draft->runs, count - back);
        if (sp_json_whole_at(entry, "run") == run) {
            draft->size -= json_string_length(json_object_get(entry, "checkpoint"));
            json_object_del(entry, "checkpoint");
            return;
        }
    }
}

/* Returns the new entry, borrowed. */
static json_t *add_entry(sp_draft *draft, uint32_t run, const sp_mileage *totals)
{
    if (draft->runs == NULL) {
        draft->runs = json_array();
    }
    json_t *entry = sp_mileage_to_json(totals);
    sp_json_set(entry, "run", json_integer(run));
    sp_json_append(draft->runs, entry);
    draft->size += ENTRY_BYTES;
    return entry;
}

void sp_draft_add_leg(sp_draft *draft, uint32_t run, const sp_mileage *totals,
                      const void *checkpoint, size_t checkpoint_size)
{
    if (checkpoint_size == 0) {
        add_entry(draft, run, totals);
        return;
    }
    drop_checkpoint(draft, run);
    sp_buffer text = {0};
    sp_base64_encode(&text, checkpoint, checkpoint_size);
    sp_json_set(add_entry(draft, run, totals), "checkpoint",
                json_stringn_nocheck(text.data, text.size));
    draft->size += text.size;
    sp_buffer_free(&text);
}

void sp_draft_add_end(sp_draft *draft, uint32_t run, const sp_mileage *totals, const char *failure)
{
    drop_checkpoint(draft, run);
    if (totals->ending == SP_FAILED) {
        json_t *entry = add_entry(draft, run, &(sp_mileage){.ending = SP_FAILED});
        sp_json_set(entry, "failure", sp_json_text(failure));
        draft->size += json_string_length(json_object_get(entry, "failure"));
    } else {
        sp_mileage_pack(&draft->packed, run, totals);
        draft->size += SP_PACKED_RUN_SIZE * 4 / 3;
    }
}

void sp_draft_write(sp_draft *draft, double busy_s, const char *reason, sp_buffer *out)
{
    json_t *body = sp_json_pack("{s:f,s:O*,s:o*}", "busy_s", busy_s, "runs", draft->runs, "reason",
                                reason != NULL ? sp_json_text(reason) : NULL);
    sp_json_write(out, body);
    json_decref(body);
    if (draft->packed.size > 0) {
        /* Spliced in, since base64 needs no escaping and this is most of all that is sent. */
        sp_buffer_truncate(out, out->size - strlen("}"));
        sp_buffer_puts(out, PACKED_OPENING);
        sp_base64_encode(out, draft->packed.data, draft->packed.size);
        sp_buffer_puts(out, PACKED_CLOSING);
    }
    sp_draft_free(draft);
}

void sp_draft_free(sp_draft *draft)
{
    sp_buffer_free(&draft->packed);
    json_decref(draft->runs);
    *draft = (sp_draft){0};
}

/* The length of the line before a last member "packed" of plain ASCII, or 0 if it has none. */
static size_t length_before_packed(const char *line, size_t size)
{
    size_t opening = strlen(PACKED_OPENING);
    size_t closing = strlen(PACKED_CLOSING);
    if (size < opening + closing || memcmp(line + size - closing, PACKED_CLOSING, closing) != 0) {
        return 0;
    }
    const char *quote = memrchr(line, '"', size - closing);
    size_t start = quote != NULL ? (size_t)(quote + 1 - line) : 0;
    if (start <= opening || memcmp(line + start - opening, PACKED_OPENING, opening) != 0) {
        return 0;
    }
    bool odd = false;
    for (size_t at = start; at < size - closing; at++) {
        odd |= (unsigned char)(line[at] - '+') > 'z' - '+' || line[at] == '\\';
    }
    return odd ? 0 : start - opening;
}

int sp_report_parse_line(const char *line, size_t size, json_t **message, sp_error *err)
{
    size_t length = length_before_packed(line, size);
    sp_buffer head = {0};
    sp_buffer_add(&head, line, length);
    sp_buffer_puts(&head, "}");
    bool split = length > 0 && sp_json_parse(head.data, head.size, message, err) == 0;
    sp_buffer_free(&head);
    if (split && json_object_size(*message) > 0 && json_object_get(*message, "packed") == NULL) {
        size_t start = length + strlen(PACKED_OPENING);
        sp_json_set(*message, "packed",
                    json_stringn_nocheck(line + start, size - start - strlen(PACKED_CLOSING)));
        return 0;
    }
    json_decref(split ? *message : NULL);
    return sp_json_parse(line, size, message, err);
}

static const char *read_any_text(sp_fields *fields, const char *key, size_t max_bytes)
{
    json_t *value = sp_field(fields, key);
    if (value != NULL && (!json_is_string(value) || json_string_length(value) > max_bytes)) {
        sp_field_fail(fields, key, "must be text of at most %zu bytes", max_bytes);
    }
    return sp_json_text_at(fields->object, key);
}

static sp_report_entry read_entry(sp_fields fields)
{
    sp_report_entry entry;
    entry.run = (uint32_t)sp_field_whole(&fields, "run", SP_REQUIRED, 0, INT32_MAX);
    entry.totals = sp_mileage_read(&fields);
    entry.checkpoint = read_any_text(&fields, "checkpoint", SP_MAX_CHECKPOINT_TEXT);
    entry.failure = read_any_text(&fields, "failure", SP_MAX_LINE_BYTES);
    return entry;
}

static void read_packed(sp_fields *fields, const sp_buffer *records, sp_report *report)
{
    for (size_t at = 0; at + SP_PACKED_RUN_SIZE <= records->size; at += SP_PACKED_RUN_SIZE) {
        sp_report_entry *entry = &report->entries[report->count++];
        entry->checkpoint = entry->failure = "";
        if (!sp_mileage_unpack(records->data + at, &entry->run, &entry->totals)) {
            sp_field_fail(fields, "packed", "run %u has a total that is no number, or no ending",
                          entry->run);
        }
    }
}

int sp_report_read(json_t *message, sp_report *report, sp_error *err)
{
    sp_fields fields = sp_fields_open(message, "report", err);
    *report = (sp_report){0};
    report->task = sp_field_whole(&fields, "task", SP_REQUIRED, 1, SP_JSON_MAX_WHOLE);
    report->attempt = sp_field_whole(&fields, "attempt", SP_REQUIRED, 0, SP_JSON_MAX_WHOLE);
    report->sequence = sp_field_whole(&fields, "sequence", SP_REQUIRED, 1, SP_JSON_MAX_WHOLE);
    report->state = (sp_task_state)sp_field_choice(&fields, "state", SP_TASK_GOES_ON,
                                                   sp_task_state_names, SP_TASK_STATES);
    report->busy_s = sp_field_number(&fields, "busy_s", 0, 0, 1e9);
    report->reason = read_any_text(&fields, "reason", SP_MAX_LINE_BYTES);

    sp_buffer records = {0};
    const char *packed = read_any_text(&fields, "packed", SP_MAX_LINE_BYTES);
    if (!sp_base64_decode(&records, packed, strlen(packed)) ||
        records.size % SP_PACKED_RUN_SIZE != 0) {
        sp_field_fail(&fields, "packed", "must be the base64 of records of %d bytes",
                      SP_PACKED_RUN_SIZE);
    }
    size_t listed = sp_field_list(&fields, "runs", 0, MAX_ENTRIES);
    report->entries = sp_alloc(listed + records.size / SP_PACKED_RUN_SIZE, sizeof *report->entries);
    for (size_t i = 0; i < listed && sp_fields_status(&fields) == 0; i++) {
        report->entries[report->count++] = read_entry(sp_field_item(&fields, "runs", i));
    }
    read_packed(&fields, &records, report);
    sp_buffer_free(&records);
    return sp_fields_status(&fields);
}

void sp_report_free(sp_report *report)
{
    free(report->entries);
    *report = (sp_report){0};
}
