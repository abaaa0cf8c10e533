/* search.h: the cheapest moves for one life, by dynamic programming over the sets of regions that
 * could hold it. With too many sets at once it keeps the most promising; that takes more than six
 * regions reading one version. */
#ifndef STOW_OPTIMIZER_PLACEMENT_ORACLE_SEARCH_H
#define STOW_OPTIMIZER_PLACEMENT_ORACLE_SEARCH_H

#include "optimizer/placement/oracle/life.h"

struct stow_life_search;

/* Room that one search after another can use. */
struct stow_life_search *stow_life_search_new(struct stow_arena *arena);

/* Sets the move of each read. */
void stow_life_search(struct stow_life_search *search, struct stow_life *life);

#endif
