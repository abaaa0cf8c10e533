#include "optimizer/cache/answer/advice.h"

#define NOTABLY_CHEAPER 0.9

struct wording {
    const char *action;
    const char *sentence;
};

struct range {
    double low_usd;
    double high_usd;
};

/* NAN if it is absent or null. */
static double setting(const cJSON *entry, const char *key)
{
    return cJSON_GetNumberValue(cJSON_GetObjectItemCaseSensitive(entry, key));
}

static const char *ttl_text(struct stow_arena *arena, double ttl_s)
{
    return isfinite(ttl_s) ? stow_duration_text(arena, ttl_s) : "good";
}

static const char *days_text(struct stow_arena *arena, double days)
{
    return stow_count_text(arena, days, "day");
}

/* No TTL beyond the trace's span has been put to the test. */
static const char *keeping_text(struct stow_arena *arena, double ttl_s, double span_s)
{
    if (ttl_s == 0) {
        return "not at all";
    }
    return ttl_s > span_s ? stow_format(arena, "%s or more", stow_duration_text(arena, span_s))
                          : stow_duration_text(arena, ttl_s);
}

static struct wording learned_wording(const cJSON *entry, double span_s, struct stow_arena *arena)
{
    double first_s = setting(entry, "first_visit_ttl_s");
    double return_s = setting(entry, "return_visit_ttl_s");
    const char *first = keeping_text(arena, isnan(first_s) ? INFINITY : first_s, span_s);
    const char *typical = stow_format(arena, "%s after a first visit", first);
    if (isfinite(return_s)) {
        const char *later = keeping_text(arena, return_s, span_s);
        typical =
            stow_same(first, later)
                ? first
                : stow_format(arena, "%s, and %s once readers come back to it", typical, later);
    }
    return (struct wording){
        "Learn a TTL for each kind of read",
        stow_format(arena, "Keep each copy for a time learned from its own reads: typically %s.",
                    typical)};
}

static struct wording sized_wording(const cJSON *entry, struct stow_arena *arena)
{
    double bytes = setting(entry, "capacity_bytes");
    const char *size = isfinite(bytes) ? stow_size_text(arena, bytes) : "all that is read";
    const char *type =
        cJSON_GetStringValue(cJSON_GetObjectItemCaseSensitive(entry, "machine_type"));
    if (type) {
        return (struct wording){
            stow_format(arena, "Cache %s in memory", size),
            stow_format(arena,
                        "Cache in memory alone, resized as reads change: now %s, on %g x %s.", size,
                        setting(entry, "machines"), type)};
    }
    return (struct wording){
        stow_format(arena, "Keep the latest %s", size),
        stow_format(arena, "Keep the most recently read copies, resized as reads change: now %s.",
                    size)};
}

static struct wording timed_wording(const struct stow_policy *policy, const cJSON *entry,
                                    struct stow_arena *arena)
{
    double ttl_s = setting(entry, "ttl_s");
    const char *ttl = ttl_text(arena, ttl_s);
    if (policy == &stow_lifecycle_policy) {
        ttl = days_text(arena, setting(entry, "days"));
        return (struct wording){
            stow_format(arena, "Keep copies for %s", ttl),
            stow_format(arena,
                        "Keep each copy for %s after it is fetched. A bucket's lifecycle rule can "
                        "do that.",
                        ttl)};
    }
    if (ttl_s == 0) {
        return (struct wording){
            "Keep copies only when it pays",
            "Tune one TTL as reads change. At the trace's end it keeps nothing."};
    }
    const char *manner = policy->decide ? ", and tune that as reads change"
                                        : ", or longer where requests are most of a fetch's price";
    return (struct wording){
        stow_format(arena, "Keep copies for %s", ttl),
        stow_format(arena, "Keep each copy for %s after its last read%s.", ttl, manner)};
}

