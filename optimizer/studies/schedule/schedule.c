/* A period's cluster must serve the highest rate that each workload has in it. We solve for the
 * rates of every single hour, which also gives the bound, and then for those of longer periods, the
 * most promising first. With one changing workload, every period has the rates of some hour. */
#include "optimizer/studies/schedule/schedule.h"

#include <stdlib.h>

enum {
    DAY = STOW_HOURS_PER_DAY,
    MOST_CLUSTERS = 48
};

struct search {
    const struct stow_bench *bench;
    struct stow_schedule *schedule;
    const struct stow_what_if *by_hour[DAY];
};

struct stow_what_if *stow_hourly_what_if(const struct stow_terms *peak, struct stow_arena *arena)
{
    struct stow_what_if *what_if = stow_what_if_new(peak, arena);
    if (what_if->spec.operation.pricing != STOW_SPOT) {
        what_if->spec.operation.pricing = STOW_ON_DEMAND;
    }
    return what_if;
}

static double highest_rate(const struct stow_workload *workload, size_t first_hour, size_t hours)
{
    double rate = 0;
    for (size_t i = 0; i < hours; i++) {
        rate = fmax(rate, stow_rate_in_hour(workload, (first_hour + i) % DAY));
    }
    return rate;
}

struct stow_what_if *stow_period_what_if(const struct stow_terms *peak, size_t first_hour,
                                         size_t hours, struct stow_arena *arena)
{
    struct stow_what_if *what_if = stow_hourly_what_if(peak, arena);
    for (size_t i = 0; i < peak->spec->workload_count; i++) {
        what_if->spec.workloads[i].requests_per_s =
            highest_rate(&peak->spec->workloads[i], first_hour, hours);
    }
    return what_if;
}

static bool is_for_period(const struct stow_spec *peak, const struct stow_spec *other,
                          size_t first_hour, size_t hours)
{
    for (size_t i = 0; i < peak->workload_count; i++) {
        if (other->workloads[i].requests_per_s !=
            highest_rate(&peak->workloads[i], first_hour, hours)) {
            return false;
        }
    }
    return true;
}

/* One that is new goes on `unsolved` too. */
static const struct stow_what_if *cluster_for(const struct search *search, size_t first_hour,
                                              size_t hours, struct stow_what_ifs *unsolved)
{
    struct stow_arena *arena = search->bench->arena;
    struct stow_what_ifs *clusters = &search->schedule->clusters;
    const struct stow_what_if *fixed = search->schedule->fixed;
    for (size_t i = 0; i < clusters->list.count; i++) {
        if (is_for_period(&fixed->spec, &clusters->list.items[i]->spec, first_hour, hours)) {
            return clusters->list.items[i];
        }
    }
    struct stow_what_if *what_if = stow_period_what_if(&fixed->terms, first_hour, hours, arena);
    STOW_PUSH(arena, &clusters->list, what_if);
    bool is_the_fixed = what_if->spec.operation.pricing == fixed->spec.operation.pricing &&
                        is_for_period(&fixed->spec, &fixed->spec, first_hour, hours);
    if (is_the_fixed && stow_what_if_settle(what_if)) {
        what_if->design = fixed->design;
    } else {
        STOW_PUSH(arena, &unsolved->list, what_if);
    }
    return what_if;
}

static bool solve_hours(struct search *search)
{
    struct stow_what_ifs unsolved = {{0}};
    cluster_for(search, 0, DAY, &unsolved);
    for (size_t hour = 0; hour < DAY; hour++) {
        search->by_hour[hour] = cluster_for(search, hour, 1, &unsolved);
    }
    return stow_what_ifs_solve(search->bench, "Planning each hour", &unsolved);
}

struct prospect {
    size_t first_hour;
    size_t hours;
    double most_saved_usd;
};

static int by_falling_promise(const void *left_prospect, const void *right_prospect)
{
    const struct prospect *left = left_prospect;
    const struct prospect *right = right_prospect;
    if (left->most_saved_usd != right->most_saved_usd) {
        return left->most_saved_usd > right->most_saved_usd ? -1 : 1;
    }
    return (int)(left->first_hour * DAY + left->hours) -
           (int)(right->first_hour * DAY + right->hours);
}

