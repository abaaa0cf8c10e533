/* cache_input.h: settings that are options of a command, and equally keys of a spec's entry, with
 * `_` for `-`. Like the getters they are made from, these record a bad value in call->err and
 * return a harmless one. */
#ifndef STOW_CLI_CACHE_INPUT_H
#define STOW_CLI_CACHE_INPUT_H

#include "cli/command.h"
#include "optimizer/plan.h"
#include "workloads/spec.h"
#include "workloads/traces/trace.h"

struct stow_input {
    const struct stow_call *call;
    const struct stow_spec *spec; /* NULL for the call's own options. */
    struct stow_node entry;
};

bool stow_input_given(const struct stow_input *input, const char *name);
/* In lower case; NULL if not given. */
const char *stow_input_name(const struct stow_input *input, const char *name);
/* In lower case, and split at commas. */
struct stow_texts stow_input_names(const struct stow_input *input, const char *name);
double stow_input_number(const struct stow_input *input, const char *name, struct stow_range range,
                         double fallback);
/* A whole number of bytes, from `least_bytes` up; 0 if not given. */
double stow_input_size(const struct stow_input *input, const char *name, double least_bytes);
/* 0 if not given. */
size_t stow_input_choice(const struct stow_input *input, const char *name,
                         const char *const *choices);

/* Records the setting's name, as the user would write it, and then the message. */
void stow_input_fail(const struct stow_input *input, const char *name, const char *format, ...)
    STOW_PRINTF(3, 4);

struct stow_trace_options stow_input_trace(const struct stow_input *input);

/* A planner that has both a command and a list in the spec. */
struct stow_planner {
    const char *kind;
    const char *list_key;          /* In the spec and in the plan. */
    const char *const *entry_keys; /* Ends with NULL. */
    /* `name` is NULL outside a spec. */
    bool (*plan)(const struct stow_input *input, const char *name, struct stow_plan *plan);
};

/* Plans from the call's options, and writes the answer. */
void stow_run_input_planner(const struct stow_planner *planner, const struct stow_call *call);

/* Plans each entry of the spec's list. Its answer goes whole into the plan's list, and its money,
 * warnings, defaults and prices into the plan's own. */
bool stow_plan_input_entries(const struct stow_planner *planner, const struct stow_call *call,
                             const struct stow_spec *spec, struct stow_plan *plan);

#endif
