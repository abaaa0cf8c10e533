#include "optimizer/cluster/search/master.h"

#include "optimizer/cluster/search/pricing.h"
#include "optimizer/linear.h"

enum {
    FIRST_NODE_LIMIT = 20
};

struct master {
    struct stow_search *search;
    struct stow_arena *arena;
    struct stow_linear *program;
    size_t *row_of; /* For each workload that has units. */
    size_t row_count;
    STOW_LIST(const struct stow_load *) columns; /* NULL for a stand-in or a ghost. */
    struct stow_map known;                       /* The columns' addresses. */
    double *unit_worth;
    struct stow_market market;
    struct stow_pricing_rules rules;
};

/* Dearer than any machine with one container, so that a stand-in is used only if nothing else can.
 */
static double stand_in_usd(const struct stow_problem *problem, size_t workload)
{
    double dearest_volume = 0;
    for (size_t i = 0; i < problem->groups.count; i++) {
        const struct stow_group *group = &problem->groups.items[i];
        if (group->workload == workload) {
            dearest_volume =
                fmax(dearest_volume, problem->containers.items[group->first].usd_per_month);
        }
    }
    return 2 * (problem->choices.items[problem->choices.count - 1].offer.usd_per_month +
                dearest_volume);
}

static void add_rows(struct master *master)
{
    const struct stow_problem *problem = master->search->problem;
    for (size_t i = 0; i < problem->workload_count; i++) {
        if (master->market.units[i] > 0) {
            master->row_of[i] =
                stow_linear_add_row(master->program, master->market.units[i], INFINITY);
            master->row_count++;
            struct stow_term term = {master->row_of[i], 1};
            struct stow_linear_column column = {stand_in_usd(problem, i), INFINITY, false, &term,
                                                1};
            stow_linear_add_column(master->program, &column);
            STOW_PUSH(master->arena, &master->columns, NULL);
        }
    }
}

static void add_ghost(struct master *master, const struct stow_ghost *ghost)
{
    struct stow_term *terms = STOW_NEW(master->arena, struct stow_term, master->row_count);
    struct stow_linear_column column = {ghost->usd_per_month, INFINITY, false, terms, 0};
    for (size_t i = 0; i < master->search->problem->workload_count; i++) {
        if (ghost->units[i] > 0) {
            terms[column.term_count++] = (struct stow_term){master->row_of[i], ghost->units[i]};
        }
    }
    stow_linear_add_column(master->program, &column);
    STOW_PUSH(master->arena, &master->columns, NULL);
}

/* Returns whether any was new. GLPK's tolerances can leave a known one looking like a bargain. */
static bool add_columns(struct master *master, const struct stow_bargains *bargains)
{
    size_t old_count = master->columns.count;
    for (size_t i = 0; i < bargains->count; i++) {
        const struct stow_load *load = bargains->loads[i];
        size_t known_count = master->known.count;
        if (stow_map_add(&master->known, (uintptr_t)load) < known_count) {
            continue;
        }
        struct stow_term *terms = STOW_NEW(master->arena, struct stow_term, load->part_count);
        for (size_t j = 0; j < load->part_count; j++) {
            terms[j] =
                (struct stow_term){master->row_of[load->parts[j].workload], load->parts[j].units};
        }
        struct stow_linear_column column = {load->usd_per_month, INFINITY, false, terms,
                                            load->part_count};
        stow_linear_add_column(master->program, &column);
        STOW_PUSH(master->arena, &master->columns, load);
    }
    for (size_t i = 0; i < bargains->ghost_count; i++) {
        add_ghost(master, &bargains->ghosts[i]);
    }
    return master->columns.count > old_count;
}

static bool solve_program(struct master *master, struct stow_cover *cover)
{
    double rows = (double)master->row_count;
    master->search->effort.spent += 2000 + (double)master->columns.count * (20 + 3 * rows);
    if (stow_linear_solve(master->program, 0) != STOW_LINEAR_OPTIMAL) {
        return false;
    }
    for (size_t i = 0; i < master->search->problem->workload_count; i++) {
        if (master->market.units[i] > 0) {
            master->unit_worth[i] = fmax(0, stow_linear_dual(master->program, master->row_of[i]));
        }
    }
    cover->usd_per_month = stow_linear_cost(master->program);
    cover->fractions.count = 0;
    for (size_t i = 0; i < master->columns.count; i++) {
        struct stow_fraction fraction = {master->columns.items[i],
                                         stow_linear_value(master->program, i)};
        if (fraction.load && fraction.machines > 1e-9) {
            STOW_PUSH(master->arena, &cover->fractions, fraction);
        }
    }
    return true;
}

