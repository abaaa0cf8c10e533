#include "profiler/measure.h"

#include <math.h>
#include <string.h>
#include <xxhash.h>

#include "profiler/progress.h"
#include "profiler/survey.h"

/* Memory that the server leaves spare serves as cache too. Beside real data that is nothing, but
 * beside a small sample it flatters: by this share of the data, or for Zipf by this factor. */
static const double most_spare_cache_share = 0.1;
static const double most_zipf_cache_factor = 2;

/* The start of the profile: all that is known before any trial. */
static cJSON *profile_header(const struct stow_measurement *measurement,
                             const struct stow_testbed *testbed, struct stow_arena *arena)
{
    cJSON *profile = stow_json_new(arena);
    stow_put_number(profile, "stowage_profile", 1);
    stow_put_text(profile, "source", "measured");
    stow_pattern_write(&measurement->subject.pattern, arena, stow_put_object(profile, "pattern"));
    stow_testbed_write(testbed, profile);
    stow_put_number(cJSON_GetObjectItem(profile, "method"), "steps", measurement->steps);
    return profile;
}

static cJSON *settings_of(const struct stow_measurement *measurement, const cJSON *header,
                          struct stow_arena *arena)
{
    const struct stow_subject *subject = &measurement->subject;
    cJSON *settings = stow_json_own(arena, cJSON_Duplicate(header, true));
    cJSON_DeleteItemFromObject(settings, "date");
    cJSON *ratios = stow_put_array(settings, "cache_ratios");
    for (size_t i = 0; i < measurement->ratio_count; i++) {
        stow_put_number(ratios, NULL, measurement->cache_ratios[i]);
    }
    if (subject->server_command) {
        const char *commands =
            stow_format(arena, "%s\n%s\n%s\n%d", subject->server_command, subject->load_command,
                        subject->fill_command ? subject->fill_command : "", subject->is_in_memory);
        stow_put_text(settings, "commands",
                      stow_format(arena, "%08x", XXH32(commands, strlen(commands), 0)));
    }
    return settings;
}

/* Narrows the ratios to those that mean something here. Returns a caution, or NULL. */
static const char *choose_ratios(const struct stow_testbed *testbed, double *ratios, size_t *count)
{
    const struct stow_subject *subject = testbed->server.subject;
    double data_gib = subject->data_bytes / STOW_BYTES_PER_GIB;
    if (subject->is_in_memory) {
        ratios[0] = stow_round_measured(testbed->fill_growth_gib / data_gib / STOW_AIMED_USE);
        *count = 1;
        return NULL;
    }
    if (subject->pattern.read_share == 0) {
        *count = 1;
        return NULL;
    }
    if (testbed->rig.enforces[STOW_MEMORY_GIB]) {
        return NULL;
    }
    *count = 1;
    if (subject->driver->can_bypass_cache) {
        ratios[0] = 0;
        return "With no memory limit a cache cannot be held to a size, so none was used.";
    }
    ratios[0] = 1;
    return "With no memory limit all of the data could be cached, so plans from this profile give "
           "it as much memory as data.";
}

static const char *memory_caution(const struct stow_testbed *testbed)
{
    const struct stow_subject *subject = testbed->server.subject;
    if (subject->server_command && !subject->is_in_memory &&
        testbed->fill_growth_gib > subject->data_bytes / STOW_BYTES_PER_GIB / 2) {
        return "The server's own memory grew with its data, but plans take it as fixed; measure "
               "with --in-memory if it keeps all of its data there.";
    }
    return NULL;
}

