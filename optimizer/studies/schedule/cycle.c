#include "optimizer/studies/schedule/cycle.h"

#include <math.h>
#include <stdlib.h>

enum {
    DAY = STOW_HOURS_PER_DAY
};

/* A cluster is serving, `time` hours after the walk's start, and no move is under way. */
struct place {
    size_t time;
    size_t changes;
    size_t cluster;
};

struct step {
    double usd;
    struct place before;
};

struct walk {
    const struct stow_cycle_problem *problem;
    size_t first_hour;
    struct step *steps;
};

static struct step *step_at(const struct walk *walk, struct place place)
{
    const struct stow_cycle_problem *problem = walk->problem;
    size_t row = place.time * (problem->most_changes + 1) + place.changes;
    return &walk->steps[row * problem->cluster_count + place.cluster];
}

static size_t step_count(const struct stow_cycle_problem *problem)
{
    return (DAY + 1) * (problem->most_changes + 1) * problem->cluster_count;
}

static bool serves(const struct stow_cycle_problem *problem, size_t cluster, size_t hour)
{
    return (problem->served_hours[cluster] >> (hour % DAY)) & 1;
}

static void reach(const struct walk *walk, struct place from, struct place to, double usd)
{
    struct step *step = step_at(walk, to);
    if (usd < step->usd) {
        *step = (struct step){usd, from};
    }
}

static void leave(const struct walk *walk, struct place from)
{
    const struct stow_cycle_problem *problem = walk->problem;
    double usd = step_at(walk, from)->usd;
    size_t hours_left = 0;
    while (from.time + hours_left < DAY &&
           serves(problem, from.cluster, walk->first_hour + from.time + hours_left)) {
        hours_left++;
    }
    if (hours_left == 0) {
        return;
    }
    double usd_per_hour = problem->usd_per_hour[from.cluster];
    reach(walk, from, (struct place){from.time + 1, from.changes, from.cluster},
          usd + usd_per_hour);
    for (size_t to = 0; to < problem->cluster_count && from.changes < problem->most_changes; to++) {
        size_t move = from.cluster * problem->cluster_count + to;
        if (to != from.cluster && problem->move_hours[move] <= (double)hours_left) {
            double hours = fmax(1, ceil(problem->move_hours[move]));
            reach(walk, from, (struct place){from.time + (size_t)hours, from.changes + 1, to},
                  usd + hours * usd_per_hour + problem->move_usd[move]);
        }
    }
}

static void walk_from(const struct walk *walk, size_t first_cluster)
{
    const struct stow_cycle_problem *problem = walk->problem;
    for (size_t i = 0; i < step_count(problem); i++) {
        walk->steps[i].usd = INFINITY;
    }
    step_at(walk, (struct place){0, 0, first_cluster})->usd = 0;
    struct place at;
    for (at.time = 0; at.time < DAY; at.time++) {
        for (at.changes = 0; at.changes <= problem->most_changes; at.changes++) {
            for (at.cluster = 0; at.cluster < problem->cluster_count; at.cluster++) {
                if (isfinite(step_at(walk, at)->usd)) {
                    leave(walk, at);
                }
            }
        }
    }
}

static int by_first_hour(const void *left_period, const void *right_period)
{
    const struct stow_period *left = left_period;
    const struct stow_period *right = right_period;
    return (int)left->first_hour - (int)right->first_hour;
}

static struct stow_cycle trace_back(const struct walk *walk, struct place end)
{
    struct stow_cycle cycle = {.usd_per_day = step_at(walk, end)->usd};
    for (struct place at = end; at.time > 0; at = step_at(walk, at)->before) {
        if (step_at(walk, at)->before.cluster != at.cluster) {
            cycle.periods[cycle.period_count++] = (struct stow_period){
                .first_hour = (walk->first_hour + at.time) % DAY, .cluster = at.cluster};
        }
    }
    qsort(cycle.periods, cycle.period_count, sizeof *cycle.periods, by_first_hour);
    for (size_t i = 0; i < cycle.period_count; i++) {
        size_t next_hour = cycle.periods[(i + 1) % cycle.period_count].first_hour;
        cycle.periods[i].hours = (next_hour + DAY - cycle.periods[i].first_hour) % DAY;
    }
    return cycle;
}

/* Of cycles that cost the same, the one with fewer changes is kept. */
static void keep_cheaper(const struct walk *walk, size_t cluster, struct stow_cycle *best)
{
    for (size_t changes = 2; changes <= walk->problem->most_changes; changes++) {
        struct place end = {DAY, changes, cluster};
        double usd = step_at(walk, end)->usd;
        bool is_simpler = changes < best->period_count && usd <= best->usd_per_day * (1 + 1e-12);
        if (usd < best->usd_per_day * (1 - 1e-12) || is_simpler) {
            *best = trace_back(walk, end);
        }
    }
}

static size_t hardest_hour(const struct stow_cycle_problem *problem)
{
    size_t hardest = 0;
    size_t fewest = SIZE_MAX;
    for (size_t hour = 0; hour < DAY; hour++) {
        size_t count = 0;
        for (size_t i = 0; i < problem->cluster_count; i++) {
            count += serves(problem, i, hour);
        }
        if (count < fewest) {
            fewest = count;
            hardest = hour;
        }
    }
    return hardest;
}

/* Some period holds the hardest hour, so it is enough to start from each such period's start. */
struct stow_cycle stow_cheapest_cycle(const struct stow_cycle_problem *problem,
                                      struct stow_arena *arena)
{
    struct stow_cycle best = {.usd_per_day = INFINITY};
    struct walk walk = {problem, 0, STOW_NEW(arena, struct step, step_count(problem))};
    size_t hardest = hardest_hour(problem);
    for (size_t cluster = 0; cluster < problem->cluster_count; cluster++) {
        for (size_t back = 0; back < DAY && serves(problem, cluster, hardest + DAY - back);
             back++) {
            walk.first_hour = (hardest + DAY - back) % DAY;
            walk_from(&walk, cluster);
            keep_cheaper(&walk, cluster, &best);
        }
    }
    return best;
}
