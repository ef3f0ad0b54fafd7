/* pack.c: a pack's memory, and what is done to it one lane at a time. */
#include "worker/sim/pack.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

/* Like realloc, but aligned for the widest vector, and with the new part zeroed. */
static void *grow_aligned(void *block, size_t old_size, size_t size)
{
    char *grown = sp_must(aligned_alloc(alignof(sp_pack), size));
    if (block != NULL) {
        memcpy(grown, block, old_size);
    }
    memset(grown + old_size, 0, size - old_size);
    free(block);
    return grown;
}

sp_pack *sp_packs_new(size_t count)
{
    return grow_aligned(NULL, 0, count * sizeof(sp_pack));
}

void sp_packs_free(sp_pack *packs, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        free(packs[i].discs);
        free(packs[i].boxes);
    }
    free(packs);
}

static void *grow_slots(void *slots, size_t *capacity, size_t slot_size)
{
    size_t old_size = *capacity * slot_size;
    *capacity = SP_MAX(2 * *capacity, 4);
    return grow_aligned(slots, old_size, *capacity * slot_size);
}

void sp_pack_grow_discs(sp_pack *pack)
{
    pack->discs = grow_slots(pack->discs, &pack->disc_capacity, sizeof *pack->discs);
}

void sp_pack_grow_boxes(sp_pack *pack)
{
    pack->boxes = grow_slots(pack->boxes, &pack->box_capacity, sizeof *pack->boxes);
}

float sp_pack_nearest_gap(const sp_pack *pack, int lane, const sp_shape *body)
{
    float nearest_m = INFINITY;
    for (int i = -(int)pack->box_count[lane]; i < (int)pack->disc_count[lane]; i++) {
        sp_shape shape = sp_pack_shape(pack, lane, i);
        float gap_m = sp_gap_between(body, &shape).width;
        nearest_m = SP_MIN(nearest_m, gap_m);
    }
    return nearest_m;
}

void sp_pack_set_rules(sp_pack *pack, int lane, const sp_controller *controller,
                       const sp_chromosome *rules)
{
    for (int rule = 0; rule < rules->length; rule++) {
        const sp_table *table = sp_table_of_rule(controller, rule);
        pack->rules[rule][lane] = (float)table->values[rules->levels[rule]];
    }
}
