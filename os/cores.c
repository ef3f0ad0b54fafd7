/* cores.c: counts the cores that this process may use. */
#include "os/cores.h"

#include <sched.h>

int sp_usable_cores(void)
{
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
}
