/* vigil.h: tells a silent slot that hangs from one that is only starved or frozen. */
#pragma once
#include <sys/types.h>

/* Zero it whenever the slot speaks. */
typedef struct sp_vigil {
    int looks;
    double cpu_s;    /* The slot's, at the last look. */
    double stuck_s;  /* Spent computing or blocked: the run's fault. */
    double frozen_s; /* Spent stopped, or waiting for the machine: not the run's fault. */
} sp_vigil;

/* Accounts for the tick_s since the last look. */
void sp_vigil_look(sp_vigil *vigil, pid_t slot, double tick_s);
