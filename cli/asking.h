/* asking.h: one reader for a planner's settings, whether from flags or from an entry of a spec.
 *
 * A setting has one name: `lake_gbps` is that key of a spec's entry, or the flag --lake-gbps. As
 * with flags and nodes, a bad value goes to call->err and a harmless one comes back. */
#ifndef STOW_CLI_ASKING_H
#define STOW_CLI_ASKING_H

#include "cli/planners.h"
#include "optimizer/blocks/question.h"

#define STOW_LINK_SPEEDS STOW_BETWEEN(1e-6, 1e6)
#define STOW_GIVEN_PRICES STOW_BETWEEN(0, 1e6)
/* What stow_ask_block_question() reads, for an entry's list of keys. */
#define STOW_BLOCK_QUESTION_KEYS                                                                   \
    "name", "cache_size", "block_size", "cache_usd_per_gib_month", STOW_TRACE_KEYS

struct stow_asking {
    const struct stow_call *call;
    const struct stow_spec *spec; /* NULL for the command. */
    struct stow_node entry;
    const char *name; /* The entry's. */
    struct stow_plan *plan;
    cJSON *section;
};

bool stow_is_asked(const struct stow_asking *asking, const char *key);
/* NULL if not given. */
const char *stow_ask_text(const struct stow_asking *asking, const char *key);
/* The items of a list, or of text with commas. */
struct stow_texts stow_ask_list(const struct stow_asking *asking, const char *key);
/* With a `why`, the plan lists the fallback among its defaults. */
double stow_ask_number(const struct stow_asking *asking, const char *key, struct stow_range range,
                       double fallback, const char *why);
void stow_ask_expected(const struct stow_asking *asking, const char *key, const char *what);
void stow_ask_record_default(const struct stow_asking *asking, const char *key, const char *value,
                             const char *why);

/* Reads the sizes, and then, unless an error is set, opens the trace. Call it last. `block_bytes`
 * is left 0 if none is given. */
bool stow_ask_block_question(const struct stow_asking *asking, bool wants_names,
                             struct stow_block_question *question);

#endif
