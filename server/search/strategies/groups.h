/* groups.h: a generation that is drawn in groups, with one route to a group.
 *
 * A run is mostly luck. Judging each individual against its own group takes out the luck of the
 * route, and a generation still sees many routes. */
#pragma once
#include "server/search/planner.h"

#define SP_MAX_GROUP_SIZE 12

/* Fills in `size` rule bases, which hold the job's start on entry. */
typedef void sp_draw_group(const sp_job *job, const void *source, sp_stream stream,
                           sp_chromosome *group, uint32_t size);

/* Adds search.population individuals, in groups of `usual_size` or less than twice that. */
void sp_groups_breed(sp_planner *planner, sp_terms terms, size_t usual_size, sp_draw_group *draw,
                     const void *source);

/* Those of a generation that sp_groups_breed added, in order. The caller frees the list. */
sp_members sp_groups_drawn(const sp_members *generation);

/* Takes each group's mean from its values. NaNs take no part, and stay. */
void sp_groups_centre(double *values, size_t count, size_t usual_size);

/* The root mean square, to which NaNs add nothing. */
double sp_groups_deviation(const double *values, size_t count);

/* Moves the search to these rules. */
typedef void sp_follow_guest(const sp_job *job, sp_state *state, const sp_chromosome *rules);

/* Every individual is learnt from, but the gene pool names a few as the parents: an injected one
 * that beat the answer, which is then followed, or else the fittest. */
void sp_groups_name_parents(const sp_job *job, sp_state *state, sp_members *generation,
                            sp_follow_guest *follow);
