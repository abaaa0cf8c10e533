/* advice.h: the recommendation in plain words, saying no more than the trace knows. */
#ifndef STOW_OPTIMIZER_CACHE_ANSWER_ADVICE_H
#define STOW_OPTIMIZER_CACHE_ANSWER_ADVICE_H

#include "optimizer/cache/study.h"

/* Adds `advice`. `entry` is the recommended policy's, with its settings. */
void stow_put_advice(const struct stow_cache_study *study, const cJSON *entry, bool is_short,
                     struct stow_plan *plan);

#endif
