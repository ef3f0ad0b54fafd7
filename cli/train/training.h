/* training.h: one run of `steerpool train`, from finding a server to the last process's end. */
#pragma once
#include "cli/client.h"
#include "cli/local_server.h"
#include "cli/train/crew.h"
#include "cli/train/progress.h"

/* The caller zeroes it, and fills in the first part and those of the server and the crew. */
typedef struct sp_training {
    const json_t *job;  /* Borrowed: as it is sent. */
    const json_t *spec; /* Borrowed: the same with its defaults. */
    const char *name;
    bool fresh;
    bool wants_lab; /* Workers on other machines are to join. */
    bool is_remote; /* The caller has opened the client, to a server that is not ours to tend. */
    sp_local_server server;
    sp_crew crew;

    sp_client *client;
    bool has_submitted; /* So the job is ours to pause. */
    int server_crashes;
    sp_progress_view view;
    sp_error trouble;       /* The last that was told of; its code is 0 while all is well. */
    double trouble_since_s; /* When calls began to fail; 0 while they succeed. */
    json_t *status;         /* Owned: the job's latest, or NULL before it has been stored. */
    sp_buffer tables;       /* The champion's rules as text, once the job has finished. */
} sp_training;

/* Returns when the job is no longer running, or with an error; Ctrl-C is one. */
int sp_training_run(sp_training *training, sp_error *err);

/* The parts of that for a caller with jobs of its own. The first finds or starts the server. The
 * second outlasts a server that is killed, and a database that is away. */
int sp_training_open(sp_training *training, sp_error *err);
int sp_training_call(sp_training *training, const sp_request *request, sp_buffer *answer,
                     sp_error *err);

/* Pauses the job if it still runs, and ends every process that was started, within 2 s. */
void sp_training_stop(sp_training *training);

void sp_training_free(sp_training *training);
