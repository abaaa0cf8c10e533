/* meter.h: what the measured processes have used. The cgroup counts it where it can. Otherwise
 * /proc gives processor time and memory, and the disk's own counters give its requests, ours and
 * everyone else's. With no disk to ask, requests are estimated from the bytes that /proc gives. */
#ifndef STOW_PROFILER_HOST_METER_H
#define STOW_PROFILER_HOST_METER_H

#include "profiler/host/workspace.h"

struct stow_meter_sample {
    double time_s;
    struct stow_counters server;
    double others_cpu_s; /* Our other children: the load generator, mostly. */
    double stolen_s;     /* Kept from a virtual machine by its host: the mean of its processors. */
};

struct stow_meter_sample stow_take_sample(const struct stow_workspace *workspace,
                                          double request_bytes);

/* `stolen_s`, from the text of /proc/stat. */
double stow_stolen_s(struct stow_arena *arena, const char *stat);

/* The space that the files under a folder take. */
double stow_tree_bytes(struct stow_arena *arena, const char *folder);

#endif
