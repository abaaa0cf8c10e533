#include "profiler/survey.h"

#include <math.h>

#include "profiler/search.h"

/* A plan takes the first point for any rate below it, and needs rise fastest at the start. So two
 * points lie under the even steps: a share of the first step, and a trickle. */
static const double low_share_of_step = 0.3;
static const double trickle_requests_per_s = 20;
static const double usual_trials_per_point = 2.5;

enum {
    LOW_POINTS = 2
};

struct run {
    const struct stow_survey *survey;
    struct stow_arena *arena;
    struct stow_error *err;
    double began_s;
    double tasks; /* A task is one top rate or one point. */
    double tasks_done;
    double tasks_timed; /* Those that this run did, and did not find saved. */
};

const char *stow_cache_ratio_name(struct stow_arena *arena, double cache_ratio)
{
    return cache_ratio == 0 ? "no-cache" : stow_format(arena, "1:%.4g", 1 / cache_ratio);
}

void stow_put_resources(cJSON *parent, const char *key, const double *amounts, double cpu_speed)
{
    cJSON *object = key ? stow_put_object(parent, key) : parent;
    for (size_t i = 0; i < STOW_RESOURCE_COUNT; i++) {
        stow_put_number(object, stow_resource_keys[i],
                        stow_round_measured(amounts[i] * (i == STOW_VCPUS ? cpu_speed : 1)));
    }
}

void stow_put_reading(cJSON *parent, const struct stow_reading *reading, double cpu_speed)
{
    stow_put_number(parent, "achieved_requests_per_s",
                    stow_round_measured(reading->requests_per_s));
    cJSON *latency = stow_put_object(parent, "latency_ms");
    for (size_t i = 0; i < STOW_PERCENTILE_COUNT; i++) {
        stow_put_number(latency, stow_percentile_keys[i],
                        stow_round_measured(reading->latency_ms[i]));
    }
    stow_put_resources(parent, "used", reading->used, cpu_speed);
    stow_put_resources(parent, "spread", reading->spread, cpu_speed);
    stow_put_number(parent, "stolen_share", stow_round_measured(reading->stolen_share));
}

/* Rank 0 is the top rate. */
static double rate_at(double top_rate, int steps, int rank)
{
    double low_rate = top_rate / steps * low_share_of_step;
    if (rank < steps) {
        return stow_round_measured(top_rate * (steps - rank) / steps);
    }
    return stow_round_measured(rank == steps ? low_rate
                                             : fmin(low_rate / 3, trickle_requests_per_s));
}

static void announce(const struct run *run, const char *variant_name, const char *task)
{
    const struct stow_timing *timing = &run->survey->rig->timing;
    double guess_s =
        usual_trials_per_point * (timing->warm_up_s + timing->window_s * timing->repeats);
    double task_s = (stow_clock_s() - run->began_s + guess_s) / (run->tasks_timed + 1);
    double left_s = (run->tasks - run->tasks_done) * task_s;
    const char *left = left_s < 90 ? stow_format(run->arena, "%.0f s", left_s)
                                   : stow_format(run->arena, "%.0f min", left_s / 60);
    stow_progress(run->survey->observer,
                  stow_format(run->arena, "%s, %s; %s left", variant_name, task, left),
                  run->tasks_done / run->tasks);
}

static bool finish_task(struct run *run)
{
    run->tasks_done++;
    run->tasks_timed++;
    return !run->survey->save || run->survey->save(run->survey->context, run->err);
}

static bool begin_variant(struct run *run, double cache_ratio, cJSON *variants)
{
    const char *name = stow_cache_ratio_name(run->arena, cache_ratio);
    announce(run, name, "top rate");
    struct stow_top_rate top;
    if (!stow_find_top_rate(run->survey->rig, cache_ratio, &top, run->err)) {
        return false;
    }
    cJSON *variant = stow_put_object(variants, NULL);
    stow_put_text(variant, "name", name);
    stow_put_number(variant, "cache_ratio", cache_ratio);
    stow_put_number(variant, "top_requests_per_s", top.requests_per_s);
    stow_put_text(variant, "limited_by", top.generator_was_limit ? "load-generator" : "server");
    stow_put_array(variant, "missed_requests_per_s");
    stow_put_array(variant, "points");
    return finish_task(run);
}

static void put_first(cJSON *points, double rate, const struct stow_sizing *sizing,
                      double cpu_speed)
{
    cJSON *point = cJSON_CreateObject();
    cJSON_InsertItemInArray(points, 0, point);
    stow_put_number(point, "requests_per_s", rate);
    stow_put_resources(point, NULL, sizing->size, cpu_speed);
    stow_put_text(point, "status", stow_sizing_status_names[sizing->status]);
    stow_put_number(point, "trials", sizing->trials);
    stow_put_number(point, "cache_gib", stow_round_measured(sizing->reading.cache_gib));
    stow_put_reading(point, &sizing->reading, cpu_speed);
}

