#include "report/policies.h"

#include "report/saved.h"

struct stow_node stow_find_policy(struct stow_node answer, const char *name)
{
    STOW_EACH (policy, stow_get_array(answer, "policies")) {
        if (stow_same(stow_get_text(policy, "name"), name)) {
            return policy;
        }
    }
    return (struct stow_node){.source = answer.source};
}

struct stow_node stow_named_policy(struct stow_node answer, const char *name)
{
    struct stow_node policy = stow_find_policy(answer, name);
    if (!policy.json) {
        stow_node_fail(answer, "policies", "has no policy named \"%s\"", name);
    }
    return policy;
}

struct stow_node stow_recommended_policy(struct stow_node answer)
{
    struct stow_node policy = stow_find_policy(answer, stow_get_text(answer, "recommended"));
    if (!policy.json) {
        stow_node_expected(answer, "recommended", "the name of one of the policies");
    }
    return policy;
}

double stow_mean_latency_ms(struct stow_node policy)
{
    return stow_needed_figure(policy, "mean_latency_ms");
}
