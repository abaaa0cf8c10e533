#include "base/heap.h"

#include <assert.h>

void stow_heap_push(struct stow_heap *heap, struct stow_heap_entry entry)
{
    STOW_PUSH(heap->arena, heap, entry);
    size_t place = heap->count - 1;
    while (place > 0 && heap->items[(place - 1) / 2].key > entry.key) {
        heap->items[place] = heap->items[(place - 1) / 2];
        place = (place - 1) / 2;
    }
    heap->items[place] = entry;
}

struct stow_heap_entry stow_heap_pop(struct stow_heap *heap)
{
    assert(heap->count > 0);
    struct stow_heap_entry least = heap->items[0];
    struct stow_heap_entry last = heap->items[--heap->count];
    size_t place = 0;
    for (size_t child = 1; child < heap->count; child = 2 * place + 1) {
        if (child + 1 < heap->count && heap->items[child + 1].key < heap->items[child].key) {
            child++;
        }
        if (heap->items[child].key >= last.key) {
            break;
        }
        heap->items[place] = heap->items[child];
        place = child;
    }
    heap->items[place] = last;
    return least;
}