/* A higher rate that held in less than this one needs was lucky, or met a younger server. So it
 * gets as much; more room cannot make it miss. */
static void raise_higher_points(const cJSON *first)
{
    for (const cJSON *point = first->next; point; point = point->next) {
        for (size_t i = 0; i < STOW_RESOURCE_COUNT; i++) {
            cJSON *amount = cJSON_GetObjectItem(point, stow_resource_keys[i]);
            double least = cJSON_GetNumberValue(cJSON_GetObjectItem(first, stow_resource_keys[i]));
            if (cJSON_GetNumberValue(amount) < least) {
                cJSON_SetNumberHelper(amount, least);
            }
        }
    }
}

/* Leaves `size` alone if there is no point, or if its size is untested. */
static void take_size_that_held(const cJSON *point, double cpu_speed, double *size)
{
    const char *status = cJSON_GetStringValue(cJSON_GetObjectItem(point, "status"));
    if (!status || stow_same(status, stow_sizing_status_names[STOW_MISSED])) {
        return;
    }
    for (size_t i = 0; i < STOW_RESOURCE_COUNT; i++) {
        size[i] = cJSON_GetNumberValue(cJSON_GetObjectItem(point, stow_resource_keys[i]));
    }
    size[STOW_VCPUS] /= cpu_speed;
}

/* A container that held a higher rate serves this one too, so whatever made a point that did not
 * settle grow past it was not its rate. */
static void keep_within(const double *higher_size, struct stow_sizing *sizing)
{
    bool has_held = sizing->status == STOW_NOISY || sizing->status == STOW_OVERSIZED;
    for (size_t i = 0; i < STOW_RESOURCE_COUNT && has_held; i++) {
        sizing->size[i] = fmin(sizing->size[i], higher_size[i]);
    }
}

static bool complete_variant(struct run *run, const cJSON *variant)
{
    const struct stow_survey *survey = run->survey;
    cJSON *points = cJSON_GetObjectItem(variant, "points");
    cJSON *missed = cJSON_GetObjectItem(variant, "missed_requests_per_s");
    double cache_ratio = cJSON_GetNumberValue(cJSON_GetObjectItem(variant, "cache_ratio"));
    double top_rate = cJSON_GetNumberValue(cJSON_GetObjectItem(variant, "top_requests_per_s"));
    const char *name = stow_cache_ratio_name(run->arena, cache_ratio);
    int saved = cJSON_GetArraySize(points) + cJSON_GetArraySize(missed);
    run->tasks_done += saved;
    for (int rank = saved; rank < survey->steps + LOW_POINTS; rank++) {
        double rate = rate_at(top_rate, survey->steps, rank);
        announce(run, name, stow_format(run->arena, "%s/s", stow_number_text(run->arena, rate)));
        struct stow_sizing sizing;
        struct stow_trial goal = stow_unlimited_trial(rate, cache_ratio);
        take_size_that_held(points->child, survey->cpu_speed, goal.limits);
        if (!stow_size_container(survey->rig, &goal, survey->most_trials, &sizing, run->err)) {
            return false;
        }
        keep_within(goal.limits, &sizing);
        if (sizing.status == STOW_UNREACHABLE) {
            stow_put_number(missed, NULL, rate);
        } else {
            put_first(points, rate, &sizing, survey->cpu_speed);
        }
        if (sizing.status == STOW_SETTLED) {
            raise_higher_points(points->child);
        }
        if (!finish_task(run)) {
            return false;
        }
    }
    return cJSON_GetArraySize(points) > 0 ||
           stow_fail(run->err, STOW_EOUTSIDE,
                     "the server held %g requests a second once, and then no rate at all",
                     top_rate);
}

bool stow_survey_run(const struct stow_survey *survey, struct stow_arena *arena, cJSON *variants,
                     struct stow_error *err)
{
    struct run run = {
        .survey = survey,
        .arena = arena,
        .err = err,
        .began_s = stow_clock_s(),
        .tasks = (double)survey->ratio_count * (1 + survey->steps + LOW_POINTS),
    };
    for (int i = 0; i < (int)survey->ratio_count && stow_ok(err); i++) {
        if (i < cJSON_GetArraySize(variants)) {
            run.tasks_done++;
        } else if (!begin_variant(&run, survey->cache_ratios[i], variants)) {
            break;
        }
        complete_variant(&run, cJSON_GetArrayItem(variants, i));
    }
    stow_progress(survey->observer, "", 1);
    return stow_ok(err);
}
