/* advice.h: the recommendation in plain words, with its monthly cost. */
#ifndef STOW_OPTIMIZER_PLACEMENT_ANSWER_ADVICE_H
#define STOW_OPTIMIZER_PLACEMENT_ANSWER_ADVICE_H

#include "optimizer/placement/study.h"

/* Adds `advice`. A short trace also gets a range. */
void stow_put_place_advice(const struct stow_place_study *study, bool is_short,
                           struct stow_plan *plan);

#endif
