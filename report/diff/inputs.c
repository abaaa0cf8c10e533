/* Each plan is boiled down to named values, such as "orders: capacity_gib", and those are compared.
 */
#include "report/diff/parts.h"
#include "report/schedule.h"

enum side {
    OLD,
    NEW,
    SIDES
};

enum kind {
    NEED,
    PRICE,
    CHOICE
};

struct fact {
    enum kind kind;
    const char *subject; /* A workload, say; may be NULL. */
    const char *key;
    const cJSON *values[SIDES];
};

struct facts {
    struct stow_arena *arena;
    enum side side; /* The one being read. */
    struct stow_tally names;
    STOW_LIST(struct fact) list;
    bool has_needs[SIDES];
};

static void add_value(enum kind kind, const char *subject, const char *key, const cJSON *value,
                      struct facts *facts)
{
    if (!value || cJSON_IsNull(value)) {
        return;
    }
    const char *name = stow_format(facts->arena, "%d\n%s\n%s", kind, subject ? subject : "", key);
    size_t index = stow_tally_add(&facts->names, name, 0);
    if (index == facts->list.count) {
        struct fact fact = {.kind = kind, .subject = subject, .key = key};
        STOW_PUSH(facts->arena, &facts->list, fact);
    }
    facts->list.items[index].values[facts->side] = value;
    facts->has_needs[facts->side] |= kind == NEED;
}

/* An object gives a value for each of its keys, so that keys added later are compared too. */
static void add_tree(enum kind kind, const char *subject, const char *key, const cJSON *value,
                     struct facts *facts)
{
    if (!cJSON_IsObject(value)) {
        add_value(kind, subject, key, value, facts);
        return;
    }
    for (const cJSON *child = value->child; child; child = child->next) {
        /* A workload's name is its subject, and `each_copy` follows from its other keys. */
        if (key[0] ||
            !(stow_same(child->string, "name") || stow_same(child->string, "each_copy"))) {
            add_tree(kind, subject,
                     stow_format(facts->arena, "%s%s%s", key, key[0] ? "." : "", child->string),
                     child, facts);
        }
    }
}

static void add_keys(enum kind kind, const char *subject, struct stow_node node,
                     const char *const *keys, struct facts *facts)
{
    for (; *keys; keys++) {
        add_tree(kind, subject, *keys, stow_get(node, *keys).json, facts);
    }
}

/* `owner` is a plan, or a period of its schedule. */
static void add_machines(struct stow_node owner, const char *key, struct facts *facts)
{
    struct stow_saved_cluster cluster = stow_saved_cluster(owner);
    struct stow_tally types = stow_machine_counts(&cluster, facts->arena);
    for (size_t i = 0; i < types.entries.count; i++) {
        const cJSON *count =
            stow_json_own(facts->arena, cJSON_CreateNumber(types.entries.items[i].sum));
        add_value(CHOICE, types.entries.items[i].name, key, count, facts);
    }
}

/* The machines that the plan pays for, which under a schedule are not its fixed cluster's. */
static void add_billed_machines(struct stow_node plan, struct facts *facts)
{
    if (!stow_follows_schedule(plan)) {
        add_machines(plan, "machines", facts);
        return;
    }
    STOW_EACH (period, stow_get(stow_get(plan, "schedule"), "periods")) {
        add_machines(period, stow_format(facts->arena, "machines, %s", stow_period_text(period)),
                     facts);
    }
}

/* Each hour apart, so that only those that changed are listed. */
static void add_hourly_rates(struct stow_node workload, struct facts *facts)
{
    int hour = 0;
    STOW_EACH (rate, stow_get(workload, "requests_per_s_by_hour")) {
        const char *key = stow_format(facts->arena, "requests_per_s at %02d:00", hour++);
        add_value(NEED, stow_get_text(workload, "name"), key, rate.json, facts);
    }
}

static void add_cluster(struct stow_node plan, struct facts *facts)
{
    static const char *const need_keys[] = {"overhead", "zones",    "reads_stay_in_zone",
                                            "survives", "headroom", NULL};
    static const char *const growth_keys[] = {"percent_per_month", "requests_percent_per_month",
                                              "months", NULL};
    static const char *const price_keys[] = {"pricing", NULL};
    struct stow_node cluster = stow_get(plan, "cluster");
    STOW_EACH (workload, stow_get(cluster, "workloads")) {
        add_tree(NEED, stow_get_text(workload, "name"), "", workload.json, facts);
    }
    STOW_EACH (workload, stow_get(stow_get(plan, "schedule"), "workloads")) {
        add_hourly_rates(workload, facts);
    }
    add_keys(NEED, NULL, cluster, need_keys, facts);
    add_keys(NEED, "growth", stow_get(cluster, "growth"), growth_keys, facts);
    add_keys(PRICE, NULL, stow_get(stow_billed_cluster_owner(plan), "cluster"), price_keys, facts);
    add_billed_machines(plan, facts);
}

