/* test_reference.c: ties the recorded reference hash to what the simulation gives. */
#include <inttypes.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "common/reference.h"
#include "worker/sim/sim.h"

static void the_reference_runs_give_the_recorded_hash(void **state)
{
    (void)state;
    uint64_t hash;
    sp_error err;
    assert_int_equal(sp_sim_reference(&hash, &err), 0);
    if (hash != SP_REFERENCE_HASH) {
        fail_msg("the simulation's bits have changed: raise SP_MODEL_VERSION, and set "
                 "SP_REFERENCE_HASH to 0x%016" PRIx64,
                 hash);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_reference_runs_give_the_recorded_hash),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