static bool had_spare_cache(const struct stow_subject *subject, struct stow_node variant,
                            struct stow_node point)
{
    double ratio = stow_get_number(variant, "cache_ratio", STOW_ZERO_OR_MORE);
    double held_ratio = stow_get_number(point, "cache_gib", STOW_ZERO_OR_MORE) *
                        STOW_BYTES_PER_GIB / subject->data_bytes;
    if (subject->is_in_memory || subject->pattern.read_share == 0 ||
        (ratio == 0 && subject->driver->can_bypass_cache)) {
        return false;
    }
    return held_ratio > ratio + most_spare_cache_share ||
           (subject->pattern.zipf_exponent > 0 && held_ratio > ratio * most_zipf_cache_factor);
}

static void caution_on_points(const struct stow_subject *subject, struct stow_node variants,
                              struct stow_texts *cautions)
{
    struct stow_arena *arena = variants.source->arena;
    STOW_EACH (variant, variants) {
        if (stow_same(stow_get_text(variant, "limited_by"), "load-generator")) {
            stow_texts_add_once(arena, cautions,
                                "The load generator, not the server, set the top rate. One server "
                                "can do more, so plans may use more containers than they need.");
        }
        STOW_EACH (point, stow_get(variant, "points")) {
            if (had_spare_cache(subject, variant, point)) {
                stow_texts_add_once(arena, cautions,
                                    "The server's spare memory made its cache larger than the "
                                    "ratio says, so reads may be too low; give a larger "
                                    "--data-size.");
            }
        }
    }
}

static void add_caution(struct stow_arena *arena, struct stow_texts *cautions, const char *caution)
{
    if (caution) {
        STOW_PUSH(arena, cautions, caution);
    }
}

static cJSON *measure_on(struct stow_testbed *testbed, const struct stow_measurement *measurement,
                         const struct stow_observer *observer, struct stow_error *err)
{
    struct stow_arena *arena = testbed->workspace.arena;
    cJSON *profile = profile_header(measurement, testbed, arena);
    struct stow_saved_progress progress;
    if (!stow_progress_open(measurement->progress_path, measurement->resumes,
                            settings_of(measurement, profile, arena), arena, &progress, err)) {
        return NULL;
    }
    stow_note(observer, "writing %s of data and warming up; keep the machine otherwise idle",
              stow_size_text(arena, measurement->subject.data_bytes));
    if (!stow_testbed_start(testbed, err)) {
        return NULL;
    }
    double ratios[STOW_MOST_CACHE_RATIOS];
    memcpy(ratios, measurement->cache_ratios, sizeof ratios);
    struct stow_survey survey = {
        .rig = &testbed->rig,
        .cache_ratios = ratios,
        .ratio_count = measurement->ratio_count,
        .steps = measurement->steps,
        .most_trials = measurement->most_trials,
        .cpu_speed = testbed->workspace.machine.processor.cpu_speed,
        .observer = observer,
        .save = stow_progress_save,
        .context = &progress,
    };
    const char *ratio_caution = choose_ratios(testbed, ratios, &survey.ratio_count);
    if (!stow_survey_run(&survey, arena, progress.variants, err)) {
        return NULL;
    }
    struct stow_texts cautions = stow_testbed_cautions(testbed);
    add_caution(arena, &cautions, ratio_caution);
    add_caution(arena, &cautions, memory_caution(testbed));
    caution_on_points(&measurement->subject,
                      stow_node_root("the saved points", progress.variants, arena, err), &cautions);
    stow_put_texts(profile, "cautions", &cautions);
    stow_put_number(profile, "space_amplification",
                    stow_round_measured(testbed->space_amplification));
    stow_put_copy(profile, "variants", progress.variants);
    return stow_ok(err) ? profile : NULL;
}

cJSON *stow_measure_profile(const struct stow_measurement *measurement,
                            const struct stow_observer *observer, struct stow_arena *arena,
                            struct stow_error *err)
{
    struct stow_testbed testbed;
    if (!stow_testbed_open(&measurement->site, &measurement->subject, measurement->timing, arena,
                           &testbed, err)) {
        return NULL;
    }
    cJSON *profile = measure_on(&testbed, measurement, observer, err);
    stow_testbed_close(&testbed);
    return profile;
}
