/* cores.h: how many cores this process may use. */
#pragma once

/* The least of what its CPU affinity, its cgroups' quotas and its Slurm allocation allow. */
int sp_usable_cores(void);
