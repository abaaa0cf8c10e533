/* volume.h: network volumes. The only place that knows what one delivers and what it costs. */
#ifndef STOW_CATALOGS_VOLUME_H
#define STOW_CATALOGS_VOLUME_H

#include "base/text.h"

/* Relative error that a comparison of a need with a limit forgives. */
#define STOW_SLACK 1e-6

enum {
    STOW_MOST_BANDS = 8
};

/* A graduated price: only the amount inside a band pays that band's rate. */
struct stow_speed_band {
    double up_to;
    double usd_per_month;
};

/* How one speed, IOPS or MiB/s, comes with a volume's size and can be bought. */
struct stow_speed_rule {
    double base; /* Included: base + per_gib x size, held between `min` and `max`. */
    double per_gib;
    double min;
    double max;
    double included_max_per_gib; /* Tiny volumes get less than the base. */
    double max_per_gib;          /* A ceiling on what may be bought. */
    double least;                /* Floors on what must be ordered. */
    double least_per_gib;
    struct stow_speed_band bands[STOW_MOST_BANDS]; /* None: it cannot be bought. */
    size_t band_count;
};

/* MiB/s that come free with IOPS: min(per_iops x IOPS, max). The best such rule counts. */
struct stow_follow_rule {
    double per_iops;
    double max;
};

/* Machines that take a volume type. */
struct stow_attach_rule {
    struct stow_texts families; /* Shell patterns; none means every family. */
    double min_vcpus;
    double max_vcpus;
    double max_iops; /* For one volume on such a machine. */
};

struct stow_volume_type {
    const char *name;
    const char *unusable;   /* Why no plan may use it, or NULL. */
    const char *caution;    /* What a plan that uses it must say, or NULL. */
    const char *price_note; /* Set when the price is not this region's list price. */
    double min_gib;
    double max_gib;
    double usd_per_gib_month;
    double usd_per_disk_month;
    double usd_per_million_ops;
    double io_kib; /* A larger request counts as several; infinite if there is no such rule. */
    double least_p99_ms; /* It cannot keep its 99th percentile below this; 0 if unknown. */
    struct stow_speed_rule iops;
    struct stow_speed_rule mibps;
    double max_mibps_per_iops;
    double least_mibps_per_iops;
    double iops_per_mibps; /* IOPS that come free with MiB/s. */
    struct stow_follow_rule follows[STOW_MOST_BANDS];
    size_t follow_count;
    /* The base speeds and the maxima belong to the machine, and its volumes share them. */
    bool is_per_machine;
    struct stow_attach_rule *attach_rules; /* The first match counts; none means any machine. */
    size_t attach_rule_count;
};

/* A volume as ordered: its size, and the speeds that it delivers. */
struct stow_volume {
    double size_gib;
    double iops;
    double mibps;
};

/* One part of a volume's monthly bill. */
struct stow_charge {
    const char *what;
    double quantity;
    const char *unit;
    double unit_usd;
};

struct stow_volume_bill {
    struct stow_charge charges[2 * STOW_MOST_BANDS + 3];
    size_t count;
    double usd_per_month;
};

double stow_included_speed(const struct stow_speed_rule *rule, double size_gib);

/* The MiB/s that cost nothing beyond the size and the IOPS. */
double stow_included_mibps(const struct stow_volume_type *type, double size_gib, double iops);

/* Operations a second as the type counts them, for reads or for writes. */
double stow_billed_iops(const struct stow_volume_type *type, double iops, double mibps);

/* Prices a volume that serves `used_iops`. Returns NULL, or why it cannot be ordered. */
const char *stow_volume_price(const struct stow_volume_type *type, const struct stow_volume *volume,
                              double used_iops, struct stow_volume_bill *bill);

/* The share of its machine's base speeds that a per-machine volume draws on; otherwise 0. */
double stow_volume_base_share(const struct stow_volume_type *type,
                              const struct stow_volume *volume);

#endif
