/* The joint search and the baselines are independent jobs, each with work of its own to spend, so
 * the answer does not depend on how many threads run them. */
#include "optimizer/cluster/design.h"

#include <stdlib.h>

#include "base/parallel.h"
#include "optimizer/cluster/baselines.h"
#include "optimizer/cluster/search/mimir.h"
#include "optimizer/cluster/search/solve.h"
#include "optimizer/cluster/shortfall.h"
#include "optimizer/cluster/tidy.h"

enum {
    JOINT_JOB,
    JOB_COUNT = 1 + STOW_BASELINE_COUNT
};
const char *const stow_method_names[] = {"joint", "mimir", NULL};

static const double baseline_share_of_work = 0.2;

struct job {
    struct stow_search *search;
    struct stow_zoned result;
};

struct jobs {
    const struct stow_design_settings *settings;
    const int *units_without_tokens;
    struct job items[JOB_COUNT];
};

/* About two seconds for six workloads and twenty for twenty. A proof ends the search sooner. */
static double usual_work(size_t workload_count)
{
    return fmin(fmax(4.5e6 * (double)(workload_count * workload_count), 1.6e8), 1.8e9);
}

static void run_job(void *context, size_t index)
{
    struct jobs *jobs = context;
    struct job *job = &jobs->items[index];
    if (index != JOINT_JOB) {
        job->result = stow_baseline_rules[index - 1].solve(job->search, jobs->units_without_tokens);
        return;
    }
    stow_solver *solver =
        jobs->settings->method == STOW_MIMIR_METHOD ? stow_solve_by_table : stow_solve;
    stow_search_allow_all(job->search);
    job->result = stow_solve_zoned(job->search, solver, job->search->problem->units, INFINITY);
}

static void prepare_jobs(const struct stow_problem *problem, struct stow_arena *arena,
                         struct jobs *jobs)
{
    size_t workload_count = problem->terms.spec->workload_count;
    int *units = STOW_NEW(arena, int, problem->workload_count);
    for (size_t i = 0; i < workload_count; i++) {
        units[i] = problem->units[i];
    }
    jobs->units_without_tokens = units;
    for (size_t i = 0; i < JOB_COUNT; i++) {
        struct stow_effort effort = {.limit = usual_work(workload_count) * jobs->settings->effort,
                                     .deadline_s = jobs->settings->deadline_s};
        effort.limit *= i == JOINT_JOB ? 1 : baseline_share_of_work;
        enum stow_disk_rule storage =
            i == JOINT_JOB ? STOW_ANY_STORAGE : stow_baseline_rules[i - 1].storage;
        jobs->items[i].search = stow_search_new(problem, storage, effort, stow_arena_child(arena));
    }
}

static struct stow_machines machines_of(const struct stow_search *search,
                                        struct stow_load_batch batch, struct stow_arena *arena)
{
    const struct stow_problem *problem = search->problem;
    const struct stow_offer *offer = &problem->choices.items[batch.load->choice].offer;
    struct stow_machines machines = {
        .offer = stow_offer_of(&problem->terms, offer->instance, offer->addon_disks, arena),
        .count = batch.machines,
    };
    for (size_t i = 0; i < batch.load->pick_count; i++) {
        const struct stow_container *container =
            &problem->containers.items[batch.load->picks[i].container];
        if (stow_is_token(problem, container->workload)) {
            machines.is_paid_for = true;
            continue;
        }
        for (int copy = 0; copy < batch.load->picks[i].copies; copy++) {
            STOW_PUSH(arena, &machines.containers, *container);
        }
    }
    stow_tidy_machines(problem, &problem->choices.items[batch.load->choice], search->storage, arena,
                       &machines);
    return machines;
}

static int by_falling_cost(const void *left_batch, const void *right_batch)
{
    const struct stow_load_batch *left = left_batch;
    const struct stow_load_batch *right = right_batch;
    double left_usd = left->load->usd_per_month * left->machines;
    double right_usd = right->load->usd_per_month * right->machines;
    if (left_usd != right_usd) {
        return left_usd > right_usd ? -1 : 1;
    }
    return left->load->key < right->load->key ? -1 : 1;
}

/* A paid machine with nothing to do is not part of the cluster. */
static struct stow_cluster cluster_of(const struct job *job, struct stow_arena *arena)
{
    struct stow_cluster cluster = {{0}};
    for (size_t zone = 0; zone < STOW_MOST_ZONES; zone++) {
        const struct stow_layout *layout = &job->result.layouts[zone];
        if (layout->batches.count > 0) {
            qsort(layout->batches.items, layout->batches.count, sizeof(struct stow_load_batch),
                  by_falling_cost);
        }
        for (size_t i = 0; i < layout->batches.count; i++) {
            struct stow_machines machines =
                machines_of(job->search, layout->batches.items[i], arena);
            machines.zone = zone;
            if (machines.containers.count > 0) {
                STOW_PUSH(arena, &cluster.groups, machines);
            }
        }
    }
    return cluster;
}