/* The answer of any planner that reads a trace. Each has only some of these keys. */
static void add_answer(struct stow_node answer, const char *name, struct facts *facts)
{
    static const char *const need_keys[] = {
        "origin",      "writes_from", "block_size_bytes", "pack_size_bytes",
        "budget_usd",  "payment",     "write_policy",     "cache_bytes",
        "block_bytes", "link",        "link_gbps",        "max_extra_cost_percent",
        NULL};
    static const char *const latency_keys[] = {"target_ms", NULL};
    static const char *const price_keys[] = {"rates", NULL};
    static const char *const trace_keys[] = {"reads",       "writes",     "deletes", "read_bytes",
                                             "write_bytes", "duration_s", NULL};
    static const char *const choice_keys[] = {"recommended", "storage_class", NULL};
    add_keys(NEED, name, answer, need_keys, facts);
    add_keys(NEED, name, stow_get(answer, "trace"), trace_keys, facts);
    add_keys(NEED, name, stow_get(answer, "memory_tier"), latency_keys, facts);
    add_keys(PRICE, name, answer, price_keys, facts);
    add_keys(CHOICE, name, answer, choice_keys, facts);
}

/* Any list in a plan whose entries have policies, so that a new planner is compared too. */
static void add_answers(struct stow_node plan, struct facts *facts)
{
    if (stow_has(plan, "policies")) {
        add_answer(plan, stow_get_text_or(plan, "kind", "cache"), facts);
    }
    for (const cJSON *list = plan.json->child; list; list = list->next) {
        if (!cJSON_IsArray(list) || !cJSON_GetObjectItemCaseSensitive(list->child, "policies")) {
            continue;
        }
        STOW_EACH (answer, stow_get(plan, list->string)) {
            /* Names are unique only within a list. */
            const char *name = stow_get_text_or(answer, "name", "cache");
            bool is_cache = stow_same(list->string, "caches");
            add_answer(answer,
                       is_cache ? name : stow_format(facts->arena, "%s (%s)", name, list->string),
                       facts);
        }
    }
}

/* A region can be listed twice, for machines and for storage, and neither may hide the other. */
static void add_price_lists(struct stow_node plan, struct facts *facts)
{
    static const char *const source_keys[] = {"as_of", "origin", NULL};
    struct stow_tally regions = {.arena = facts->arena};
    STOW_EACH (source, stow_get(plan, "prices")) {
        const char *region = stow_get_text_or(source, "region", "given prices");
        size_t index = stow_tally_add(&regions, region, 1);
        double count = regions.entries.items[index].sum;
        const char *subject =
            count > 1 ? stow_format(facts->arena, "%s (list %.0f)", region, count) : region;
        add_keys(PRICE, subject, source, source_keys, facts);
    }
}

static void add_plan(struct stow_node plan, struct facts *facts)
{
    static const char *const plan_keys[] = {"region", NULL};
    static const char *const schedule_keys[] = {"recommended", NULL};
    static const char *const level_keys[] = {"capacity", "rate", NULL};
    add_cluster(plan, facts);
    add_keys(CHOICE, "over the day", stow_get(plan, "schedule"), schedule_keys, facts);
    add_keys(CHOICE, "sized for", stow_get(stow_get(plan, "uncertainty"), "sized_for"), level_keys,
             facts);
    add_answers(plan, facts);
    add_keys(PRICE, NULL, plan, plan_keys, facts);
    add_price_lists(plan, facts);
}

/* cJSON_Compare() takes time that doubles with each level of nesting. */
static bool has_changed(const struct fact *fact, struct stow_arena *arena)
{
    struct stow_buffer texts[SIDES] = {stow_buffer_new(arena), stow_buffer_new(arena)};
    for (size_t side = 0; side < SIDES; side++) {
        if (fact->values[side]) {
            stow_json_print(fact->values[side], &texts[side]);
        }
    }
    return !stow_same(texts[OLD].bytes, texts[NEW].bytes);
}

static void put_change(const struct fact *fact, cJSON *changes)
{
    static const char *const kinds[] = {[NEED] = "need", [PRICE] = "price", [CHOICE] = "choice"};
    static const char *const sides[] = {[OLD] = "old", [NEW] = "new"};
    cJSON *entry = stow_put_object(changes, NULL);
    stow_put_text(entry, "kind", kinds[fact->kind]);
    stow_put_text(entry, "subject", fact->subject);
    stow_put_text(entry, "key", fact->key);
    for (size_t side = 0; side < SIDES; side++) {
        if (fact->values[side]) {
            stow_put_copy(entry, sides[side], fact->values[side]);
        } else {
            stow_put_text(entry, sides[side], NULL);
        }
    }
}

struct stow_input_changes stow_diff_inputs(struct stow_node old_plan, struct stow_node new_plan,
                                           cJSON *changes)
{
    struct stow_arena *arena = new_plan.source->arena;
    struct facts facts = {.arena = arena, .side = OLD, .names = {.arena = arena}};
    add_plan(old_plan, &facts);
    facts.side = NEW;
    add_plan(new_plan, &facts);

    struct stow_input_changes found = {.knows_needs = facts.has_needs[OLD] && facts.has_needs[NEW]};
    for (enum kind kind = found.knows_needs ? NEED : PRICE; kind <= CHOICE; kind++) {
        for (size_t i = 0; i < facts.list.count; i++) {
            const struct fact *fact = &facts.list.items[i];
            if (fact->kind == kind && has_changed(fact, arena)) {
                put_change(fact, changes);
                found.has_new_need |= kind == NEED;
                found.has_new_price_list |= kind == PRICE;
            }
        }
    }
    return found;
}
