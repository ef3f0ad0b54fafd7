/* rules.h: a rule base in the forms that people and other programs read and write.
 *
 * docs/rule-bases.md describes each form. */
#pragma once
#include "common/chromosome.h"

enum {
    SP_MAX_RULES_BYTES = 1 << 20,
    SP_RULES_FORMATS = 9,
};

/* Reads digits, triples, csv or json, however it was saved. An error names the place. */
int sp_rules_read(const sp_controller *controller, const void *bytes, size_t size,
                  sp_chromosome *rules, sp_error *err);

/* Where a rule base came from. The pointers are borrowed, and any may be NULL. */
typedef struct sp_rules_source {
    const char *job;
    const json_t *score; /* As sp_score_to_json makes it. */
    bool validated;      /* The score comes from seeds that took no part in training. */
} sp_rules_source;

typedef struct sp_rules_format {
    const char *name;
    const char *media_type; /* Whole, as a Content-Type header wants it. */
    /* Appends to *out. `source` may be NULL. */
    void (*write)(const sp_controller *controller, const sp_chromosome *rules,
                  const sp_rules_source *source, sp_buffer *out);
} sp_rules_format;

extern const sp_rules_format sp_rules_formats[SP_RULES_FORMATS];

/* NULL if there is none; the message then lists those that there are. */
const sp_rules_format *sp_rules_format_named(const char *name, sp_error *err);

/* What the json format writes, as a new reference. */
json_t *sp_rules_to_json(const sp_controller *controller, const sp_chromosome *rules,
                         const sp_rules_source *source);

/* The description of the controller that a json rule base carries, as a new reference, or NULL. */
json_t *sp_rules_json_controller(const json_t *document);

/* One rule in words. The names are borrowed from the controller. */
const char *sp_row_set(const sp_controller *controller, int rule);
const char *sp_column_set(const sp_controller *controller, int rule);
const char *sp_level_name(const sp_controller *controller, const sp_chromosome *rules, int rule);

/* As in "if target_angle is narrow and target_distance is far". */
sp_rule_place sp_rule_condition(const sp_controller *controller, int rule);

/* {"table", "row", "column"}, as a new reference. */
json_t *sp_rule_place_to_json(const sp_controller *controller, int rule);
