/* files.h: the files that a trace's paths stand for. */
#ifndef STOW_WORKLOADS_TRACES_FILES_H
#define STOW_WORKLOADS_TRACES_FILES_H

#include <stdint.h>

#include "base/text.h"

struct stow_trace_files {
    struct stow_texts paths;
    uint64_t stored_bytes; /* 0 if a pipe is among them. */
    bool has_pipe;
    size_t repeats; /* Files that were reached again, and are listed once. */
};

/* Walks folders to any depth, in the order of their names' bytes. There it passes over hidden
 * files, the _SUCCESS marks of Spark and Hadoop, and whatever matches one of `excludes`. */
bool stow_list_trace_files(const struct stow_texts *paths, const struct stow_texts *excludes,
                           struct stow_arena *arena, struct stow_trace_files *files,
                           struct stow_error *err);

#endif
