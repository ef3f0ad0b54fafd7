// game.cpp: a C++ program that drives until it has been handed some rule bases, and says how.
#include <cstdio>
#include <unistd.h>

#include <steerpool.h>

// A program may use any name that is not in the header, even with the static library.
extern "C" int sp_fail()
{
    return 1;
}

int main(int, char **argv)
{
    sp_rm *rm = sp_rm_open(argv[1], "game", 1, 0);
    const sp_rm_senses senses{-0.3, 10, 0, 0, 0, 0};
    const sp_rm_step step{10, 50, 50, 0, 0};
    std::printf("%g", sp_rm_steer(rm, 0, &senses).turn);
    for (int handed = 0; handed < 3; usleep(1000)) {
        if (sp_rm_state(rm) == SP_RM_STOPPED) {
            return sp_fail();
        }
        handed += (sp_rm_log(rm, 0, &step) & SP_RM_HANDED) != 0;
    }
    sp_rm_run run;
    sp_rm_get_run(rm, 0, &run);
    std::printf(" %s %g %g\n", run.job, sp_rm_param(rm, 0, "grip", 0), run.last_fitness);
    sp_rm_close(rm);
}
