#include "base/span.h"

#include "base/bytes.h"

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

bool stow_take_whole(struct stow_span *rest, uint64_t *value)
{
    const size_t safe_digits = 19; /* So many cannot overflow. */
    uint64_t sum = 0;
    bool fills_word =
        rest->length >= STOW_WORD_DIGITS && stow_read_digits(rest->bytes, STOW_WORD_DIGITS, &sum);
    size_t at = fills_word ? STOW_WORD_DIGITS : 0;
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
