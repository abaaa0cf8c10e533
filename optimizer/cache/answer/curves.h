/* curves.h: Macaron's expected cost curves, and the miss ratio curve, as parts of the answer.
 *
 * Costs are those of a TTL or a size that is fixed for the whole trace, scaled to a month from its
 * second half like every monthly figure. They leave out minimum days and dead space. */
#ifndef STOW_OPTIMIZER_CACHE_ANSWER_CURVES_H
#define STOW_OPTIMIZER_CACHE_ANSWER_CURVES_H

#include "optimizer/cache/study.h"

/* Adds `curves` to `parent`. */
void stow_put_cache_curves(cJSON *parent, const struct stow_cache_study *study,
                           struct stow_arena *arena);

#endif
