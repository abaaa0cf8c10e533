/* section.h: the whole answer to a request, as part of a plan (schemas/tiers-section.schema.json).
 *
 * Line items are money paid each month. So rented devices become line items, while bought ones
 * appear only as the section's `purchase_usd`: no lifetime is guessed to spread them over. */
#ifndef STOW_OPTIMIZER_TIERS_SECTION_H
#define STOW_OPTIMIZER_TIERS_SECTION_H

#include "optimizer/tiers/request.h"

enum {
    /* A trace with more distinct blocks (64 GiB of them) is sampled. */
    STOW_MOST_TIER_BLOCKS = 1 << 24
};

/* Reads the trace and fills `section`: the plan's document itself, or an entry of its `tiers`. */
bool stow_tiers_answer(struct stow_tier_request *request, struct stow_plan *plan, cJSON *section,
                       struct stow_error *err);

#endif