static struct wording wording_of(const struct stow_policy *policy, const cJSON *entry,
                                 double span_s, struct stow_arena *arena)
{
    if (policy == &stow_remote_policy) {
        return (struct wording){"Store no copies",
                                "Store no copies: on this trace, no way of keeping them pays."};
    }
    if (policy->is_mirror) {
        return (struct wording){"Keep a full copy", "Replicate all the data."};
    }
    if (policy == &stow_keep_all_policy) {
        return (struct wording){"Keep whatever is read",
                                "Keep a copy of whatever is read. Nothing expires, so the cache "
                                "and its cost grow as new objects are read."};
    }
    if (policy == &stow_learned_policy) {
        return learned_wording(entry, span_s, arena);
    }
    return cJSON_HasObjectItem(entry, "capacity_bytes") ? sized_wording(entry, arena)
                                                        : timed_wording(policy, entry, arena);
}

static double longest_seen_gap_s(const struct stow_replay *replay)
{
    const struct stow_reuses *gaps = &replay->at_end.gaps;
    for (size_t bin = gaps->end_bin; bin-- > 0;) {
        if (gaps->bins[bin].reads.copies > 0) {
            return fmin(stow_reuse_edge(bin), replay->span_s);
        }
    }
    return 0;
}

/* At best no new object is ever read, and every read finds a copy. At worst new objects keep coming
 * as fast as they did, and each stays for its whole TTL. */
static struct range monthly_range(const struct stow_cache_study *study, double ttl_s)
{
    const struct stow_replay *replay = study->replay;
    const struct stow_totals *warm = &study->outcomes[study->recommended].warm;
    double machines_usd = stow_hire_usd(&study->month_hire);

    struct stow_usage best = {0};
    double times = STOW_SECONDS_PER_MONTH / warm->seconds;
    stow_usage_add(&best, stow_hit_usage(&replay->at_end.gaps.reads), times);
    stow_usage_add(&best, stow_hit_usage(&replay->when_warm.gaps.reads), -times);
    best.stored_byte_s =
        stow_study_outcome(study, &stow_keep_all_policy)->warm.end_bytes * STOW_SECONDS_PER_MONTH;

    struct stow_usage worst = study->month;
    if (worst.stored_byte_s > 0) {
        double growth_bytes =
            warm->usage.put_bytes / warm->seconds * fmax(ttl_s - replay->span_s, 0);
        worst.stored_byte_s = (warm->end_bytes + growth_bytes) * STOW_SECONDS_PER_MONTH;
    }
    return (struct range){
        fmin(study->usd_per_month, stow_tariff_month_usd(study->tariff, best) + machines_usd),
        fmax(study->usd_per_month, stow_tariff_month_usd(study->tariff, worst) + machines_usd)};
}

/* Where the policy keeps copies for longer than the trace lasts, the trace has not tested it. */
static void qualify_wording(const struct stow_cache_study *study, double ttl_s,
                            struct wording *wording, struct stow_arena *arena)
{
    const struct stow_policy *policy = study->replay->rules[study->recommended].policy;
    double seen_s = longest_seen_gap_s(study->replay);
    bool is_by_time = policy == &stow_lifecycle_policy || policy == &stow_keep_all_policy ||
                      policy == &stow_break_even_policy;
    if (!is_by_time || ttl_s <= study->replay->span_s || seen_s == 0) {
        return;
    }
    const char *least = stow_duration_text(arena, seen_s);
    const char *most = policy == &stow_lifecycle_policy
                           ? days_text(arena, ttl_s / STOW_SECONDS_PER_DAY)
                           : stow_duration_text(arena, ttl_s);
    wording->action = stow_format(arena, "Keep copies for %s to %s", least, most);
    wording->sentence =
        stow_format(arena,
                    "Keep copies for between %s, the longest that a read in this trace waited, "
                    "and %s. The trace is too short to say where.",
                    least, most);
}

