#include "optimizer/studies/schedule/cycle.h"

#include <math.h>

#include "base/random.h"
#include "tests/support/unit.h"

enum {
    DAY = STOW_HOURS_PER_DAY,
    CLUSTERS = 3,
    PAIRS = CLUSTERS * CLUSTERS,
    MOST_CHANGES = 4
};

struct sample {
    double usd_per_hour[CLUSTERS];
    uint32_t served_hours[CLUSTERS];
    double move_hours[PAIRS];
    double move_usd[PAIRS];
    struct stow_cycle_problem problem;
};

/* Dearer clusters serve more hours, but not always those of cheaper ones. */
static void draw_sample(uint64_t seed, struct sample *sample)
{
    struct stow_random random = {seed};
    for (size_t i = 0; i < CLUSTERS; i++) {
        sample->usd_per_hour[i] = (double)i + stow_random_share(&random);
        sample->served_hours[i] = 0;
        for (size_t hour = 0; hour < DAY; hour++) {
            bool serves = stow_random_share(&random) < 0.7 + 0.14 * (double)i;
            sample->served_hours[i] |= (uint32_t)serves << hour;
        }
    }
    for (size_t i = 0; i < PAIRS; i++) {
        sample->move_hours[i] = (double)stow_random_below(&random, 9) / 2;
        sample->move_usd[i] = 3 * stow_random_share(&random);
    }
    sample->problem = (struct stow_cycle_problem){
        CLUSTERS,           sample->usd_per_hour, sample->served_hours,
        sample->move_hours, sample->move_usd,     2 + seed % (MOST_CHANGES - 1)};
}

/* Straight from the rules; infinite for a cycle that breaks one. */
static double usd_of(const struct sample *sample, const struct stow_period *periods, size_t count)
{
    double usd = 0;
    for (size_t i = 0; i < count; i++) {
        const struct stow_period *next = &periods[(i + 1) % count];
        size_t cluster = periods[i].cluster;
        size_t hours = (next->first_hour + DAY - periods[i].first_hour) % DAY;
        size_t move = cluster * CLUSTERS + next->cluster;
        if (next->cluster == cluster || sample->move_hours[move] > (double)hours) {
            return INFINITY;
        }
        for (size_t hour = periods[i].first_hour; hour < periods[i].first_hour + hours; hour++) {
            if (!((sample->served_hours[cluster] >> (hour % DAY)) & 1)) {
                return INFINITY;
            }
        }
        usd += (double)hours * sample->usd_per_hour[cluster] + sample->move_usd[move];
    }
    return usd;
}

static double try_everything(const struct sample *sample, struct stow_period *periods, size_t count)
{
    double least = count >= 2 ? usd_of(sample, periods, count) : INFINITY;
    size_t first_hour = count > 0 ? periods[count - 1].first_hour + 1 : 0;
    for (size_t hour = first_hour; hour < DAY && count < sample->problem.most_changes; hour++) {
        for (size_t cluster = 0; cluster < CLUSTERS; cluster++) {
            periods[count] = (struct stow_period){.first_hour = hour, .cluster = cluster};
            least = fmin(least, try_everything(sample, periods, count + 1));
        }
    }
    return least;
}

static void finds_the_cheapest_of_all_cycles(void **state)
{
    size_t feasible = 0;
    for (uint64_t seed = 0; seed < 60; seed++) {
        struct sample sample;
        draw_sample(seed, &sample);
        struct stow_period periods[MOST_CHANGES];
        double least = try_everything(&sample, periods, 0);
        struct stow_cycle cycle = stow_cheapest_cycle(&sample.problem, *state);
        if (isinf(least)) {
            assert_int_equal(cycle.period_count, 0);
            continue;
        }
        feasible++;
        assert_in_range(cycle.period_count, 2, sample.problem.most_changes);
        assert_true(fabs(cycle.usd_per_day - least) < 1e-9);
        assert_true(fabs(usd_of(&sample, cycle.periods, cycle.period_count) - least) < 1e-9);
    }
    assert_in_range(feasible, 30, 59);
}

int main(void)
{
    const struct CMUnitTest tests[] = {ARENA_TEST(finds_the_cheapest_of_all_cycles)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
