/* tunnel.h: a way to the coordinator through ssh, for a host that cannot dial it.
 *
 * A keeper process stays behind on this machine. It keeps `ssh -R` running, and passes each
 * connection on only once the coordinator's certificate has answered: a listener with TLS always
 * asks for the token, and whatever takes over its port later is not opened to the host's users. */
#pragma once
#include "cli/launch/coordinator.h"
#include "cli/launch/ledger.h"

/* Refuses a coordinator that no tunnel may lead to. */
int sp_tunnel_check(const sp_coordinator *coordinator, sp_error *err);

/* A port on the hosts' loopback that is this coordinator's, below those given out at random. */
int sp_tunnel_default_port(const sp_coordinator *coordinator);

/* Leaves a keeper running, unless one is there for the same coordinator and port. */
int sp_tunnel_open(const sp_ledger *ledger, const sp_host *host, const sp_coordinator *coordinator,
                   int remote_port, sp_error *err);

/* Ends the host's keeper, if it has one. */
void sp_tunnel_close(const sp_ledger *ledger, const sp_host *host);

/* Appends the last thing that the tunnel complained of, if anything. */
void sp_tunnel_add_complaint(const sp_ledger *ledger, const sp_host *host, sp_buffer *out);
