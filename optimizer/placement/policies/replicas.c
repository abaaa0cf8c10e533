#include "optimizer/placement/policies/replicas.h"

#include "optimizer/linear.h"

enum {
    MOST_NODES = 1000 /* The relaxation is nearly always whole already. */
};

/* The solver's tolerances are absolute, and these costs may be millionths of a dollar. */
#define LARGEST_COST 1e4

struct rows {
    size_t served[STOW_MOST_REGIONS];                  /* Each reader has one server... */
    size_t held[STOW_MOST_REGIONS][STOW_MOST_REGIONS]; /* ...which holds the group. */
};

static double cost_scale(const struct stow_replica_costs *costs)
{
    double largest_usd = 0;
    STOW_EACH_REGION (holder, costs->regions) {
        largest_usd = fmax(largest_usd, costs->hold_usd[holder]);
        STOW_EACH_REGION (reader, costs->regions) {
            largest_usd = fmax(largest_usd, costs->serve_usd[holder][reader]);
        }
    }
    return largest_usd > 0 ? LARGEST_COST / largest_usd : 1;
}

/* Returns the column that says whether `holder` holds. One that is forced costs nothing more. */
static size_t add_holder(struct stow_linear *program, const struct stow_replica_costs *costs,
                         const struct rows *rows, size_t holder, double scale)
{
    struct stow_term opens[STOW_MOST_REGIONS];
    size_t count = 0;
    STOW_EACH_REGION (reader, costs->regions) {
        struct stow_term terms[] = {{rows->served[reader], 1}, {rows->held[holder][reader], 1}};
        struct stow_linear_column serves = {.cost = costs->serve_usd[holder][reader] * scale,
                                            .most = 1,
                                            .terms = terms,
                                            .term_count = STOW_COUNT(terms)};
        stow_linear_add_column(program, &serves);
        opens[count++] = (struct stow_term){rows->held[holder][reader], -1};
    }
    struct stow_linear_column holds = {
        .cost = costs->forced & stow_only(holder) ? 0 : costs->hold_usd[holder] * scale,
        .most = 1,
        .is_whole = true,
        .terms = opens,
        .term_count = count};
    return stow_linear_add_column(program, &holds);
}

stow_regions stow_choose_replicas(const struct stow_replica_costs *costs,
                                  const struct stow_arena *model)
{
    struct stow_linear *program = stow_linear_open(model);
    struct rows rows;
    STOW_EACH_REGION (reader, costs->regions) {
        rows.served[reader] = stow_linear_add_row(program, 1, 1);
        STOW_EACH_REGION (holder, costs->regions) {
            rows.held[holder][reader] = stow_linear_add_row(program, -INFINITY, 0);
        }
    }
    double scale = cost_scale(costs);
    size_t columns[STOW_MOST_REGIONS] = {0};
    STOW_EACH_REGION (holder, costs->regions) {
        columns[holder] = add_holder(program, costs, &rows, holder, scale);
    }
    enum stow_linear_status status = stow_linear_solve(program, MOST_NODES);
    stow_regions chosen = 0;
    if (status == STOW_LINEAR_OPTIMAL || status == STOW_LINEAR_FEASIBLE) {
        chosen = costs->forced;
        STOW_EACH_REGION (holder, costs->regions) {
            chosen |= stow_linear_value(program, columns[holder]) > 0.5 ? stow_only(holder) : 0;
        }
    }
    stow_linear_close(program);
    return chosen;
}
