#include "base/embedded.h"

#include <string.h>

const struct stow_embedded *stow_embedded_find(const char *path)
{
    for (const struct stow_embedded *file = stow_embedded_files; file->path; file++) {
        if (stow_same(file->path, path)) {
            return file;
        }
    }
    return NULL;
}

struct stow_texts stow_embedded_names(struct stow_arena *arena, const char *folder)
{
    const char *prefix = stow_format(arena, "%s/", folder);
    struct stow_texts names = {0};
    for (const struct stow_embedded *file = stow_embedded_files; file->path; file++) {
        if (stow_starts_with(file->path, prefix) && stow_ends_with(file->path, ".json")) {
            const char *name = file->path + strlen(prefix);
            STOW_PUSH(arena, &names, stow_text_copy(arena, name, strlen(name) - strlen(".json")));
        }
    }
    return names;
}
