/* study.h: one replay, priced: what each policy costs, and which to recommend. */
#ifndef STOW_OPTIMIZER_PLACEMENT_STUDY_H
#define STOW_OPTIMIZER_PLACEMENT_STUDY_H

#include "optimizer/placement/replay.h"

struct stow_place_study {
    const struct stow_place_problem *problem;
    const struct stow_place_replay *replay;
    struct stow_demand reads; /* Of all regions. */
    /* As the replay's placers. Only under free placement do they include the first copies. */
    struct stow_statement statements[STOW_PLACE_POLICIES];
    /* The bill, plus what the user would have paid for the far reads to be local. */
    double weighed_usd[STOW_PLACE_POLICIES];
    struct stow_cache_outcome first_copies;
    struct stow_cache_outcome oracle;
    const char *oracle_beaten_by; /* The policy whose figures it then has; or NULL. */
    size_t recommended;
};

/* NULL on failure. */
struct stow_place_study *stow_place_study(const struct stow_place_problem *problem,
                                          struct stow_arena *arena, struct stow_error *err);

/* That of the policy built on `basis`, which must be one of the table's. */
const struct stow_statement *stow_statement_of(const struct stow_place_study *study,
                                               const struct stow_policy *basis);

#endif
