/* bytes.h: finding a byte among sixteen at once. */
#ifndef STOW_BASE_BYTES_H
#define STOW_BASE_BYTES_H

#ifdef __SSE2__
#include <emmintrin.h>
#endif

enum {
    STOW_SCAN_BYTES = 16
};

/* Bit i is set where bytes[i] is `byte`. All STOW_SCAN_BYTES must be readable. */
static inline unsigned stow_places_of_portably(const char *bytes, char byte)
{
    unsigned places = 0;
    for (unsigned i = 0; i < STOW_SCAN_BYTES; i++) {
        places |= (unsigned)(bytes[i] == byte) << i;
    }
    return places;
}

/* The same. Every x86-64 processor has SSE2, so there is nothing to choose at run time. */
static inline unsigned stow_places_of(const char *bytes, char byte)
{
#ifdef __SSE2__
    __m128i block = _mm_loadu_si128((const __m128i *)bytes);
    return (unsigned)_mm_movemask_epi8(_mm_cmpeq_epi8(block, _mm_set1_epi8(byte)));
#else
    return stow_places_of_portably(bytes, byte);
#endif
}

#endif
