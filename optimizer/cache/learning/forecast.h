/* forecast.h: from survival tables to what `learned` does: a TTL for each class, and for each size
 * the use from which a copy repays storing it. It sees nothing but the tables, so tables summed
 * over several machines give the decisions of one. */
#ifndef STOW_OPTIMIZER_CACHE_LEARNING_FORECAST_H
#define STOW_OPTIMIZER_CACHE_LEARNING_FORECAST_H

#include "optimizer/cache/learning/survival.h"
#include "optimizer/cache/pricing/route.h"

struct stow_class_plan {
    double ttl_s;
    double gain; /* The expected saving net of rent, as a share of what a hit saves. */
};

struct stow_forecast;

/* Until the first update it knows nothing, and every TTL is the break-even time. */
struct stow_forecast *stow_forecast_new(struct stow_route route, struct stow_billing billing,
                                        double scale_s, struct stow_arena *arena);

/* `tables` cover all the time up to `now_s`. Older parts of them count for less. */
void stow_forecast_update(struct stow_forecast *forecast, const struct stow_survival_tables *tables,
                          double now_s);

struct stow_class_plan stow_forecast_plan(const struct stow_forecast *forecast, size_t class);

/* From this use of a version on, its later reads are expected to repay a PUT and a whole block. */
double stow_forecast_paying_use(const struct stow_forecast *forecast, size_t size_level);

#endif
