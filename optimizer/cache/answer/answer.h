/* answer.h: a study, written out as in schemas/cache.schema.json. */
#ifndef STOW_OPTIMIZER_CACHE_ANSWER_ANSWER_H
#define STOW_OPTIMIZER_CACHE_ANSWER_ANSWER_H

#include "optimizer/cache/study.h"

void stow_put_cache_study(const struct stow_cache_study *study, struct stow_plan *plan);

#endif
