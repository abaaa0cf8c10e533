#include "report/schedule.h"

bool stow_follows_schedule(struct stow_node plan)
{
    return stow_same(stow_get_text_or(stow_get(plan, "schedule"), "recommended", NULL), "schedule");
}

static int first_hour_of(struct stow_node period)
{
    return (int)stow_get_number(period, "first_hour", STOW_WHOLE(0, STOW_DAY_HOURS - 1));
}

static int hours_of(struct stow_node period)
{
    return (int)stow_get_number(period, "hours", STOW_WHOLE(1, STOW_DAY_HOURS));
}

const char *stow_period_text(struct stow_node period)
{
    int first = first_hour_of(period);
    return stow_format(period.source->arena, "%02d:00 to %02d:00", first,
                       (first + hours_of(period)) % STOW_DAY_HOURS);
}

struct stow_node stow_period_at(struct stow_node schedule, int hour)
{
    STOW_EACH (period, stow_get(schedule, "periods")) {
        if ((hour + STOW_DAY_HOURS - first_hour_of(period)) % STOW_DAY_HOURS < hours_of(period)) {
            return period;
        }
    }
    return (struct stow_node){.source = schedule.source};
}

struct stow_node stow_billed_cluster_owner(struct stow_node plan)
{
    return stow_follows_schedule(plan) ? stow_period_at(stow_get(plan, "schedule"), 0) : plan;
}
