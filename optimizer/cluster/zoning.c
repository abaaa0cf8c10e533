#include "optimizer/cluster/zoning.h"

struct zoning {
    struct stow_search *search;
    stow_solver *solver;
    const struct stow_problem *problem;
    const int *units;
    int zones;
    struct stow_candidate *candidates; /* As they were at the start, since a solve drops some. */
    size_t candidate_count;
};

static struct stow_outcome solve_part(const struct zoning *zoning, const int *units, double cutoff,
                                      double share_of_work)
{
    struct stow_search *search = zoning->search;
    search->candidates.count = 0;
    for (size_t i = 0; i < zoning->candidate_count; i++) {
        STOW_PUSH(search->arena, &search->candidates, zoning->candidates[i]);
    }
    struct stow_outcome outcome = {.cutoff = cutoff};
    double limit = stow_ration(&search->effort, share_of_work * stow_work_left(&search->effort));
    zoning->solver(search, units, &outcome);
    search->effort.limit = limit;
    outcome.lower_bound = fmin(outcome.lower_bound, outcome.cutoff);
    return outcome;
}

static int copies_of(const struct zoning *zoning, size_t workload)
{
    return zoning->units[workload] / zoning->problem->most_per_machine[workload];
}

static bool zones_are_alike(const struct zoning *zoning)
{
    for (size_t i = 0; i < zoning->problem->workload_count && zoning->zones > 1; i++) {
        bool has_tokens = stow_is_token(zoning->problem, i) && zoning->units[i] > 0;
        if (has_tokens || copies_of(zoning, i) % zoning->zones != 0) {
            return false;
        }
    }
    return true;
}

/* Each workload's copies go round the zones from where the last one's ended. */
static int *whole_copies_in(const struct zoning *zoning, int zone)
{
    int *units = STOW_NEW(zoning->search->arena, int, zoning->problem->workload_count);
    int dealt = 0;
    for (size_t i = 0; i < zoning->problem->workload_count; i++) {
        for (int copy = 0; copy < copies_of(zoning, i); copy++) {
            units[i] += dealt++ % zoning->zones == zone ? zoning->problem->most_per_machine[i] : 0;
        }
    }
    return units;
}

static struct stow_zoned solve_alike(const struct zoning *zoning, double cutoff)
{
    struct stow_outcome one =
        solve_part(zoning, whole_copies_in(zoning, 0), cutoff / zoning->zones, 1);
    struct stow_zoned zoned = {.usd_per_month = INFINITY,
                               .lower_bound = one.lower_bound * zoning->zones};
    if (one.layout.batches.count > 0) {
        zoned.usd_per_month = one.layout.usd_per_month * zoning->zones;
        for (int zone = 0; zone < zoning->zones; zone++) {
            zoned.layouts[zone] = one.layout;
        }
    }
    return zoned;
}

static struct stow_zoned solve_by_whole_copies(const struct zoning *zoning)
{
    struct stow_zoned zoned = {.usd_per_month = 0};
    uint64_t previous_key = 0;
    for (int zone = 0; zone < zoning->zones; zone++) {
        const int *units = whole_copies_in(zoning, zone);
        uint64_t key = stow_units_key(units, zoning->problem->workload_count);
        if (key != 0 && key == previous_key) {
            zoned.layouts[zone] = zoned.layouts[zone - 1];
        } else if (key != 0) {
            zoned.layouts[zone] =
                solve_part(zoning, units, INFINITY, 1.0 / (zoning->zones - zone)).layout;
        }
        bool has_failed = key != 0 && zoned.layouts[zone].batches.count == 0;
        zoned.usd_per_month += has_failed ? INFINITY : zoned.layouts[zone].usd_per_month;
        previous_key = key;
    }
    return zoned;
}

