/* herd.c: forty cars train their steering in one world that is never restarted.
 *
 * Each line of output is the mean fitness of the latest runs; lower is better. Quit with Ctrl-C and
 * start it again, and the unfinished runs go on from their mileage. With --ice-after, the field
 * freezes over in mid-training, and eight cars are left with the rules of that moment. */
#include <getopt.h>
#include <math.h>
#include <signal.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "world.h"

#define ICE_GRIP_MPS2 1.0

enum {
    FROZEN_CARS = 8,
    RUNS_PER_LINE = 400,
    SHOWN_LINES = 12,
    LINE_SIZE = 64
};

static const char usage[] =
    "Usage: herd [--server ADDRESS] [--speed X] [--runs N] [--ice-after N]\n"
    "  --server ADDRESS  HOST:PORT or a join string (default: this machine)\n"
    "  --speed X         X times real time (default: 200)\n"
    "  --runs N          quit after N runs of training\n"
    "  --ice-after N     take the grip away after N runs\n";

typedef struct settings {
    const char *server;
    double speed;
    double runs;
    double ice_after;
} settings;

typedef struct mean {
    double sum;
    int count;
} mean;

typedef struct herd {
    world world;
    sp_rm *rm;
    bool training[CARS];
    int frozen_cars; /* The first so many. */
    long runs;
    mean trained;
    mean frozen;
    char lines[SHOWN_LINES][LINE_SIZE]; /* The latest, for the screen. */
    bool on_screen;
} herd;

static volatile sig_atomic_t interrupted;

static void interrupt(int signal_number)
{
    interrupted = signal_number;
}

static void say(herd *h, const char line[LINE_SIZE])
{
    memmove(h->lines, h->lines + 1, sizeof h->lines - LINE_SIZE);
    snprintf(h->lines[SHOWN_LINES - 1], LINE_SIZE, "%s", line);
    if (!h->on_screen) {
        puts(line);
        fflush(stdout);
    }
}

static void tell_means(herd *h)
{
    char line[LINE_SIZE];
    int length = snprintf(line, sizeof line, "runs %6ld  training %.3f", h->runs,
                          h->trained.sum / h->trained.count);
    if (h->frozen.count > 0) {
        snprintf(line + length, sizeof line - (size_t)length, "  frozen %.3f",
                 h->frozen.sum / h->frozen.count);
    }
    say(h, line);
    h->trained = h->frozen = (mean){0};
}

static void on_events(herd *h, int i, int events)
{
    sp_rm_run run;
    sp_rm_get_run(h->rm, i, &run);
    if ((events & SP_RM_ENDED) && i < h->frozen_cars) {
        h->frozen = (mean){h->frozen.sum + run.last_fitness, h->frozen.count + 1};
        world_new_waypoint(&h->world, &h->world.cars[i], (uint64_t)(1e12 * fabs(run.last_fitness)));
    } else if ((events & SP_RM_ENDED) && h->training[i]) {
        h->trained = (mean){h->trained.sum + run.last_fitness, h->trained.count + 1};
        if (++h->runs % RUNS_PER_LINE == 0) {
            tell_means(h);
        }
    }
    if ((events & SP_RM_HANDED) && run.time_s > 0) {
        char line[LINE_SIZE];
        snprintf(line, sizeof line, "car %d goes on with a run at %.1f s", i, run.time_s);
        say(h, line);
    }
    if (events & SP_RM_HANDED) {
        world_new_waypoint(&h->world, &h->world.cars[i], run.seed);
    }
    h->training[i] = run.is_training;
}

/* All that training needs of a game's frame is here. */
static void play_frame(herd *h)
{
    for (int i = 0; i < CARS; i++) {
        car *c = &h->world.cars[i];
        sp_rm_senses senses = world_sense(&h->world, c);
        sp_rm_step step = world_drive(&h->world, c, sp_rm_steer(h->rm, i, &senses));
        int events = sp_rm_log(h->rm, i, &step);
        if (events > 0) {
            on_events(h, i, events);
        }
    }
}

