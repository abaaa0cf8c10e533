#include "workloads/pattern_source.h"

#include "base/document.h"
#include "workloads/spec.h"

bool stow_read_spec_patterns(const char *path, struct stow_arena *arena,
                             struct stow_pattern_list *list, struct stow_error *err)
{
    struct stow_node root;
    if (!stow_document_read(path, arena, &root, err) ||
        !stow_document_check_version(root, "stowage_spec")) {
        return false;
    }
    struct stow_node workloads = stow_get_array(root, "workloads");
    size_t count = stow_node_count(workloads);
    if (count == 0 || count > STOW_MOST_WORKLOADS) {
        stow_node_fail(workloads, NULL, "has %zu entries; expected 1 to %d", count,
                       STOW_MOST_WORKLOADS);
        return false;
    }
    *list = (struct stow_pattern_list){.patterns = STOW_NEW(arena, struct stow_pattern, count)};
    STOW_EACH (workload, workloads) {
        list->patterns[list->names.count] = stow_pattern_read(workload);
        STOW_PUSH(arena, &list->names, stow_get_text(workload, "name"));
    }
    return stow_ok(err);
}
