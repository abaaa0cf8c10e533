#include "cli/planners.h"

#include "cli/asking.h"
#include "cli/output.h"
#include "cli/tiers.h"

enum {
    MOST_ENTRIES = 200
};

const struct stow_command *const stow_latency_commands[] = {
    &stow_tiers_command, &stow_racks_command, &stow_prefetch_command, NULL};

void stow_run_planner(const struct stow_call *call, const struct stow_planner *planner)
{
    struct stow_plan plan = stow_plan_new(call->arena, planner->kind);
    struct stow_asking asking = {.call = call, .plan = &plan, .section = plan.document};
    if (planner->answer(&asking)) {
        stow_emit(call, plan.document);
    }
}

/* Before any trace is read, so that a mistyped key in the last entry is found at once. */
static bool check_entries(struct stow_node list, const struct stow_planner *planner)
{
    if (stow_node_count(list) > MOST_ENTRIES) {
        stow_node_fail(list, NULL, "has %zu entries; the limit is %d", stow_node_count(list),
                       MOST_ENTRIES);
    }
    struct stow_texts names = {0};
    STOW_EACH (entry, list) {
        stow_node_allow(entry, planner->keys);
        const char *name = stow_get_text(entry, "name");
        if (stow_texts_contain(&names, name)) {
            stow_node_expected(entry, "name", "a name that no earlier entry has");
        }
        STOW_PUSH(list.source->arena, &names, name);
    }
    return stow_node_ok(list);
}

bool stow_plan_entries(const struct stow_call *call, const struct stow_spec *spec,
                       const struct stow_planner *planner, struct stow_plan *plan)
{
    struct stow_node list = stow_get(spec->root, planner->kind);
    if (!check_entries(list, planner) || stow_node_count(list) == 0) {
        return stow_node_ok(list);
    }
    cJSON *sections = stow_put_array(plan->document, planner->kind);
    STOW_EACH (entry, list) {
        struct stow_asking asking = {
            call, spec, entry, stow_get_text(entry, "name"), plan, stow_put_object(sections, NULL)};
        if (!planner->answer(&asking)) {
            return false;
        }
    }
    return stow_node_ok(list);
}
