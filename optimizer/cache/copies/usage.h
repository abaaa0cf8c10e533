/* usage.h: what is asked of a cache, and what serving it uses up. Neither holds a price, so both
 * add up across time, policies and machines. */
#ifndef STOW_OPTIMIZER_CACHE_COPIES_USAGE_H
#define STOW_OPTIMIZER_CACHE_COPIES_USAGE_H

/* One read of a copy, or the sum of many. A copy is a whole object, or one block of it. */
struct stow_demand {
    double reads; /* A request that spans n blocks gives 1/n to each. */
    double asked_bytes;
    double copies;
    double bytes;        /* Of the whole copies. */
    double billed_bytes; /* The same, with the storage class's minimum size. */
    double puts;         /* To store them: below 1 each if they are packed. */
};

struct stow_usage {
    double hits;
    double hit_bytes;
    double gets; /* At the cache. */
    double fetches;
    double fetched_bytes;
    double puts;
    double put_bytes;
    double stored_byte_s;
    double early_byte_s; /* Billed but not held: what removed copies lacked of the minimum days. */
};

static inline void stow_demand_add(struct stow_demand *sum, const struct stow_demand *more,
                                   double times)
{
    sum->reads += times * more->reads;
    sum->asked_bytes += times * more->asked_bytes;
    sum->copies += times * more->copies;
    sum->bytes += times * more->bytes;
    sum->billed_bytes += times * more->billed_bytes;
    sum->puts += times * more->puts;
}

static inline void stow_usage_add(struct stow_usage *sum, struct stow_usage more, double times)
{
    sum->hits += times * more.hits;
    sum->hit_bytes += times * more.hit_bytes;
    sum->gets += times * more.gets;
    sum->fetches += times * more.fetches;
    sum->fetched_bytes += times * more.fetched_bytes;
    sum->puts += times * more.puts;
    sum->put_bytes += times * more.put_bytes;
    sum->stored_byte_s += times * more.stored_byte_s;
    sum->early_byte_s += times * more.early_byte_s;
}

/* The three ways to serve a read. From a copy: */
static inline struct stow_usage stow_hit_usage(const struct stow_demand *demand)
{
    return (struct stow_usage){
        .hits = demand->reads, .hit_bytes = demand->asked_bytes, .gets = demand->copies};
}

/* From the origin, moving only what was asked for and keeping nothing: */
static inline struct stow_usage stow_pass_usage(const struct stow_demand *demand)
{
    return (struct stow_usage){.fetches = demand->reads, .fetched_bytes = demand->asked_bytes};
}

/* From the origin, fetching the whole copy and storing it: */
static inline struct stow_usage stow_fill_usage(const struct stow_demand *demand)
{
    return (struct stow_usage){.fetches = demand->copies,
                               .fetched_bytes = demand->bytes,
                               .puts = demand->puts,
                               .put_bytes = demand->bytes};
}

/* Storing what was written in the cache's own region. */
static inline struct stow_usage stow_put_usage(const struct stow_demand *demand)
{
    return (struct stow_usage){.puts = demand->puts, .put_bytes = demand->bytes};
}

#endif