/* A load's worth is its profit plus its volumes, so worth over cost is at most profit over the
 * machine's price wherever that is above 1. */
static void raise_bound(const struct master *master, struct stow_cover *cover)
{
    const struct stow_search *search = master->search;
    double scale = 1;
    for (size_t i = 0; i < search->candidates.count; i++) {
        const struct stow_candidate *candidate = &search->candidates.items[i];
        scale = fmax(scale, candidate->most_profit / candidate->usd_per_month);
    }
    double bound = 0;
    for (size_t i = 0; i < search->problem->workload_count; i++) {
        bound += master->unit_worth[i] * master->market.units[i] / scale;
    }
    if (!(bound > cover->lower_bound)) {
        return;
    }
    cover->lower_bound = bound;
    for (size_t i = 0; i < search->problem->workload_count; i++) {
        cover->unit_worth[i] = master->unit_worth[i] / scale;
    }
    for (size_t i = 0; i < search->candidates.count; i++) {
        const struct stow_candidate *candidate = &search->candidates.items[i];
        cover->least_waste[candidate->choice] =
            candidate->usd_per_month - candidate->most_profit / scale;
    }
}

static bool is_tight(const struct stow_cover *cover, struct stow_cover_goal goal)
{
    double enough = fmin(goal.cutoff, cover->usd_per_month / (1 + goal.tolerance));
    return cover->lower_bound >= enough * (1 - STOW_SAME_COST);
}

/* Tries the cheapest sources of columns first. Returns false when the work is done. */
static bool extend(struct master *master, struct stow_cover_goal goal, struct stow_cover *cover)
{
    struct stow_search *search = master->search;
    struct stow_bargains bargains = stow_bargains_in_pool(search, &master->market);
    if (add_columns(master, &bargains)) {
        return true;
    }
    if (!stow_exhausted(&search->effort)) {
        bargains = stow_bargains_in_favourites(search, &master->market, master->rules);
        if (add_columns(master, &bargains)) {
            return true;
        }
    }
    for (;;) {
        bargains = stow_bargains_anywhere(search, &master->market, master->rules);
        raise_bound(master, cover);
        if (is_tight(cover, goal) || stow_exhausted(&search->effort)) {
            return false;
        }
        if (add_columns(master, &bargains)) {
            return true;
        }
        if (master->rules.most_nodes >= goal.most_nodes) {
            return false;
        }
        master->rules.most_nodes *= 5;
    }
}

static void generate(struct master *master, struct stow_cover_goal goal, struct stow_cover *cover)
{
    while (solve_program(master, cover) && extend(master, goal, cover)) {
    }
}

/* A large machine's knapsack can be too hard to settle, and what it might earn then scales all the
 * worths down. With its fractional loads in the program, only the worths that matter to it fall. */
static void tighten_bound(struct master *master, struct stow_cover_goal goal,
                          struct stow_cover *cover)
{
    struct stow_cover haunted = {.lower_bound = cover->lower_bound,
                                 .unit_worth = cover->unit_worth,
                                 .least_waste = cover->least_waste};
    master->rules.ghost_arena = master->arena;
    master->rules.most_nodes = goal.bound_nodes;
    goal.most_nodes = goal.bound_nodes;
    generate(master, goal, &haunted);
    cover->lower_bound = haunted.lower_bound;
}

struct stow_cover stow_cover_units(struct stow_search *search, const int *units,
                                   struct stow_cover_goal goal, struct stow_arena *arena)
{
    size_t workload_count = search->problem->workload_count;
    struct stow_cover cover = {
        .unit_worth = STOW_NEW(arena, double, workload_count),
        .least_waste = STOW_NEW(arena, double, search->problem->choices.count),
    };
    struct master master = {
        .search = search,
        .arena = arena,
        .program = stow_linear_open(arena),
        .row_of = STOW_NEW(arena, size_t, workload_count),
        .known.arena = arena,
        .unit_worth = STOW_NEW(arena, double, workload_count),
        .rules = {.least_gain = goal.tolerance, .most_nodes = FIRST_NODE_LIMIT},
    };
    master.market = (struct stow_market){units, master.unit_worth};
    add_rows(&master);
    double limit = stow_ration(&search->effort,
                               stow_work_left(&search->effort) * (goal.bound_nodes > 0 ? 0.5 : 1));
    generate(&master, goal, &cover);
    search->effort.limit = limit;
    if (goal.bound_nodes > 0 && !is_tight(&cover, goal)) {
        tighten_bound(&master, goal, &cover);
    }
    stow_linear_close(master.program);
    return cover;
}
