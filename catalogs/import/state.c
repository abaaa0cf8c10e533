#include "catalogs/import/state.h"

#include "base/random.h"

static uint64_t mix_in(uint64_t key, const char *text)
{
    for (; text && *text; text++) {
        key = stow_mix(key + (unsigned char)stow_small_letter(*text));
    }
    return stow_mix(key + 1);
}

uint64_t stow_key_of(const char *first, const char *second, const char *third)
{
    return mix_in(mix_in(mix_in(0, first), second), third);
}

void stow_import_warn(struct stow_import *import, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    const char *warning = stow_format_list(import->arena, format, values);
    va_end(values);
    stow_texts_add_once(import->arena, &import->warnings, warning);
}

const char *stow_tally_date(const struct stow_tally *tally)
{
    return tally->oldest_publication ? tally->oldest_publication : tally->newest_start;
}

const char *stow_some_of(struct stow_arena *arena, const struct stow_texts *names, size_t most)
{
    if (names->count <= most) {
        return stow_join(arena, names, ", ");
    }
    struct stow_texts first = {.items = names->items, .count = most};
    return stow_format(arena, "%s and %zu more", stow_join(arena, &first, ", "),
                       names->count - most);
}
