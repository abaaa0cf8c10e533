#include "optimizer/cache/copies/recency.h"

struct stow_recency stow_recency_new(struct stow_stock *stock, double capacity_bytes,
                                     struct stow_arena *arena)
{
    return (struct stow_recency){
        .stock = stock, .links = {.arena = arena}, .capacity_bytes = capacity_bytes};
}

/* Returns the bytes that the item held. */
static double unlink_item(struct stow_recency *lru, struct stow_recency_link *links, uint32_t item)
{
    struct stow_recency_link link = links[item];
    links[link.older].newer = link.newer;
    links[link.newer].older = link.older;
    links[item].bytes_plus_one = 0;
    lru->held_bytes -= link.bytes_plus_one - 1;
    return link.bytes_plus_one - 1;
}

void stow_recency_resize(struct stow_recency *lru, double capacity_bytes, double now_s)
{
    struct stow_recency_link *links = STOW_SLOT(&lru->links, struct stow_recency_link, 0);
    lru->capacity_bytes = capacity_bytes;
    while (lru->held_bytes > capacity_bytes && links[0].newer != 0) {
        uint32_t oldest = links[0].newer;
        stow_stock_drop(lru->stock, oldest - 1, unlink_item(lru, links, oldest), now_s);
        __builtin_prefetch(&links[links[links[0].newer].newer], 1);
    }
}

void stow_recency_settle(struct stow_recency *lru, uint32_t copy, double held_bytes, double now_s)
{
    uint32_t item = copy + 1;
    struct stow_recency_link *links = STOW_SLOT(&lru->links, struct stow_recency_link, item) - item;
    if (links[item].bytes_plus_one > 0) {
        unlink_item(lru, links, item);
    }
    if (held_bytes == STOW_NOT_HELD) {
        return;
    }
    links[item] =
        (struct stow_recency_link){.older = links[0].older, .bytes_plus_one = held_bytes + 1};
    links[links[0].older].newer = item;
    links[0].older = item;
    lru->held_bytes += held_bytes;
    stow_recency_resize(lru, lru->capacity_bytes, now_s);
}
