#include "optimizer/placement/answer/advice.h"

static const struct stow_cost_centre *store_of(const struct stow_place_study *study,
                                               const struct stow_statement *statement,
                                               size_t region)
{
    return &statement->centres[stow_link_of(&study->problem->network, region, region)];
}

/* What a month costs in one region if no new object is ever read, and every read finds a copy. */
static double settled_usd(const struct stow_place_study *study, size_t region)
{
    const struct stow_cost_centre *store =
        store_of(study, stow_statement_of(study, &stow_keep_all_policy), region);
    struct stow_usage month = {.stored_byte_s =
                                   store->outcome.warm.end_bytes * STOW_SECONDS_PER_MONTH};
    stow_usage_add(&month, stow_hit_usage(&study->replay->warm_reads[region]),
                   STOW_SECONDS_PER_MONTH / store->outcome.warm.seconds);
    return stow_tariff_month_usd(&store->month_tariff, month);
}

/* What it adds if new objects keep coming as fast as they did, and each stays until break-even. */
static double growth_usd(const struct stow_place_study *study, size_t region)
{
    const struct stow_cost_centre *store =
        store_of(study, &study->statements[study->recommended], region);
    const struct stow_totals *warm = &store->outcome.warm;
    double even_s = stow_longest_break_even_s(&study->problem->network, region);
    if (!(store->month.stored_byte_s > 0) || !isfinite(even_s)) {
        return 0;
    }
    double added_bytes =
        warm->usage.put_bytes / warm->seconds * fmax(even_s - study->replay->span_s, 0);
    struct stow_usage month = store->month;
    month.stored_byte_s = (warm->end_bytes + added_bytes) * STOW_SECONDS_PER_MONTH;
    return fmax(stow_tariff_month_usd(&store->month_tariff, month) - store->outcome.usd_per_month,
                0);
}

static void say_range(const struct stow_place_study *study, struct stow_buffer *text, cJSON *advice)
{
    double usd = study->statements[study->recommended].total.usd_per_month;
    double low_usd = 0;
    double high_usd = usd;
    for (size_t region = 0; region < study->problem->network.count; region++) {
        low_usd += settled_usd(study, region);
        high_usd += growth_usd(study, region);
    }
    low_usd = fmin(low_usd, usd);
    stow_put_number(advice, "low_usd_per_month", low_usd);
    stow_put_number(advice, "high_usd_per_month", high_usd);
    stow_buffer_format(text,
                       " In the long run it could be anywhere from %s, with copies and no new "
                       "objects, to %s, if they keep coming.",
                       stow_usd_text(text->arena, low_usd), stow_usd_text(text->arena, high_usd));
}

void stow_put_place_advice(const struct stow_place_study *study, bool is_short,
                           struct stow_plan *plan)
{
    struct stow_arena *arena = plan->arena;
    const struct stow_place_policy *policy = stow_place_policies[study->recommended];
    const struct stow_cache_outcome *total = &study->statements[study->recommended].total;
    double today_usd = stow_statement_of(study, &stow_remote_policy)->total.usd_per_month;
    cJSON *advice = stow_put_object(plan->document, "advice");
    stow_put_text(advice, "action", policy->action);
    stow_put_number(advice, "size_bytes", total->warm.mean_bytes);
    stow_put_number(advice, "usd_per_month", total->usd_per_month);
    stow_put_number(advice, "today_usd_per_month", today_usd);
    struct stow_buffer text = stow_buffer_new(arena);
    stow_buffer_text(&text, policy->advice);
    if (study->problem->network.is_free && stow_is_timed(policy)) {
        stow_buffer_text(&text, " An object's last copy never expires.");
    }
    if (!isnan(total->usd_per_month)) {
        stow_buffer_format(&text, " Expect to pay %s a month",
                           stow_usd_text(arena, total->usd_per_month));
        if (policy->basis != &stow_remote_policy) {
            stow_buffer_format(&text, ", against %s with no copies",
                               stow_usd_text(arena, today_usd));
        }
        stow_buffer_format(
            &text, ". That is scaled from the trace's last %s, to leave out the cold start.",
            stow_duration_text(arena, total->warm.seconds));
        if (is_short) {
            say_range(study, &text, advice);
        }
    }
    stow_put_text(advice, "text", text.bytes);
}
