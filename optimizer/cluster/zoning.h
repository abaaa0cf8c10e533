/* zoning.h: solving with zones.
 *
 * A workload with R copies in Z zones must have, in each zone, between floor(R/Z) and ceil(R/Z)
 * times its units. Copies can then always be dealt out so that each unit's are spread evenly; see
 * optimizer/cluster/copies.h. Where Z divides every R, the zones are alike and one is solved.
 * Otherwise we try two ways: whole copies dealt to the zones, and the machines of a solution
 * without zones dealt to the zones. That solution's bound holds for both. */
#ifndef STOW_OPTIMIZER_CLUSTER_ZONING_H
#define STOW_OPTIMIZER_CLUSTER_ZONING_H

#include "optimizer/cluster/search/search.h"

/* Its money is net of the refund for paid machines. */
struct stow_zoned {
    struct stow_layout layouts[STOW_MOST_ZONES];
    double usd_per_month; /* Infinite if there is no layout. */
    double lower_bound;
};

/* stow_solve(), or another of its kind. */
typedef void stow_solver(struct stow_search *search, const int *units,
                         struct stow_outcome *outcome);

/* `units` has, for each workload, none or all of the problem's. Only a result cheaper than `cutoff`
 * is of interest. */
struct stow_zoned stow_solve_zoned(struct stow_search *search, stow_solver *solver,
                                   const int *units, double cutoff);

#endif
