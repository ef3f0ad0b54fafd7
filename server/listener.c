/* listener.c: binds and listens. */
#include "server/listener.h"

#include <errno.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "common/text.h"

static int listen_on(const struct addrinfo *address)
{
    int fd = socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd < 0) {
        return -1;
    }
    setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    if (bind(fd, address->ai_addr, address->ai_addrlen) < 0 || listen(fd, SOMAXCONN) < 0) {
        int cause = errno;
        close(fd);
        errno = cause;
        return -1;
    }
    return fd;
}

/* By what was bound, and not by its name, which could stand for anything. */
static void describe(sp_listener *listener)
{
    struct sockaddr_storage name;
    socklen_t size = sizeof name;
    char port[8] = "";
    char *host = listener->local.host;
    getsockname(listener->fd, (struct sockaddr *)&name, &size);
    getnameinfo((struct sockaddr *)&name, size, host, sizeof listener->local.host, port,
                sizeof port, NI_NUMERICHOST | NI_NUMERICSERV);
    listener->local.port = (int)strtol(port, NULL, 10);
    listener->is_loopback = sp_host_is_loopback(host);
    listener->is_wildcard = strcmp(host, "0.0.0.0") == 0 || strcmp(host, "::") == 0;
    listener->bound = listener->local;
    if (listener->is_wildcard) {
        sp_text_copy(host, sizeof listener->local.host, host[0] == ':' ? "::1" : "127.0.0.1");
    }
}

int sp_listener_open(const sp_address *address, const char *option, sp_listener *listener,
                     sp_error *err)
{
    *listener = (sp_listener){.fd = -1};
    char port[8];
    snprintf(port, sizeof port, "%d", address->port);
    struct addrinfo *found;
    /* IPv4 unless the address is plainly IPv6: that is what workers try first. */
    struct addrinfo hints = {.ai_family = strchr(address->host, ':') != NULL ? AF_INET6 : AF_INET,
                             .ai_socktype = SOCK_STREAM};
    int status = getaddrinfo(address->host, port, &hints, &found);
    if (status != 0) {
        return sp_fail(err, SP_EINPUT, "--%s: cannot find %s: %s", option, address->host,
                       gai_strerror(status));
    }
    listener->fd = listen_on(found);
    if (listener->fd < 0) {
        status = sp_fail(err, SP_ESYSTEM, "cannot listen on %s: %s; choose another with --%s",
                         sp_address_format(address).text, strerror(errno), option);
    } else {
        describe(listener);
    }
    freeaddrinfo(found);
    return status;
}
