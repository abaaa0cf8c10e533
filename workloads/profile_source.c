#include "workloads/profile_source.h"

#include <unistd.h>

#include "base/document.h"
#include "base/file.h"
#include "base/suggest.h"
#include "workloads/profile_model.h"

static const char *const builtin_names[] = {"modelled", NULL};

static bool load_file(struct stow_node choice, const char *name, const char *spec_path,
                      struct stow_profile *profile)
{
    struct stow_arena *arena = choice.source->arena;
    const char *path = stow_path_beside(arena, spec_path, name);
    if (access(path, F_OK) != 0) {
        struct stow_texts names = stow_texts_of(builtin_names);
        stow_node_fail(choice, NULL,
                       "is \"%s\", which is not a built-in profile, and there is no file %s; %s",
                       name, path, stow_suggest(arena, name, &names));
        return false;
    }
    struct stow_node root;
    bool loaded = stow_document_read(path, arena, &root, choice.source->err) &&
                  stow_profile_parse(root, profile);
    profile->name = name;
    return loaded;
}

bool stow_profile_load(struct stow_node choice, const char *spec_path,
                       const struct stow_pattern *stated, struct stow_profile *profile)
{
    if (cJSON_IsObject(choice.json)) {
        bool parsed = stow_profile_parse(choice, profile);
        profile->name = "inline";
        return parsed;
    }
    if (choice.json && !cJSON_IsString(choice.json)) {
        stow_node_expected(choice, NULL, "a built-in name, a path, or a profile written in place");
        return false;
    }
    const char *name = stow_get_text_or(choice, NULL, "modelled");
    if (!stow_same(name, "modelled")) {
        return load_file(choice, name, spec_path, profile);
    }
    struct stow_pattern pattern = *stated;
    stow_pattern_fill(&pattern, &stow_default_pattern);
    stow_profile_model(&pattern, choice.source->arena, profile);
    return true;
}
