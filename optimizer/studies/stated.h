/* stated.h: the parts of checking a saved plan that its studies share. */
#ifndef STOW_OPTIMIZER_STUDIES_STATED_H
#define STOW_OPTIMIZER_STUDIES_STATED_H

#include "optimizer/cluster/verify.h"

/* Records a fault unless the two agree, as far as a figure that was rounded when saved can. */
void stow_check_stated_usd(struct stow_faults *faults, const char *what, double stated_usd,
                           double actual_usd);

/* Records each of `found`, after `where` and a colon. */
void stow_take_faults(struct stow_faults *faults, const char *where,
                      const struct stow_faults *found);

/* As stow_verify(), but for the `cluster` of `holder` alone, without the bill beside it. */
bool stow_verify_cluster_of(const struct stow_terms *terms, struct stow_node holder,
                            struct stow_arena *arena, struct stow_verdict *verdict);

#endif
