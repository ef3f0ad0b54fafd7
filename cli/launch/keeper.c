/* keeper.c: keeps `ssh -R` running, and relays what comes through it to the coordinator. */
#include "cli/launch/keeper.h"

#include <math.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli/fingerprint.h"
#include "cli/launch/ssh.h"
#include "cli/process.h"
#include "os/clock.h"
#include "os/entropy.h"
#include "os/file.h"

#define FIRST_WAIT_S 1.0
#define LONGEST_WAIT_S 60.0

enum {
    MAX_RELAYS = 16,
    TICK_MS = 1000,
    MAX_LOG_BYTES = 1 << 18
};

typedef struct keeper {
    const sp_host *host;
    const sp_join *coordinator;
    int listener;
    char forwarding[64];
    pid_t ssh;
    double ssh_started_s;
    double ssh_due_s;
    double wait_s;
    int relays;
    int next_address; /* A worker that a standby turns away comes back, and tries the next. */
} keeper;

static void send_at_once(int fd)
{
    setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
}

static int dial(const sp_address *address)
{
    char port[8];
    snprintf(port, sizeof port, "%d", address->port);
    struct addrinfo *found;
    if (getaddrinfo(address->host, port, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found) !=
        0) {
        return -1;
    }
    int fd = -1;
    for (const struct addrinfo *at = found; at != NULL && fd < 0; at = at->ai_next) {
        fd = socket(at->ai_family, SOCK_STREAM, 0);
        if (fd >= 0 && connect(fd, at->ai_addr, at->ai_addrlen) != 0) {
            close(fd);
            fd = -1;
        }
    }
    freeaddrinfo(found);
    return fd;
}

static bool pass_on(const struct pollfd *from, const struct pollfd *to)
{
    char bytes[1 << 16];
    if (from->revents == 0) {
        return true;
    }
    ssize_t size = read(from->fd, bytes, sizeof bytes);
    return size > 0 && sp_write_all(to->fd, bytes, (size_t)size) == 0;
}

static void relay(int worker, const sp_address *address, const char *fingerprint)
{
    sp_error err;
    if (sp_fingerprint_probe(address, fingerprint, &err) < 0) {
        dprintf(STDERR_FILENO, "%s\n", err.message);
        return;
    }
    struct pollfd ends[] = {{.fd = worker, .events = POLLIN},
                            {.fd = dial(address), .events = POLLIN}};
    send_at_once(ends[0].fd);
    send_at_once(ends[1].fd);
    while (ends[1].fd >= 0 && poll(ends, 2, -1) > 0 && pass_on(&ends[0], &ends[1]) &&
           pass_on(&ends[1], &ends[0])) {
    }
}

static void admit(keeper *self)
{
    int worker = accept4(self->listener, NULL, NULL, SOCK_CLOEXEC);
    if (worker < 0) {
        return;
    }
    const sp_join *coordinator = self->coordinator;
    pid_t parent = getpid();
    pid_t child = self->relays < MAX_RELAYS ? fork() : -1;
    if (child == 0) {
        sp_process_reset(parent);
        relay(worker, &coordinator->addresses[self->next_address], coordinator->fingerprint);
        _exit(EXIT_SUCCESS);
    }
    self->relays += child > 0;
    self->next_address = (self->next_address + 1) % coordinator->address_count;
    close(worker);
}

/* It has a connection of its own, as a shared one would keep the forwarding after we have gone. */
static void start_ssh(keeper *self)
{
    const char *const options[] = {"-N",
                                   "-R",
                                   self->forwarding,
                                   "-oControlPath=none",
                                   "-oExitOnForwardFailure=yes",
                                   "-oServerAliveInterval=15",
                                   "-oServerAliveCountMax=3",
                                   NULL};
    sp_ssh_command command;
    sp_ssh_command_make(&command, self->host, options, NULL);
    sp_error err;
    self->ssh_started_s = sp_clock_s();
    if (sp_process_start(command.argv, (int[]){STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO},
                         &self->ssh, &err) < 0) {
        dprintf(STDERR_FILENO, "%s\n", err.message);
        self->ssh = 0;
    }
}

static void reap(keeper *self)
{
    for (pid_t ended; (ended = waitpid(-1, NULL, WNOHANG)) > 0;) {
        if (ended != self->ssh) {
            self->relays--;
            continue;
        }
        bool had_worked = sp_clock_s() - self->ssh_started_s > LONGEST_WAIT_S;
        self->wait_s = had_worked ? FIRST_WAIT_S : fmin(2 * self->wait_s, LONGEST_WAIT_S);
        self->ssh_due_s = sp_clock_s() + self->wait_s * sp_random_unit();
        self->ssh = 0;
    }
}

static bool listen_on_loopback(keeper *self, int remote_port)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    self->listener = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    bool listens = bind(self->listener, (struct sockaddr *)&address, size) == 0 &&
                   listen(self->listener, MAX_RELAYS) == 0 &&
                   getsockname(self->listener, (struct sockaddr *)&address, &size) == 0;
    snprintf(self->forwarding, sizeof self->forwarding, "127.0.0.1:%d:127.0.0.1:%d", remote_port,
             ntohs(address.sin_port));
    return listens;
}

_Noreturn void sp_keeper_run(const sp_host *host, const sp_join *coordinator, int remote_port)
{
    prctl(PR_SET_NAME, "steerpool-tun");
    keeper self = {.host = host, .coordinator = coordinator, .wait_s = FIRST_WAIT_S / 2};
    if (!listen_on_loopback(&self, remote_port)) {
        perror("cannot listen on loopback");
        _exit(EXIT_FAILURE);
    }
    for (;;) {
        reap(&self);
        if (self.ssh == 0 && sp_clock_s() >= self.ssh_due_s) {
            start_ssh(&self);
        }
        if (lseek(STDERR_FILENO, 0, SEEK_END) > MAX_LOG_BYTES && ftruncate(STDERR_FILENO, 0) != 0) {
            perror("cannot shorten this log");
        }
        if (poll(&(struct pollfd){.fd = self.listener, .events = POLLIN}, 1, TICK_MS) > 0) {
            admit(&self);
        }
    }
}
