#include "report/wording.h"

#include <ctype.h>
#include <string.h>

static const char *with_first(struct stow_arena *arena, const char *text, int (*change)(int))
{
    char *copy = stow_text_copy(arena, text, strlen(text));
    copy[0] = (char)change((unsigned char)copy[0]);
    return copy;
}

const char *stow_mid_sentence(struct stow_arena *arena, const char *text)
{
    return with_first(arena, text, tolower);
}

const char *stow_capitalised(struct stow_arena *arena, const char *text)
{
    return with_first(arena, text, toupper);
}

const char *stow_counts_text(const struct stow_tally *counts)
{
    struct stow_buffer text = stow_buffer_new(counts->arena);
    for (size_t i = 0; i < counts->entries.count; i++) {
        const struct stow_tally_entry *entry = &counts->entries.items[i];
        stow_buffer_format(&text, "%s%s × %s", i > 0 ? ", " : "",
                           stow_number_text(counts->arena, entry->sum), entry->name);
    }
    return text.bytes;
}

const char *stow_volume_text(struct stow_arena *arena, const struct stow_saved_volume *volume)
{
    if (volume->is_local) {
        return "local disks";
    }
    return stow_format(arena, "%s %s GiB", volume->type, stow_number_text(arena, volume->size_gib));
}
