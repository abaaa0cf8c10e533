/* replay.h: the latency and throughput of the disk under a folder, under a block trace's load. */
#ifndef STOW_PROFILER_REPLAY_H
#define STOW_PROFILER_REPLAY_H

#include "profiler/replay_script.h"

/* An answer of kind "replay" (schemas/replay.schema.json), or NULL on failure. */
cJSON *stow_replay_trace(const struct stow_site *site, const struct stow_replay_script *script,
                         const struct stow_observer *observer, struct stow_arena *arena,
                         struct stow_error *err);

#endif