static int compare_digits(const void *a, const void *b)
{
    return *(const char *)a - *(const char *)b;
}

/* What the herd has learnt so far is its median, rule by rule. */
static void freeze(herd *h)
{
    sp_rm_run runs[CARS];
    for (int i = 0; i < CARS; i++) {
        sp_rm_get_run(h->rm, i, &runs[i]);
    }
    char rules[128] = "";
    for (size_t rule = 0; runs[0].chromosome[rule] != '\0'; rule++) {
        char digits[CARS];
        for (int i = 0; i < CARS; i++) {
            digits[i] = runs[i].chromosome[rule];
        }
        qsort(digits, CARS, 1, compare_digits);
        rules[rule] = digits[CARS / 2];
    }
    for (; h->frozen_cars < FROZEN_CARS; h->frozen_cars++) {
        sp_rm_keep(h->rm, h->frozen_cars, rules);
        h->world.cars[h->frozen_cars].mark = '#';
    }
    h->world.grip_mps2 = ICE_GRIP_MPS2;
    char line[LINE_SIZE];
    snprintf(line, sizeof line, "ice; frozen rules %.40s", rules);
    say(h, line);
}

static void draw(const herd *h)
{
    fputs("\033[H\033[J", stdout);
    world_draw(&h->world, stdout);
    puts(sp_rm_state(h->rm) == SP_RM_CONNECTED ? "connected" : "no server; driving on");
    for (int line = 0; line < SHOWN_LINES; line++) {
        printf("%s%s", h->lines[line], h->lines[line][0] != '\0' ? "\n" : "");
    }
    fflush(stdout);
}

static double clock_s(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static void play(herd *h, const settings *wanted)
{
    double due_s = clock_s();
    double drawn_s = 0;
    while (!interrupted && (double)h->runs < wanted->runs && sp_rm_state(h->rm) != SP_RM_STOPPED) {
        if (h->frozen_cars == 0 && (double)h->runs >= wanted->ice_after) {
            freeze(h);
        }
        play_frame(h);
        double now_s = clock_s();
        if (h->on_screen && now_s - drawn_s > 0.05) {
            draw(h);
            drawn_s = now_s;
        }
        due_s = fmax(due_s, now_s - 0.1) + 1 / (wanted->speed * FRAMES_PER_S);
        if (due_s > now_s + 0.001) {
            usleep((useconds_t)(1e6 * (due_s - now_s)));
        }
    }
}

static bool read_settings(int argc, char **argv, settings *wanted)
{
    static const struct option options[] = {{"speed", required_argument, NULL, 0},
                                            {"runs", required_argument, NULL, 1},
                                            {"ice-after", required_argument, NULL, 2},
                                            {"server", required_argument, NULL, 's'},
                                            {0}};
    double *numbers[] = {&wanted->speed, &wanted->runs, &wanted->ice_after};
    for (int option; (option = getopt_long(argc, argv, "", options, NULL)) != -1;) {
        char *end;
        if (option == 's') {
            wanted->server = optarg;
        } else if (option == '?' || !((*numbers[option] = strtod(optarg, &end)) >= 0.1) || *end) {
            return false;
        }
    }
    return optind == argc;
}

int main(int argc, char **argv)
{
    settings wanted = {.speed = 200, .runs = INFINITY, .ice_after = INFINITY};
    bool wants_help = argc == 2 && strcmp(argv[1], "--help") == 0;
    if (wants_help || !read_settings(argc, argv, &wanted)) {
        fputs(usage, wants_help ? stdout : stderr);
        return wants_help ? 0 : 2;
    }
    signal(SIGINT, interrupt);
    signal(SIGTERM, interrupt);

    herd h = {.on_screen = isatty(STDOUT_FILENO)};
    world_create(&h.world);
    h.rm = sp_rm_open(wanted.server, "herd", CARS, 0);
    play(&h, &wanted);
    bool stopped = sp_rm_state(h.rm) == SP_RM_STOPPED;
    sp_rm_close(h.rm);
    return stopped;
}