/* How full the machine would leave the zone, as a share of the most that it may hold. */
static double fullness_with(const struct zoning *zoning, const int *held,
                            const struct stow_load *load)
{
    double fullness = 0;
    for (size_t i = 0; i < load->part_count; i++) {
        size_t workload = (size_t)load->parts[i].workload;
        int most_copies = (copies_of(zoning, workload) + zoning->zones - 1) / zoning->zones;
        double most = (double)most_copies * zoning->problem->most_per_machine[workload];
        if (!stow_is_token(zoning->problem, workload)) {
            fullness = fmax(fullness, (held[workload] + load->parts[i].units) / most);
        }
    }
    return fullness;
}

static bool deal_machine(const struct zoning *zoning, const struct stow_load *load, int *held,
                         struct stow_zoned *zoned)
{
    size_t width = zoning->problem->workload_count;
    size_t emptiest = 0;
    double least_fullness = INFINITY;
    for (size_t zone = 0; zone < (size_t)zoning->zones; zone++) {
        double fullness = fullness_with(zoning, &held[zone * width], load);
        if (fullness < least_fullness) {
            least_fullness = fullness;
            emptiest = zone;
        }
    }
    stow_load_add_units(load, 1, &held[emptiest * width]);
    stow_layout_add(zoning->search->arena, &zoned->layouts[emptiest], load, 1);
    return least_fullness <= 1;
}

static bool has_fair_shares(const struct zoning *zoning, const int *held)
{
    size_t width = zoning->problem->workload_count;
    for (size_t i = 0; i < zoning->problem->terms.spec->workload_count; i++) {
        int least = copies_of(zoning, i) / zoning->zones * zoning->problem->most_per_machine[i];
        for (size_t zone = 0; zone < (size_t)zoning->zones; zone++) {
            if (held[zone * width + i] < least) {
                return false;
            }
        }
    }
    return true;
}

static struct stow_zoned deal_machines(const struct zoning *zoning,
                                       const struct stow_layout *layout)
{
    struct stow_zoned zoned = {.usd_per_month = INFINITY};
    int *held = STOW_NEW(zoning->search->arena, int,
                         (size_t)zoning->zones * zoning->problem->workload_count);
    for (size_t i = 0; i < layout->batches.count; i++) {
        for (int machine = 0; machine < layout->batches.items[i].machines; machine++) {
            if (!deal_machine(zoning, layout->batches.items[i].load, held, &zoned)) {
                return zoned;
            }
        }
    }
    if (layout->batches.count > 0 && has_fair_shares(zoning, held)) {
        zoned.usd_per_month = layout->usd_per_month;
    }
    return zoned;
}

static struct stow_zoned solve_unlike(const struct zoning *zoning, double cutoff)
{
    struct stow_outcome unzoned = solve_part(zoning, zoning->units, cutoff, 0.5);
    struct stow_zoned zoned = deal_machines(zoning, &unzoned.layout);
    if (unzoned.layout.batches.count > 0 && !isfinite(zoned.usd_per_month)) {
        zoned = solve_by_whole_copies(zoning);
    }
    zoned.lower_bound = unzoned.lower_bound;
    return zoned;
}

struct stow_zoned stow_solve_zoned(struct stow_search *search, stow_solver *solver,
                                   const int *units, double cutoff)
{
    const struct stow_problem *problem = search->problem;
    struct zoning zoning = {
        .search = search,
        .solver = solver,
        .problem = problem,
        .units = units,
        .zones = (int)problem->terms.spec->operation.zones.count,
        .candidates = stow_copy(search->arena, search->candidates.items, search->candidates.count,
                                sizeof(struct stow_candidate)),
        .candidate_count = search->candidates.count,
    };
    double refund = stow_refund_usd_per_month(problem, units);
    struct stow_zoned zoned = zones_are_alike(&zoning) ? solve_alike(&zoning, cutoff + refund)
                                                       : solve_unlike(&zoning, cutoff + refund);
    zoned.usd_per_month -= refund;
    zoned.lower_bound = fmax(0, zoned.lower_bound - refund);
    return zoned;
}
