#include "optimizer/cluster/search/proof.h"

#include "optimizer/cluster/search/census.h"
#include "optimizer/cluster/search/partition.h"

/* The work of a round grows steeply with the waste that it allows. */
static const double growth = 1.5;

void stow_close_gap(struct stow_search *search, const int *units, const struct stow_cover *cover,
                    struct stow_arena *arena, struct stow_outcome *outcome)
{
    double gap = fmin(outcome->cutoff - cover->lower_bound, cover->usd_per_month);
    double allowed = fmax(gap / 8, growth * (outcome->lower_bound - cover->lower_bound));
    while (!stow_outcome_is_settled(outcome) && !stow_exhausted(&search->effort) &&
           isfinite(allowed)) {
        allowed = fmin(allowed, outcome->cutoff - cover->lower_bound);
        double listed = stow_take_census(search, units, cover, allowed);
        double searched = stow_partition(search, units, cover, allowed, arena, outcome);
        double proven = fmin(listed, searched);
        outcome->lower_bound = fmax(outcome->lower_bound, cover->lower_bound + proven);
        if (proven < allowed || allowed <= 0) {
            return;
        }
        allowed *= growth;
    }
}
