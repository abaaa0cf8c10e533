#include "optimizer/cache/policies/one_ttl.h"

void stow_one_ttl_set(struct stow_rule *rule, double now_s, double ttl_s)
{
    stow_schedule_set(&rule->schedule, now_s, ttl_s, rule->arena);
}

bool stow_one_ttl_keeps(struct stow_rule *rule, const struct stow_trail *trail,
                        const struct stow_copy_access *use, bool is_held)
{
    (void)trail, (void)use, (void)is_held;
    return rule->schedule.latest.ttl_s > 0;
}

double stow_one_ttl_expiry_as_read_s(const struct stow_rule *rule, const struct stow_trail *trail,
                                     double put_s)
{
    (void)put_s;
    return trail->last_s + stow_schedule_ttl_at(&rule->schedule, trail->last_s);
}

double stow_one_ttl_expiry_at_once_s(const struct stow_rule *rule, const struct stow_trail *trail,
                                     double put_s)
{
    (void)put_s;
    return stow_schedule_expiry_s(&rule->schedule, trail->last_s);
}

void stow_one_ttl_describe(const struct stow_rule *rule, cJSON *entry)
{
    stow_put_number(entry, "ttl_s", rule->schedule.latest.ttl_s);
}
