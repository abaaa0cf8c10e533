#include "optimizer/studies/stated.h"

#include <math.h>

#include "base/json.h"

void stow_check_stated_usd(struct stow_faults *faults, const char *what, double stated_usd,
                           double actual_usd)
{
    if (!(fabs(stated_usd - actual_usd) <= 0.005 + 1e-4 * fabs(actual_usd))) {
        stow_fault(faults, "%s is stated at %s, and comes to %s", what,
                   stow_usd_text(faults->arena, stated_usd),
                   stow_usd_text(faults->arena, actual_usd));
    }
}

void stow_take_faults(struct stow_faults *faults, const char *where,
                      const struct stow_faults *found)
{
    for (size_t i = 0; i < found->texts.count; i++) {
        stow_fault(faults, "%s: %s", where, found->texts.items[i]);
    }
}

bool stow_verify_cluster_of(const struct stow_terms *terms, struct stow_node holder,
                            struct stow_arena *arena, struct stow_verdict *verdict)
{
    cJSON *document = stow_json_new(arena);
    struct stow_node cluster = stow_get_object(holder, "cluster");
    if (!stow_node_ok(holder)) {
        return false;
    }
    stow_put_copy(document, "cluster", cluster.json);
    const struct stow_source *source = holder.source;
    return stow_verify(terms, stow_node_root(source->name, document, arena, source->err), arena,
                       verdict);
}
