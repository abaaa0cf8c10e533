/* links.h: the parts of an answer that go region by region, or link by link. */
#ifndef STOW_OPTIMIZER_PLACEMENT_ANSWER_LINKS_H
#define STOW_OPTIMIZER_PLACEMENT_ANSWER_LINKS_H

#include "optimizer/placement/study.h"

/* Adds `regions`, `links` and the line items, all for the recommended policy. */
void stow_put_regions_and_links(const struct stow_place_study *study, struct stow_plan *plan);

/* Adds `ttls` to a timed policy's entry. Only `in_full` has the classes that were learned. */
void stow_put_link_ttls(const struct stow_place_study *study, const struct stow_timers *timers,
                        bool in_full, cJSON *entry);

#endif
