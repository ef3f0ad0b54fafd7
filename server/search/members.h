/* members.h: the individuals that the search remembers after their round, and lists of them. */
#pragma once
#include "server/search/search.h"

/* Where an individual's rules came from. */
typedef enum sp_origin {
    SP_ORIGIN_START,
    SP_ORIGIN_BRED,
    SP_ORIGIN_DRAWN,
    SP_ORIGIN_TWEAKED,
    SP_ORIGIN_INJECTED,
    SP_ORIGIN_RESCORED, /* A parent that drives again. */
    SP_ORIGIN_ANSWER,   /* The strategy's answer at the time. */
    SP_ORIGINS
} sp_origin;

extern const char *const sp_origin_names[SP_ORIGINS];

sp_origin sp_origin_of(const sp_individual *individual);

typedef struct sp_member {
    int64_t id; /* 0 for rules that no individual has had yet. */
    sp_origin origin;
    sp_chromosome rules;
    double fitness; /* The mean of `runs` runs; NaN without any, or after a failure. */
    int64_t runs;
} sp_member;

/* Zeroed, it is empty. */
typedef struct sp_members {
    sp_member *items; /* Owned. */
    size_t count;
    size_t capacity;
} sp_members;

sp_member sp_member_unscored(sp_origin origin, const sp_chromosome *rules);
sp_member sp_member_scored(const sp_individual *individual, const sp_score *score);

void sp_members_add(sp_members *members, sp_member member);

/* Leaves out one whose rules are in the list already. */
void sp_members_add_distinct(sp_members *members, sp_member member);

/* Best first, those without a fitness last, and the older of two equals before the younger. */
void sp_members_rank(sp_member *items, size_t count);

/* Ranks them and keeps at most `count`, none without a fitness. */
void sp_members_keep_best(sp_members *members, size_t count);

/* A new list of the first `count` ids, as an individual's parents. */
json_t *sp_members_ids(const sp_member *items, size_t count);

json_t *sp_members_to_json(const sp_members *members);
void sp_members_read(sp_members *members, sp_fields *fields, const char *key,
                     const sp_controller *controller, size_t min_count, size_t max_count);

void sp_members_free(sp_members *members);
