#include "optimizer/cache/answer/outcome.h"

#include <math.h>

#include "optimizer/trace_section.h"

#define FEWEST_READS_TO_JUDGE 20
#define LEAST_SHARE_OF_HALF 0.1

struct stow_cache_outcome stow_outcome_of(const struct stow_ledger *ledger)
{
    return (struct stow_cache_outcome){
        .whole = stow_ledger_totals(ledger, 0, STOW_PERIODS),
        .warm = stow_ledger_totals(ledger, STOW_FIRST_WARM_PERIOD, STOW_PERIODS),
        .usd_per_month = ledger->span_s > 0 ? 0 : NAN,
    };
}

void stow_outcome_charge(struct stow_cache_outcome *outcome, const struct stow_ledger *ledger,
                         const struct stow_tariff *tariff)
{
    struct stow_usage usage = stow_ledger_totals(ledger, 0, STOW_PERIODS).usage;
    stow_bill_add(&outcome->bill, stow_tariff_bill(tariff, usage, ledger->span_s));
    outcome->usd_per_month += stow_tariff_month_usd(tariff, stow_ledger_month(ledger));
}

double stow_share_of(double part, double whole)
{
    return whole > 0 ? fmin(fmax(part / whole, 0), 1) : NAN;
}

cJSON *stow_put_outcome(cJSON *policies, const char *name, const char *summary,
                        const struct stow_cache_outcome *outcome, const struct stow_demand *asked)
{
    cJSON *entry = stow_put_object(policies, NULL);
    const struct stow_usage *usage = &outcome->whole.usage;
    stow_put_text(entry, "name", name);
    stow_put_text(entry, "summary", summary);
    stow_put_bill(entry, outcome->bill);
    stow_put_number(entry, "usd_per_month", outcome->usd_per_month);
    stow_put_number(entry, "hit_ratio", stow_share_of(usage->hits, asked->reads));
    stow_put_number(entry, "byte_hit_ratio", stow_share_of(usage->hit_bytes, asked->asked_bytes));
    stow_put_number(entry, "mean_size_bytes", outcome->whole.mean_bytes);
    stow_put_number(entry, "peak_size_bytes", outcome->whole.peak_bytes);
    return entry;
}

void stow_warn_of_accesses(const struct stow_trace *trace, const struct stow_access_counts *counts,
                           struct stow_plan *plan)
{
    const struct stow_trace_facts *facts = stow_trace_facts(trace);
    if (facts->reads == 0) {
        stow_plan_warn(plan, "The trace has no reads, so no copy could save anything.");
    } else if (facts->read_bytes == 0) {
        stow_plan_warn(plan, "The trace's reads move no bytes, so only requests are priced.");
    }
    stow_warn_of_edge_hits(counts->edge_hits, plan);
    if (counts->uploaded_parts > 0) {
        stow_plan_warn(
            plan,
            "The log has %s, and gives such an object's size only when it is read. No "
            "policy copies it before then, so replicating writes may cost more than shown.",
            stow_count_text(plan->arena, counts->uploaded_parts, "uploaded part"));
    }
    if (counts->guessed_block_size) {
        stow_plan_warn(plan, "The trace does not say where each object ends, so a miss fetches a "
                             "full block. That overstates the cost of caching objects smaller "
                             "than one; try a smaller block size.");
    }
}

bool stow_put_month(double span_s, double break_even_s, struct stow_plan *plan)
{
    /* The first half fills a cache whose TTL is the break-even time, and the second measures it. */
    double settles_after_s = 2 * break_even_s;
    bool is_short = span_s == 0 || (isfinite(settles_after_s) && span_s < settles_after_s);
    cJSON *month = stow_put_object(plan->document, "month");
    stow_put_number(month, "left_out_s", span_s / 2);
    stow_put_number(month, "scaled_from_s", span_s / 2);
    stow_put_bool(month, "is_short", is_short);
    stow_put_number(month, "settles_after_s", settles_after_s);
    struct stow_arena *arena = plan->arena;
    if (span_s == 0) {
        stow_plan_warn(plan, "The trace is too short for a monthly cost: all its requests have the "
                             "same time. The total leaves it out.");
    } else if (is_short) {
        stow_plan_warn(plan,
                       "The trace is short: it spans %s, and break-even is %s. It cannot show "
                       "what keeping copies that long would cost; a log of %s would settle it.",
                       stow_duration_text(arena, span_s), stow_duration_text(arena, break_even_s),
                       stow_duration_text(arena, settles_after_s));
    }
    return is_short;
}

void stow_warn_of_uneven_halves(double span_s, double reads, double warm_reads,
                                struct stow_plan *plan)
{
    double lesser_share = fmin(warm_reads, reads - warm_reads) / reads;
    if (span_s > 0 && reads >= FEWEST_READS_TO_JUDGE && lesser_share < LEAST_SHARE_OF_HALF) {
        stow_plan_warn(plan,
                       "Only %s of the reads lie in the %s half of the trace's %s, so a month "
                       "scaled from the second half may be far off. Look for stray times, or pick "
                       "a steady stretch with the options from and until.",
                       stow_percent_text(plan->arena, fmax(lesser_share, 0)),
                       warm_reads < reads / 2 ? "second" : "first",
                       stow_duration_text(plan->arena, span_s));
    }
}