static void say_cost(const struct stow_cache_study *study, struct stow_buffer *text)
{
    struct stow_arena *arena = text->arena;
    const struct stow_totals *warm = &study->outcomes[study->recommended].warm;
    const struct stow_node_offer *offer = study->tier.offer;
    if (offer) {
        stow_buffer_format(text,
                           " Serve reads through %s of memory, on %g x %s, for a mean of %.3g ms.",
                           stow_size_text(arena, study->tier.size_bytes), offer->count,
                           offer->type->name, study->tier.mean_latency_ms);
    }
    if (isnan(study->usd_per_month)) {
        return;
    }
    stow_buffer_text(text, " Expect to");
    if (warm->mean_bytes > 0) {
        stow_buffer_format(text, " hold about %s and", stow_size_text(arena, warm->mean_bytes));
    }
    double today_usd = stow_study_outcome(study, &stow_remote_policy)->usd_per_month;
    stow_buffer_format(text, " pay %s a month, ", stow_usd_text(arena, study->usd_per_month));
    if (study->usd_per_month == today_usd) {
        stow_buffer_text(text, "as today.");
    } else {
        stow_buffer_format(text, "against %s today.", stow_usd_text(arena, today_usd));
    }
    stow_buffer_format(text,
                       " That is scaled from the trace's last %s, to leave out the cold start.",
                       stow_duration_text(arena, warm->seconds));
}

static void say_range(const struct stow_cache_study *study, double ttl_s, struct stow_buffer *text,
                      cJSON *advice)
{
    struct range range = monthly_range(study, ttl_s);
    stow_put_number(advice, "low_usd_per_month", range.low_usd);
    stow_put_number(advice, "high_usd_per_month", range.high_usd);
    stow_put_number(advice, "longest_seen_gap_s", longest_seen_gap_s(study->replay));
    stow_buffer_format(text,
                       " In the long run it could be anywhere from %s, with a cache and no new "
                       "objects, to %s, if they keep coming.",
                       stow_usd_text(text->arena, range.low_usd),
                       stow_usd_text(text->arena, range.high_usd));
}

/* The choice counts the cold start, and the monthly figure does not. */
static void warn_of_cheaper_month(const struct stow_cache_study *study, struct stow_plan *plan)
{
    const struct stow_replay *replay = study->replay;
    size_t cheapest = study->recommended;
    for (size_t i = 0; i < replay->policy_count; i++) {
        if (!replay->rules[i].policy->is_mirror &&
            study->outcomes[i].usd_per_month <
                study->outcomes[cheapest].usd_per_month * (1 - 1e-9)) {
            cheapest = i;
        }
    }
    const struct stow_cache_outcome *other = &study->outcomes[cheapest];
    if (!study->settings.latencies &&
        other->usd_per_month < NOTABLY_CHEAPER * study->usd_per_month) {
        stow_plan_warn(plan,
                       "%s costs less in the trace's second half (%s a month), but more over all "
                       "of it (%s against %s). A longer log would show which holds.",
                       replay->rules[cheapest].policy->name,
                       stow_usd_text(plan->arena, other->usd_per_month),
                       stow_usd_text(plan->arena, stow_bill_usd(other->bill)),
                       stow_usd_text(plan->arena, study->usd));
    }
}

void stow_put_advice(const struct stow_cache_study *study, const cJSON *entry, bool is_short,
                     struct stow_plan *plan)
{
    struct stow_arena *arena = plan->arena;
    const struct stow_policy *policy = study->replay->rules[study->recommended].policy;
    double ttl_s = setting(entry, "ttl_s");
    if (!isfinite(ttl_s)) {
        ttl_s = stow_large_break_even_s(&study->settings.route);
    }
    struct wording wording = wording_of(policy, entry, study->replay->span_s, arena);
    if (is_short && isfinite(ttl_s)) {
        qualify_wording(study, ttl_s, &wording, arena);
    }
    cJSON *advice = stow_put_object(plan->document, "advice");
    stow_put_text(advice, "action", wording.action);
    stow_put_number(advice, "size_bytes", study->outcomes[study->recommended].warm.mean_bytes);
    stow_put_number(advice, "usd_per_month", study->usd_per_month);
    stow_put_number(advice, "today_usd_per_month",
                    stow_study_outcome(study, &stow_remote_policy)->usd_per_month);
    struct stow_buffer text = stow_buffer_new(arena);
    stow_buffer_text(&text, wording.sentence);
    say_cost(study, &text);
    if (is_short && study->replay->span_s > 0) {
        say_range(study, ttl_s, &text, advice);
    }
    stow_put_text(advice, "text", text.bytes);
    warn_of_cheaper_month(study, plan);
}
