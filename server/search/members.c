/* members.c: lists of remembered individuals, ranked and stored. */
#include "server/search/members.h"

#include <assert.h>
#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "common/chromosome.h"
#include "common/memory.h"

const char *const sp_origin_names[SP_ORIGINS] = {"start",    "bred",     "drawn", "tweaked",
                                                 "injected", "rescored", "answer"};

sp_origin sp_origin_of(const sp_individual *individual)
{
    sp_origin origin = 0;
    while (sp_origin_names[origin] != individual->origin) {
        origin++;
        assert(origin < SP_ORIGINS);
    }
    return origin;
}

sp_member sp_member_unscored(sp_origin origin, const sp_chromosome *rules)
{
    return (sp_member){.origin = origin, .rules = *rules, .fitness = NAN};
}

sp_member sp_member_scored(const sp_individual *individual, const sp_score *score)
{
    return (sp_member){
        .id = individual->id,
        .origin = sp_origin_of(individual),
        .rules = individual->chromosome,
        .fitness = score->failed || !isfinite(score->fitness) ? NAN : score->fitness,
        .runs = individual->runs,
    };
}

void sp_members_add(sp_members *members, sp_member member)
{
    if (members->count == members->capacity) {
        members->capacity = SP_MAX(2 * members->capacity, 16);
        members->items = sp_resize(members->items, members->capacity, sizeof member);
    }
    members->items[members->count++] = member;
}

void sp_members_add_distinct(sp_members *members, sp_member member)
{
    for (size_t i = 0; i < members->count; i++) {
        if (sp_chromosome_equal(&members->items[i].rules, &member.rules)) {
            return;
        }
    }
    sp_members_add(members, member);
}

/* A total order, since qsort may put equals either way round. */
static int compare(const void *left, const void *right)
{
    const sp_member *a = left;
    const sp_member *b = right;
    int order =
        sp_score_compare(&(sp_score){.fitness = a->fitness}, &(sp_score){.fitness = b->fitness});
    return order != 0 ? order : (a->id > b->id) - (a->id < b->id);
}

void sp_members_rank(sp_member *items, size_t count)
{
    if (count > 1) {
        qsort(items, count, sizeof *items, compare);
    }
}

void sp_members_keep_best(sp_members *members, size_t count)
{
    sp_members_rank(members->items, members->count);
    members->count = SP_MIN(members->count, count);
    while (members->count > 0 && isnan(members->items[members->count - 1].fitness)) {
        members->count--;
    }
}

json_t *sp_members_ids(const sp_member *items, size_t count)
{
    json_t *ids = json_array();
    for (size_t i = 0; i < count; i++) {
        if (items[i].id > 0) {
            sp_json_append(ids, json_integer(items[i].id));
        }
    }
    return ids;
}

json_t *sp_members_to_json(const sp_members *members)
{
    json_t *list = json_array();
    for (size_t i = 0; i < members->count; i++) {
        const sp_member *member = &members->items[i];
        sp_json_append(list, sp_json_pack("{s:I, s:s, s:s, s:o, s:I}", "id", (json_int_t)member->id,
                                          "origin", sp_origin_names[member->origin], "rules",
                                          sp_chromosome_digits(&member->rules).text, "fitness",
                                          sp_json_number(member->fitness), "runs",
                                          (json_int_t)member->runs));
    }
    return list;
}

void sp_members_read(sp_members *members, sp_fields *fields, const char *key,
                     const sp_controller *controller, size_t min_count, size_t max_count)
{
    size_t count = sp_field_list(fields, key, min_count, max_count);
    for (size_t i = 0; i < count; i++) {
        sp_fields item = sp_field_item(fields, key, i);
        sp_member member = {.fitness = NAN};
        member.id = sp_field_whole(&item, "id", SP_REQUIRED, 0, SP_JSON_MAX_WHOLE);
        member.origin =
            (sp_origin)sp_field_choice(&item, "origin", -1, sp_origin_names, SP_ORIGINS);
        sp_chromosome_field(&item, "rules", controller, NULL, &member.rules);
        if (sp_field(&item, "fitness") != NULL) {
            member.fitness = sp_field_number(&item, "fitness", SP_REQUIRED, -DBL_MAX, DBL_MAX);
        }
        member.runs = sp_field_whole(&item, "runs", SP_REQUIRED, 0, SP_JSON_MAX_WHOLE);
        sp_members_add(members, member);
    }
}

void sp_members_free(sp_members *members)
{
    free(members->items);
    *members = (sp_members){0};
}
