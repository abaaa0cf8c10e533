#include "base/span.h"

#include <endian.h>

struct stow_span stow_take_until(struct stow_span *rest, char separator)
{
    const char *found = rest->length > 0 ? memchr(rest->bytes, separator, rest->length) : NULL;
    struct stow_span part = {rest->bytes, found ? (size_t)(found - rest->bytes) : rest->length};
    *rest = stow_span_after(*rest, part.length + (found ? 1 : 0));
    return part;
}

struct stow_span stow_take_word(struct stow_span *rest)
{
    stow_skip_blanks(rest);
    struct stow_span word = {rest->bytes, 0};
    while (word.length < rest->length && !stow_is_blank(word.bytes[word.length])) {
        word.length++;
    }
    *rest = stow_span_after(*rest, word.length);
    return word;
}

/* All in one word: neighbouring digits are joined into pairs, then fours, then the eight. */
static bool read_eight_digits(const char *bytes, uint64_t *value)
{
    const uint64_t ones = 0x0101010101010101U;
    uint64_t word = 0;
    memcpy(&word, bytes, sizeof word);
    word = le64toh(word) ^ ones * '0';
    if ((word | (word + ones * 6)) & ones * 0xF0) {
        return false;
    }
    word = (word * 10 + (word >> 8)) & 0x00FF00FF00FF00FFU;
    word = (word * 100 + (word >> 16)) & 0x0000FFFF0000FFFFU;
    *value = (word * 10000 + (word >> 32)) & UINT32_MAX;
    return true;
}

bool stow_take_whole(struct stow_span *rest, uint64_t *value)
{
    const size_t safe_digits = 19; /* So many cannot overflow. */
    uint64_t sum = 0;
    size_t at = rest->length >= 8 && read_eight_digits(rest->bytes, &sum) ? 8 : 0;
    size_t safe_end = rest->length < safe_digits ? rest->length : safe_digits;
    for (; at < safe_end && stow_is_digit(rest->bytes[at]); at++) {
        sum = sum * 10 + (unsigned)(rest->bytes[at] - '0');
    }
    for (; at < rest->length && stow_is_digit(rest->bytes[at]); at++) {
        if (__builtin_mul_overflow(sum, 10U, &sum) ||
            __builtin_add_overflow(sum, (unsigned)(rest->bytes[at] - '0'), &sum)) {
            return false;
        }
    }
    *value = sum;
    *rest = stow_span_after(*rest, at);
    return at > 0;
}

bool stow_span_whole(struct stow_span span, uint64_t *value)
{
    return stow_take_whole(&span, value) && span.length == 0;
}

bool stow_span_contains(struct stow_span span, const char *text)
{
    return span.length > 0 && memmem(span.bytes, span.length, text, strlen(text)) != NULL;
}

bool stow_span_among(struct stow_span span, const char *const *names)
{
    for (; *names; names++) {
        if (stow_span_is_like(span, *names)) {
            return true;
        }
    }
    return false;
}

struct stow_span stow_span_join(struct stow_span left, char joint, struct stow_span right,
                                struct stow_buffer *room)
{
    size_t length = left.length + 1 + right.length;
    if (length > room->capacity) {
        room->bytes = stow_reserve(room->arena, room->bytes, length, 1, &room->capacity);
    }
    char *to = left.length > 0 ? mempcpy(room->bytes, left.bytes, left.length) : room->bytes;
    *to++ = joint;
    if (right.length > 0) {
        memcpy(to, right.bytes, right.length);
    }
    return (struct stow_span){room->bytes, length};
}

char *stow_span_text(struct stow_arena *arena, struct stow_span span)
{
    return stow_text_copy(arena, span.length > 0 ? span.bytes : "", span.length);
}
