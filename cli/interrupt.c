/* interrupt.c: holds back the signals that end a command. */
#include "cli/interrupt.h"

#include <math.h>
#include <poll.h>
#include <signal.h>

#include "common/memory.h"
#include "os/clock.h"

#define LONGEST_SLEEP_S 0.05

static const int stops[] = {SIGINT, SIGTERM, SIGHUP};

void sp_interrupt_hold(void)
{
    sigset_t held;
    sigemptyset(&held);
    for (size_t i = 0; i < SP_COUNT(stops); i++) {
        struct sigaction action;
        sigaction(stops[i], NULL, &action);
        if (stops[i] != SIGHUP || action.sa_handler != SIG_IGN) { /* Respects nohup. */
            sigaddset(&held, stops[i]);
        }
    }
    sigprocmask(SIG_BLOCK, &held, NULL);
    signal(SIGPIPE, SIG_IGN);
}

int sp_interrupted(void)
{
    sigset_t pending;
    sigpending(&pending);
    for (size_t i = 0; i < SP_COUNT(stops); i++) {
        if (sigismember(&pending, stops[i]) == 1) {
            return stops[i];
        }
    }
    return 0;
}

int sp_nap(double seconds, sp_error *err)
{
    double until_s = sp_clock_s() + seconds;
    while (sp_interrupted() == 0) {
        double left_s = until_s - sp_clock_s();
        if (left_s <= 0) {
            return 0;
        }
        poll(NULL, 0, (int)ceil(1000 * fmin(left_s, LONGEST_SLEEP_S)));
    }
    return sp_fail(err, SP_EUNAVAILABLE, "interrupted");
}
