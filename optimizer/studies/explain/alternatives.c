/* The next best distinct clusters: each does without at least one machine type of every cluster
 * before it, since swapping one volume or one unit makes no new plan.
 *
 * This is Lawler's branching. A branch bans some types, and its cheapest cluster splits it into a
 * branch for each further type that could be banned. Every cluster not yet ruled out lies in some
 * open branch, so the least of their bounds holds for the next one. */
#include "base/map.h"
#include "optimizer/studies/explain/explain.h"

enum {
    ALTERNATIVES = 3,
    MOST_SOLVES = 24,
    MOST_BRANCHES_OF_ONE = 6
};

struct branch {
    struct stow_texts banned;
    const struct stow_what_if *what_if;
    bool is_split;
};

struct tree {
    const struct stow_bench *bench;
    const struct stow_what_if *chosen;
    STOW_LIST(struct branch) branches;
    double unexplored_bound;                    /* For branches that there was no time for. */
    struct stow_texts listed[1 + ALTERNATIVES]; /* The types of each cluster so far. */
    size_t listed_count;
};

static bool includes(const struct stow_texts *whole, const struct stow_texts *part)
{
    for (size_t i = 0; i < part->count; i++) {
        if (!stow_texts_contain(whole, part->items[i])) {
            return false;
        }
    }
    return true;
}

static bool has_branch(const struct tree *tree, const struct stow_texts *banned)
{
    for (size_t i = 0; i < tree->branches.count; i++) {
        const struct stow_texts *other = &tree->branches.items[i].banned;
        if (other->count == banned->count && includes(other, banned)) {
            return true;
        }
    }
    return false;
}

static struct stow_texts with_more(const struct stow_texts *texts, const struct stow_texts *more,
                                   struct stow_arena *arena)
{
    struct stow_texts all = {0};
    for (size_t i = 0; i < texts->count + more->count; i++) {
        STOW_PUSH(arena, &all, i < texts->count ? texts->items[i] : more->items[i - texts->count]);
    }
    return all;
}

static bool split(struct tree *tree, size_t index, const struct stow_texts *types)
{
    struct stow_arena *arena = tree->bench->arena;
    tree->branches.items[index].is_split = true;
    const struct branch parent = tree->branches.items[index];
    struct stow_what_ifs unsolved = {{0}};
    for (size_t i = 0; i < types->count; i++) {
        const struct stow_texts type = {.items = &types->items[i], .count = 1};
        struct stow_texts banned = with_more(&parent.banned, &type, arena);
        if (has_branch(tree, &banned)) {
            continue;
        }
        if (i >= MOST_BRANCHES_OF_ONE || tree->branches.count > MOST_SOLVES) {
            tree->unexplored_bound =
                fmin(tree->unexplored_bound, parent.what_if->design.lower_bound_usd_per_month);
            continue;
        }
        struct stow_what_if *what_if = stow_what_if_new(&tree->chosen->terms, arena);
        struct stow_texts *excluded = &what_if->spec.filters.exclude_families;
        *excluded = with_more(excluded, &banned, arena);
        STOW_PUSH(arena, &unsolved.list, what_if);
        STOW_PUSH(arena, &tree->branches, ((struct branch){banned, what_if, false}));
    }
    return stow_what_ifs_solve(tree->bench, "Finding the next best plans", &unsolved);
}

/* STOW_ABSENT if no open branch has a cluster. */
static size_t cheapest_open(const struct tree *tree, double *bound)
{
    size_t cheapest = STOW_ABSENT;
    double least_usd = INFINITY;
    *bound = tree->unexplored_bound;
    for (size_t i = 0; i < tree->branches.count; i++) {
        const struct stow_design *design = &tree->branches.items[i].what_if->design;
        if (tree->branches.items[i].is_split) {
            continue;
        }
        *bound = fmin(*bound, design->lower_bound_usd_per_month);
        if (design->usd_per_month < least_usd) {
            least_usd = design->usd_per_month;
            cheapest = i;
        }
    }
    return cheapest;
}

/* The types of an earlier cluster that are all among these, or NULL. */
static const struct stow_texts *repeated_types(const struct tree *tree,
                                               const struct stow_texts *types)
{
    for (size_t i = 0; i < tree->listed_count; i++) {
        if (includes(types, &tree->listed[i])) {
            return &tree->listed[i];
        }
    }
    return NULL;
}

static void put_alternative(const struct tree *tree, struct stow_design design, double bound,
                            cJSON *list)
{
    const struct stow_design *chosen = &tree->chosen->design;
    design.lower_bound_usd_per_month = fmax(bound, chosen->lower_bound_usd_per_month);
    design.is_optimal = design.lower_bound_usd_per_month >= design.usd_per_month * (1 - 1e-9);
    stow_put_comparison(chosen, &design, STOW_ASKS_MORE, tree->bench->arena,
                        stow_put_object(list, NULL));
    if (design.usd_per_month < chosen->usd_per_month - 0.005) {
        stow_plan_warn(tree->bench->plan,
                       "The search for alternatives came upon a cluster that is cheaper than this "
                       "plan's. A higher --effort may make it the plan.");
    }
}

bool stow_explain_alternatives(const struct stow_bench *bench, const struct stow_what_if *chosen,
                               cJSON *section)
{
    struct tree tree = {.bench = bench, .chosen = chosen, .unexplored_bound = INFINITY};
    STOW_PUSH(bench->arena, &tree.branches, ((struct branch){.what_if = chosen}));
    cJSON *list = stow_put_array(section, "alternatives");
    double bound = 0;
    for (size_t next = 0; next != STOW_ABSENT; next = cheapest_open(&tree, &bound)) {
        const struct stow_design *design = &tree.branches.items[next].what_if->design;
        struct stow_texts types = stow_types_of(&design->cluster, bench->arena);
        const struct stow_texts *to_ban = repeated_types(&tree, &types);
        if (!to_ban) {
            tree.listed[tree.listed_count++] = types;
            to_ban = &types;
            if (next > 0) {
                put_alternative(&tree, *design, bound, list);
            }
        }
        if (tree.listed_count > ALTERNATIVES) {
            break;
        }
        if (!split(&tree, next, to_ban)) {
            return false;
        }
    }
    return true;
}
