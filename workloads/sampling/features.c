#include "workloads/sampling/features.h"

#include <math.h>

#include "workloads/traces/event.h"

const char *const stow_feature_names[STOW_FEATURES] = {
    [STOW_READ_SIZE] = "read_size_bytes",
    [STOW_WRITE_SIZE] = "write_size_bytes",
    [STOW_READ_GAP] = "read_gap_s",
    [STOW_WRITE_GAP] = "write_gap_s",
    [STOW_READ_MISALIGNMENT] = "read_misalignment_bytes",
    [STOW_WRITE_MISALIGNMENT] = "write_misalignment_bytes",
    [STOW_READ_MISS_RATIO] = "read_miss_ratio",
    [STOW_WRITE_MISS_RATIO] = "write_miss_ratio",
    [STOW_WRITE_SHARE] = "write_share",
};

static double mean_of(double sum, double count)
{
    return count > 0 ? sum / count : NAN;
}

struct stow_features stow_features_of(const struct stow_op_totals totals[STOW_FEATURE_OPS])
{
    struct stow_features features;
    for (size_t op = 0; op < STOW_FEATURE_OPS; op++) {
        const struct stow_op_totals *sums = &totals[op];
        features.values[STOW_READ_SIZE + op] = mean_of(sums->bytes, sums->requests);
        features.values[STOW_READ_GAP + op] = mean_of(sums->gap_s, sums->requests);
        features.values[STOW_READ_MISALIGNMENT + op] =
            mean_of(sums->misaligned_bytes, sums->requests);
        features.values[STOW_READ_MISS_RATIO + op] = mean_of(sums->misses, sums->accesses);
    }
    features.values[STOW_WRITE_SHARE] = mean_of(
        totals[STOW_WRITE].requests, totals[STOW_READ].requests + totals[STOW_WRITE].requests);
    return features;
}

static void take_mean(struct stow_feature_errors *errors)
{
    double sum = 0;
    double count = 0;
    for (size_t i = 0; i < STOW_FEATURES; i++) {
        if (!isnan(errors->by_feature[i])) {
            sum += errors->by_feature[i];
            count++;
        }
    }
    errors->mean = count > 0 ? sum / count : 0;
}

struct stow_feature_errors stow_estimate_errors(const struct stow_features *sample,
                                                const struct stow_features *full)
{
    struct stow_feature_errors errors;
    for (size_t i = 0; i < STOW_FEATURES; i++) {
        /* A sample that has lost a feature altogether is 100% off. */
        double value = isnan(sample->values[i]) ? 0 : sample->values[i];
        errors.by_feature[i] = mean_of(fabs(value - full->values[i]), full->values[i]);
    }
    take_mean(&errors);
    return errors;
}

static double curve_error(const struct stow_measures *sample, const struct stow_measures *full,
                          size_t op)
{
    double difference = 0;
    double whole = 0;
    for (size_t i = 0; i < STOW_FEATURE_CACHE_SIZES; i++) {
        double wanted = full->misses_by_size[op][i] / full->totals[op].accesses;
        difference += fabs(sample->misses_by_size[op][i] / sample->totals[op].accesses - wanted);
        whole += wanted;
    }
    return mean_of(difference, whole);
}

struct stow_feature_errors stow_measure_errors(const struct stow_measures *sample,
                                               const struct stow_measures *full)
{
    struct stow_features sampled = stow_features_of(sample->totals);
    struct stow_features wanted = stow_features_of(full->totals);
    struct stow_feature_errors errors = stow_estimate_errors(&sampled, &wanted);
    for (size_t op = 0; op < STOW_FEATURE_OPS; op++) {
        if (sample->totals[op].accesses > 0 && full->totals[op].accesses > 0) {
            errors.by_feature[STOW_READ_MISS_RATIO + op] = curve_error(sample, full, op);
        }
    }
    take_mean(&errors);
    return errors;
}