static bool solve_longer_periods(const struct search *search)
{
    const struct stow_what_ifs *clusters = &search->schedule->clusters;
    double whole_day_usd = clusters->list.items[0]->design.usd_per_month;
    struct prospect prospects[DAY * DAY];
    size_t count = 0;
    for (size_t first = 0; first < DAY && isfinite(whole_day_usd); first++) {
        double dearest_usd = search->by_hour[first]->design.usd_per_month;
        for (size_t hours = 2; hours < DAY; hours++) {
            const struct stow_what_if *last = search->by_hour[(first + hours - 1) % DAY];
            dearest_usd = fmax(dearest_usd, last->design.usd_per_month);
            if (dearest_usd < whole_day_usd) {
                double saved_usd = (double)hours * (whole_day_usd - dearest_usd);
                prospects[count++] = (struct prospect){first, hours, saved_usd};
            }
        }
    }
    qsort(prospects, count, sizeof *prospects, by_falling_promise);
    struct stow_what_ifs unsolved = {{0}};
    for (size_t i = 0; i < count && clusters->list.count < MOST_CLUSTERS; i++) {
        cluster_for(search, prospects[i].first_hour, prospects[i].hours, &unsolved);
    }
    return stow_what_ifs_solve(search->bench, "Planning longer periods", &unsolved);
}

static uint32_t hours_served(const struct search *search, const struct stow_what_if *what_if)
{
    uint32_t served = 0;
    for (size_t hour = 0; hour < DAY && stow_was_solved(what_if); hour++) {
        double usd = stow_usd_if_serving(&search->by_hour[hour]->terms, &what_if->design.cluster,
                                         search->bench->arena, NULL);
        /* A volume that bills by the operation would cost more at a rate above its own. */
        served |= (uint32_t)(usd <= what_if->design.usd_per_month * (1 + 1e-9)) << hour;
    }
    return served;
}

static void choose_cycle(const struct search *search)
{
    struct stow_schedule *schedule = search->schedule;
    struct stow_arena *arena = stow_arena_like(search->bench->arena);
    size_t count = schedule->clusters.list.count;
    struct stow_cluster *today = STOW_NEW(arena, struct stow_cluster, count);
    double *usd_per_hour = STOW_NEW(arena, double, count);
    uint32_t *served = STOW_NEW(arena, uint32_t, count);
    for (size_t i = 0; i < count; i++) {
        const struct stow_what_if *what_if = schedule->clusters.list.items[i];
        today[i] = stow_cluster_today(&what_if->spec, &what_if->design.cluster, arena);
        usd_per_hour[i] = what_if->design.usd_per_month / STOW_HOURS_PER_MONTH;
        served[i] = hours_served(search, what_if);
    }
    size_t pairs = count * count;
    double *move_hours = STOW_NEW(arena, double, pairs);
    double *move_usd = STOW_NEW(arena, double, pairs);
    for (size_t i = 0; i < pairs; i++) {
        struct stow_arena *scratch = stow_arena_like(arena);
        struct stow_move move =
            stow_plan_move(&schedule->rules, &today[i / count], &today[i % count], scratch);
        move_hours[i] = move.hours;
        move_usd[i] = stow_move_usd(&move);
        stow_arena_free(scratch);
    }
    schedule->cycle = stow_cheapest_cycle(
        &(struct stow_cycle_problem){count, usd_per_hour, served, move_hours, move_usd,
                                     search->bench->study.most_changes},
        arena);
    const struct stow_cycle *cycle = &schedule->cycle;
    for (size_t i = 0; i < cycle->period_count; i++) {
        size_t before = (i + cycle->period_count - 1) % cycle->period_count;
        schedule->moves[i] =
            stow_plan_move(&schedule->rules, &today[cycle->periods[before].cluster],
                           &today[cycle->periods[i].cluster], search->bench->arena);
    }
    stow_arena_free(arena);
}

static void judge(const struct search *search)
{
    struct stow_schedule *schedule = search->schedule;
    const struct stow_design *fixed = &schedule->fixed->design;
    schedule->usd_per_month = schedule->cycle.usd_per_day * STOW_DAYS_PER_MONTH;
    if (schedule->usd_per_month >= fixed->usd_per_month * (1 - 1e-9)) {
        schedule->cycle.period_count = 0;
        schedule->usd_per_month = fixed->usd_per_month;
    }
    double saved_percent = 100 * (1 - schedule->usd_per_month / fixed->usd_per_month);
    schedule->is_recommended = schedule->cycle.period_count > 0 &&
                               saved_percent >= search->bench->study.least_saving_percent;
    double bound = 0;
    for (size_t hour = 0; hour < DAY; hour++) {
        bound += search->by_hour[hour]->design.lower_bound_usd_per_month / DAY;
    }
    schedule->lower_bound_usd_per_month = fmin(bound, fixed->lower_bound_usd_per_month);
}

bool stow_find_schedule(const struct stow_bench *bench, const struct stow_what_if *fixed,
                        struct stow_schedule *schedule)
{
    *schedule = (struct stow_schedule){
        .fixed = fixed, .rules = stow_move_rules_of(&bench->study, fixed->terms.catalog)};
    struct search search = {.bench = bench, .schedule = schedule};
    if (!solve_hours(&search) || !solve_longer_periods(&search)) {
        return false;
    }
    choose_cycle(&search);
    judge(&search);
    return true;
}
