#include "optimizer/placement/locals.h"

struct stow_locals *stow_locals_new(const struct stow_network *network, struct stow_arena *arena)
{
    struct stow_locals *locals = STOW_NEW(arena, struct stow_locals, 1);
    locals->network = network;
    locals->numbers.arena = arena;
    for (size_t region = 0; region < network->count; region++) {
        locals->evidence[region] = stow_evidence_new(
            network->billings[region], stow_longest_break_even_s(network, region), arena);
        locals->holders[region].arena = arena;
    }
    return locals;
}
