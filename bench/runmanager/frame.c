/* frame.c: what the Run Manager costs a 60 Hz game with 40 agents in training. See ./run. */
#include <stdio.h>
#include <stdlib.h>

#include <steerpool.h>

#include "common/random.h"
#include "os/clock.h"

enum {
    AGENTS = 40,
    FRAMES_PER_S = 60,
    FRAMES = 30 * FRAMES_PER_S
};

typedef struct cost {
    double frames_s[FRAMES]; /* By the clock, in the library's calls. */
    double cpu_s;            /* A frame, of the whole process. */
    long training_steps;
} cost;

static double cpu_s(void)
{
    struct timespec used;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &used);
    return (double)used.tv_sec + 1e-9 * (double)used.tv_nsec;
}

/* Every agent sees an obstacle, so all four tables act. */
static sp_rm_senses any_senses(sp_stream draws)
{
    return (sp_rm_senses){4 * sp_stream_uniform_at(draws, 0) - 2,
                          50 * sp_stream_uniform_at(draws, 1),
                          3 * sp_stream_uniform_at(draws, 2) - 1.5,
                          28 * sp_stream_uniform_at(draws, 3),
                          5,
                          1};
}

static void play_frame(sp_rm *rm, int frame, cost *measured)
{
    sp_rm_senses senses[AGENTS];
    for (int agent = 0; agent < AGENTS; agent++) {
        senses[agent] = any_senses(sp_stream_branch((sp_stream){(uint64_t)frame}, (uint64_t)agent));
    }
    double started_s = sp_clock_s();
    for (int agent = 0; agent < AGENTS; agent++) {
        double metres = 8 * sp_rm_steer(rm, agent, &senses[agent]).speed / FRAMES_PER_S;
        sp_rm_log(rm, agent, &(sp_rm_step){1.0 / FRAMES_PER_S, metres, metres, 0, 0});
    }
    measured->frames_s[frame] = sp_clock_s() - started_s;
    for (int agent = 0; agent < AGENTS; agent++) {
        sp_rm_run run = {0};
        sp_rm_get_run(rm, agent, &run);
        measured->training_steps += run.is_training;
    }
}

static int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void print_share(const char *what, double seconds)
{
    printf("%-44s %7.1f us  %5.2f%% of a frame\n", what, 1e6 * seconds,
           100 * seconds * FRAMES_PER_S);
}

/* With no manager, the calls return at once: that is the cost of the loop and its sleeping. */
static void play(sp_rm *rm, int frames, cost *measured)
{
    double started_s = cpu_s();
    for (int frame = 0; frame < frames; frame++) {
        play_frame(rm, frame, measured);
        nanosleep(&(struct timespec){.tv_nsec = 1000000000 / FRAMES_PER_S}, NULL);
    }
    measured->cpu_s = (cpu_s() - started_s) / frames;
}

int main(int argc, char **argv)
{
    cost bare = {0};
    cost measured = {0};
    play(NULL, FRAMES / 6, &bare);
    sp_rm *rm = sp_rm_open(argc > 1 ? argv[1] : NULL, "bench", AGENTS, 0);
    play(rm, FRAMES, &measured);
    sp_rm_close(rm);

    double training = (double)measured.training_steps / (AGENTS * FRAMES);
    qsort(measured.frames_s, FRAMES, sizeof(double), ascending);
    printf("%d agents, %d frames, in training for %.0f%% of them\n", AGENTS, FRAMES,
           100 * training);
    print_share("a frame's calls, median", measured.frames_s[FRAMES / 2]);
    print_share("a frame's calls, 99th percentile", measured.frames_s[FRAMES * 99 / 100]);
    print_share("a frame's calls, slowest", measured.frames_s[FRAMES - 1]);
    print_share("CPU of the whole process, with the network", measured.cpu_s);
    print_share("CPU of the same loop without the library", bare.cpu_s);
    return training > 0.5 && measured.cpu_s - bare.cpu_s < 0.01 / FRAMES_PER_S ? 0 : 1;
}
