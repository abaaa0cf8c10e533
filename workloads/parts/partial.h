/* partial.h: the document in which a part of a run leaves its result, and a merge its sums for the
 * next round. schemas/partial.schema.json describes it. */
#ifndef STOW_WORKLOADS_PARTS_PARTIAL_H
#define STOW_WORKLOADS_PARTS_PARTIAL_H

#include "base/node.h"
#include "workloads/traces/trace.h"

/* What the parts of a run have in common. */
struct stow_run {
    const char *command;
    struct stow_texts options; /* "--sizes=1GiB": those that bear on the answer, by name. */
    uint32_t part_count;
    uint32_t round; /* From 1. */
    const cJSON *input; /* As stow_put_input() writes it. */
};

/* The result of one part, which `trace` holds. */
cJSON *stow_partial_new(const struct stow_run *run, const struct stow_trace *trace,
                        const cJSON *result, struct stow_arena *arena);

/* Numbers as a JSON list, and back. The getter fails unless there are just `count`, none negative,
 * and gives zeros after a failure. */
void stow_put_numbers(cJSON *parent, const char *key, const double *numbers, size_t count);
double *stow_get_numbers(struct stow_node node, const char *key, size_t count);

#endif
