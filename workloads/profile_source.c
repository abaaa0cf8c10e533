#include "workloads/profile_source.h"

#include <unistd.h>

#include "base/document.h"
#include "base/file.h"
#include "base/suggest.h"
#include "workloads/profile_builtin.h"
#include "workloads/profile_cautions.h"
#include "workloads/profile_model.h"

static const char default_name[] = "modelled";

static bool load_document(struct stow_node document, const char *name,
                          const struct stow_pattern *stated, struct stow_profile *profile)
{
    struct stow_arena *arena = document.source->arena;
    if (!stow_profile_parse(document, profile)) {
        return false;
    }
    profile->name = name;
    struct stow_point_tally tally = {0};
    stow_caution_modelled(arena, profile);
    stow_caution_other_pattern(stated, arena, profile);
    stow_caution_from_document(document, arena, &tally, profile);
    stow_caution_unsettled(&tally, arena, profile);
    return stow_node_ok(document);
}

static bool load_file(struct stow_node choice, const char *name, const char *spec_path,
                      const struct stow_pattern *stated, struct stow_profile *profile)
{
    struct stow_arena *arena = choice.source->arena;
    const char *path = stow_path_beside(arena, spec_path, name);
    if (access(path, F_OK) != 0) {
        struct stow_texts names = stow_measured_profile_names(arena);
        STOW_PUSH(arena, &names, "modelled");
        stow_node_fail(choice, NULL,
                       "is \"%s\", which is not a built-in profile, and there is no file %s; %s",
                       name, path, stow_suggest(arena, name, &names));
        return false;
    }
    struct stow_node root;
    return stow_document_read(path, arena, &root, choice.source->err) &&
           load_document(root, name, stated, profile);
}

bool stow_profile_load(struct stow_node choice, const char *spec_path,
                       const struct stow_pattern *stated, struct stow_profile *profile)
{
    struct stow_arena *arena = choice.source->arena;
    if (cJSON_IsObject(choice.json)) {
        return load_document(choice, "inline", stated, profile);
    }
    if (choice.json && !cJSON_IsString(choice.json)) {
        stow_node_expected(choice, NULL, "a built-in name, a path, or a profile written in place");
        return false;
    }
    const char *name = stow_get_text_or(choice, NULL, default_name);
    struct stow_pattern pattern = *stated;
    stow_pattern_fill(&pattern, &stow_default_pattern);
    if (stow_same(name, "modelled")) {
        stow_profile_model(&pattern, arena, profile);
        stow_caution_modelled(arena, profile);
        return true;
    }
    struct stow_texts measured = stow_measured_profile_names(arena);
    if (stow_texts_contain(&measured, name)) {
        return stow_measured_profile(name, &pattern, arena, profile, choice.source->err);
    }
    return load_file(choice, name, spec_path, stated, profile);
}
