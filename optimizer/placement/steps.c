#include "optimizer/placement/steps.h"

struct stow_steps {
    const struct stow_place_problem *problem;
    struct stow_accesses *source;
    const struct stow_copy_access *batch;
    size_t left;
    struct stow_slots versions; /* By copy. */
    size_t copy_count;
    uint8_t *first_regions; /* By object, plus one. */
};

struct stow_steps *stow_steps_start(const struct stow_place_problem *problem,
                                    struct stow_arena *arena, struct stow_error *err)
{
    struct stow_steps *steps = STOW_NEW(arena, struct stow_steps, 1);
    *steps = (struct stow_steps){
        .problem = problem,
        .source = stow_accesses_start(problem->trace, problem->accesses, arena, err),
        .versions = {.arena = arena},
        .first_regions = STOW_NEW(arena, uint8_t, stow_trace_facts(problem->trace)->object_count),
    };
    return steps;
}

/* The blocks of one object share it. */
static uint8_t unwritten_home(struct stow_steps *steps, const struct stow_step *step)
{
    if (steps->problem->network.origin != STOW_NO_REGION) {
        return (uint8_t)steps->problem->network.origin;
    }
    uint8_t *first = &steps->first_regions[step->access->object];
    if (*first == 0) {
        *first = (uint8_t)(step->region + 1);
    }
    return (uint8_t)(*first - 1);
}

static struct stow_version next_version(struct stow_steps *steps, const struct stow_step *step)
{
    const struct stow_copy_access *access = step->access;
    struct stow_version version = step->before;
    if (access->kind == STOW_ACCESS_DROP) {
        version.is_live = false;
        version.bytes = 0;
        version.born_s = access->time_s; /* No later version is older. */
        version.is_uploaded = access->is_upload;
        if (access->is_upload) {
            version.home = (uint8_t)step->region;
            version.is_known = true;
        }
        return version;
    }
    if (!version.is_known) {
        version.home = unwritten_home(steps, step);
    }
    if (access->kind == STOW_ACCESS_WRITE) {
        version.home = (uint8_t)step->region;
        version.bytes = 0;
    }
    /* A read shows that the data has been there since the trace began; but after a delete, only
     * that it is there now. */
    bool was_deleted = !version.is_live && !version.is_uploaded && version.born_s > 0;
    if (!stow_is_read(access) || was_deleted) {
        version.born_s = access->time_s;
    }
    version.bytes = version.bytes > access->bytes ? version.bytes : access->bytes;
    version.is_live = true;
    version.is_uploaded = false;
    version.is_known = true;
    return version;
}

bool stow_steps_next(struct stow_steps *steps, struct stow_step *step)
{
    if (steps->left == 0 && !stow_accesses_next(steps->source, &steps->batch, &steps->left)) {
        return false;
    }
    step->next = steps->batch + (steps->left > 1 ? 1 : 0);
    step->coming = steps->batch + (steps->left > 2 ? 2 : 0);
    stow_slot_prefetch(&steps->versions, step->coming->copy);
    const struct stow_copy_access *access = steps->batch++;
    steps->left--;
    if (access->copy >= steps->copy_count) {
        steps->copy_count = (size_t)access->copy + 1;
    }
    struct stow_version *version = STOW_SLOT(&steps->versions, struct stow_version, access->copy);
    step->access = access;
    step->region = steps->problem->site_regions[access->site];
    step->before = *version;
    step->after = next_version(steps, step);
    *version = step->after;
    return true;
}

struct stow_access_counts stow_steps_counts(const struct stow_steps *steps)
{
    return stow_accesses_counts(steps->source);
}

size_t stow_steps_copy_count(const struct stow_steps *steps)
{
    return steps->copy_count;
}

struct stow_version stow_steps_version(struct stow_steps *steps, uint32_t copy)
{
    return *STOW_SLOT(&steps->versions, struct stow_version, copy);
}

static void hold(struct stow_account *account, const struct stow_version *version, double time_s,
                 double sign)
{
    if (version->is_live) {
        stow_ledger_hold(account->ledgers[version->home], time_s,
                         sign * stow_billed_bytes(account->network, version->home, version->bytes));
    }
}

void stow_enter_first_copy(struct stow_account *account, const struct stow_step *step)
{
    const struct stow_copy_access *access = step->access;
    const struct stow_version *after = &step->after;
    if (stow_is_read(access) && step->before.is_live && after->bytes == step->before.bytes) {
        return;
    }
    double since_s = stow_is_read(access) ? after->born_s : access->time_s;
    hold(account, &step->before, since_s, -1);
    hold(account, after, since_s, 1);
    if (stow_is_read(access) || !after->is_live) {
        return;
    }
    struct stow_demand written = {.puts = 1, .bytes = after->bytes};
    stow_usage_add(stow_ledger_at(account->ledgers[after->home], since_s), stow_put_usage(&written),
                   1);
    if (step->region != after->home) {
        stow_account_fetch(account, step->region, after->home, since_s,
                           (struct stow_fetched){.bytes = access->asked_bytes});
    }
}