/* The search counts an idle paid machine's boot volume, which the cluster does not buy. */
static double idle_extras_usd(const struct stow_problem *problem, struct stow_arena *arena)
{
    double usd = 0;
    for (size_t i = 0; i < problem->terms.paid_count; i++) {
        struct stow_offer offer =
            stow_offer_of(&problem->terms, problem->terms.paid[i].instance, 0, arena);
        usd += problem->units[problem->terms.spec->workload_count + i] * offer.extras_usd_per_month;
    }
    return usd;
}

static void take_baseline(const struct stow_baseline_rule *rule, const struct job *job,
                          struct stow_arena *arena, struct stow_design *design)
{
    const struct stow_zoned *result = &job->result;
    struct stow_baseline *baseline = &design->baselines[design->baseline_count++];
    *baseline = (struct stow_baseline){rule->name, INFINITY, result->lower_bound, NULL};
    if (!isfinite(result->usd_per_month)) {
        return;
    }
    struct stow_cluster cluster = cluster_of(job, arena);
    baseline->usd_per_month = stow_cluster_usd_per_month(&cluster);
    baseline->lower_bound_usd_per_month = fmin(result->lower_bound, baseline->usd_per_month);
    if (rule->names_its_type) {
        baseline->machine_type = stow_offer_text(arena, &cluster.groups.items[0].offer);
    }
    /* Of equally cheap clusters, the one with fewer kinds of machine is the easier to run. */
    bool is_simpler = cluster.groups.count < design->cluster.groups.count &&
                      baseline->usd_per_month <= design->usd_per_month * (1 + 1e-13);
    if (baseline->usd_per_month < design->usd_per_month || is_simpler) {
        design->cluster = cluster;
        design->usd_per_month = baseline->usd_per_month;
    }
}

/* A baseline's shorter search may end above a plan that keeps to its rule, and the difference would
 * pass for a saving. */
static void lower_baselines(struct stow_arena *arena, struct stow_design *design)
{
    for (size_t i = 0; i < design->baseline_count; i++) {
        const struct stow_baseline_rule *rule = &stow_baseline_rules[i];
        struct stow_baseline *baseline = &design->baselines[i];
        if (design->usd_per_month >= baseline->usd_per_month ||
            !stow_keeps_to_rule(rule, &design->cluster)) {
            continue;
        }
        baseline->usd_per_month = design->usd_per_month;
        baseline->lower_bound_usd_per_month =
            fmin(baseline->lower_bound_usd_per_month, design->usd_per_month);
        if (rule->names_its_type) {
            baseline->machine_type = stow_offer_text(arena, &design->cluster.groups.items[0].offer);
        }
    }
}

static void take_results(const struct stow_problem *problem, const struct jobs *jobs,
                         size_t job_count, struct stow_arena *arena, struct stow_design *design)
{
    const struct stow_zoned *joint = &jobs->items[JOINT_JOB].result;
    *design = (struct stow_design){.usd_per_month = INFINITY};
    if (isfinite(joint->usd_per_month)) {
        design->cluster = cluster_of(&jobs->items[JOINT_JOB], arena);
        design->usd_per_month = stow_cluster_usd_per_month(&design->cluster);
    }
    for (size_t i = 0; i < job_count; i++) {
        design->was_cut_short |= jobs->items[i].search->effort.is_late;
        if (i != JOINT_JOB) {
            take_baseline(&stow_baseline_rules[i - 1], &jobs->items[i], arena, design);
        }
    }
    lower_baselines(arena, design);
    double bound = fmax(0, joint->lower_bound - idle_extras_usd(problem, arena));
    design->is_optimal = bound >= design->usd_per_month * (1 - 2 * STOW_SAME_COST);
    design->lower_bound_usd_per_month = design->is_optimal ? design->usd_per_month : bound;
}

static bool check_method(const struct stow_problem *problem, enum stow_method method,
                         struct stow_error *err)
{
    double cells = stow_table_cells(problem->units, problem->workload_count);
    if (method == STOW_MIMIR_METHOD && cells > STOW_MOST_TABLE_CELLS) {
        return stow_fail(
            err, STOW_EINPUT,
            "Mimir's table would have %.3g cells, and the limit is %d; use fewer units or "
            "workloads, or the joint method",
            cells, STOW_MOST_TABLE_CELLS);
    }
    return true;
}

bool stow_design_cluster(const struct stow_terms *terms,
                         const struct stow_design_settings *settings, struct stow_arena *arena,
                         struct stow_design *design, struct stow_error *err)
{
    struct stow_arena *scratch = stow_arena_like(arena);
    struct stow_problem problem;
    if (stow_problem_build(terms, scratch, &problem, err) &&
        check_method(&problem, settings->method, err)) {
        struct jobs jobs = {.settings = settings};
        size_t job_count = settings->skips_baselines ? 1 : JOB_COUNT;
        prepare_jobs(&problem, scratch, &jobs);
        stow_parallel_for(settings->threads, job_count, run_job, &jobs);
        take_results(&problem, &jobs, job_count, arena, design);
        if (!isfinite(design->usd_per_month)) {
            stow_explain_shortfall(terms, scratch, err);
        }
    }
    stow_arena_free(scratch);
    return stow_ok(err);
}
