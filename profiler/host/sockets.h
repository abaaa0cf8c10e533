/* sockets.h: the TCP ports that our servers listen on. Nothing here connects to anything. */
#ifndef STOW_PROFILER_HOST_SOCKETS_H
#define STOW_PROFILER_HOST_SOCKETS_H

#include "profiler/host/workspace.h"

struct stow_listener {
    int port;
    bool is_loopback;
    const char *inode;
};

struct stow_listeners {
    struct stow_listener *items;
    size_t count;
    size_t capacity;
};

/* Adds those in the text of /proc/net/tcp or tcp6. */
void stow_parse_listeners(struct stow_arena *arena, const char *table,
                          struct stow_listeners *listeners);

/* A port of 127.0.0.1 that is free now. */
bool stow_free_port(int *port, struct stow_error *err);

/* Waits until something listens on the port. Fails if the child listens anywhere but on loopback.
 */
bool stow_await_port(struct stow_workspace *workspace, struct stow_child *child, int port,
                     struct stow_error *err);

#endif
