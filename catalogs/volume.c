#include "catalogs/volume.h"

#include <math.h>

#include "base/units.h"

static bool exceeds(double amount, double limit)
{
    return amount > limit * (1 + STOW_SLACK);
}

double stow_included_speed(const struct stow_speed_rule *rule, double size_gib)
{
    double speed = fmin(fmax(rule->base + rule->per_gib * size_gib, rule->min), rule->max);
    return fmin(speed, rule->included_max_per_gib * size_gib);
}

double stow_included_mibps(const struct stow_volume_type *type, double size_gib, double iops)
{
    double mibps = stow_included_speed(&type->mibps, size_gib);
    for (size_t i = 0; i < type->follow_count; i++) {
        mibps = fmax(mibps, fmin(type->follows[i].per_iops * iops, type->follows[i].max));
    }
    return fmin(mibps, type->mibps.max);
}

static double included_iops(const struct stow_volume_type *type, const struct stow_volume *volume)
{
    double with_mibps = fmin(type->iops_per_mibps * volume->mibps, type->iops.max);
    return fmax(stow_included_speed(&type->iops, volume->size_gib), with_mibps);
}

double stow_billed_iops(const struct stow_volume_type *type, double iops, double mibps)
{
    if (!(iops > 0)) {
        return 0;
    }
    double mean_kib = mibps * 1024 / iops;
    return iops * fmax(1, ceil(mean_kib / type->io_kib - 1e-9));
}

static void charge(struct stow_volume_bill *bill, struct stow_charge part)
{
    if (part.quantity > 0 && part.unit_usd > 0) {
        bill->charges[bill->count++] = part;
        bill->usd_per_month += part.quantity * part.unit_usd;
    }
}

/* `part` names the speed, and its quantity is the amount ordered. */
static const char *charge_speed(const struct stow_speed_rule *rule, double size_gib,
                                double included, struct stow_charge part,
                                struct stow_volume_bill *bill)
{
    double wanted = part.quantity;
    if (exceeds(fmax(rule->least, rule->least_per_gib * size_gib), wanted)) {
        return "a speed is below the least that can be ordered";
    }
    if (!exceeds(wanted, included)) {
        return NULL;
    }
    if (rule->band_count == 0) {
        return "a speed is above what comes with it, and more cannot be bought";
    }
    double ceiling = fmin(rule->max, rule->bands[rule->band_count - 1].up_to);
    if (exceeds(wanted, fmin(ceiling, rule->max_per_gib * size_gib))) {
        return "a speed is above the most that is sold at that size";
    }
    if (wanted != floor(wanted)) {
        return "a bought speed is not a whole number";
    }
    double paid_from = included;
    for (size_t i = 0; i < rule->band_count; i++) {
        double top = fmin(wanted, rule->bands[i].up_to);
        part.quantity = top - paid_from;
        part.unit_usd = rule->bands[i].usd_per_month;
        charge(bill, part);
        paid_from = fmax(paid_from, top);
    }
    return NULL;
}

static const char *shape_fault(const struct stow_volume_type *type,
                               const struct stow_volume *volume)
{
    if (type->unusable) {
        return type->unusable;
    }
    if (volume->size_gib < type->min_gib || volume->size_gib > type->max_gib) {
        return "its size is outside the range that is sold";
    }
    if (volume->size_gib != floor(volume->size_gib)) {
        return "its size is not a whole number of GiB";
    }
    if (exceeds(volume->mibps, type->max_mibps_per_iops * fmax(volume->iops, 1e-9))) {
        return "it has too few IOPS for its MiB/s";
    }
    if (exceeds(type->least_mibps_per_iops * volume->iops, volume->mibps)) {
        return "it has too few MiB/s for its IOPS";
    }
    return NULL;
}

const char *stow_volume_price(const struct stow_volume_type *type, const struct stow_volume *volume,
                              double used_iops, struct stow_volume_bill *bill)
{
    bill->count = 0;
    bill->usd_per_month = 0;
    double size_gib = volume->size_gib;
    charge(bill, (struct stow_charge){"capacity", size_gib, "GiB-month", type->usd_per_gib_month});
    charge(bill, (struct stow_charge){"disks", 1, "disk-month", type->usd_per_disk_month});

    const char *fault = shape_fault(type, volume);
    if (!fault) {
        struct stow_charge iops = {"bought IOPS", volume->iops, "IOPS-month", 0};
        fault = charge_speed(&type->iops, size_gib, included_iops(type, volume), iops, bill);
    }
    if (!fault) {
        struct stow_charge mibps = {"bought throughput", volume->mibps, "MiB/s-month", 0};
        double included = stow_included_mibps(type, size_gib, volume->iops);
        fault = charge_speed(&type->mibps, size_gib, included, mibps, bill);
    }
    double millions = used_iops * STOW_SECONDS_PER_MONTH / 1e6;
    charge(bill, (struct stow_charge){"operations", millions, "million operations",
                                      type->usd_per_million_ops});
    return fault;
}

static double base_share(const struct stow_speed_rule *rule, double size_gib, double speed)
{
    return rule->base > 0 ? fmax(0, speed - rule->per_gib * size_gib) / rule->base : 0;
}

double stow_volume_base_share(const struct stow_volume_type *type, const struct stow_volume *volume)
{
    if (!type->is_per_machine) {
        return 0;
    }
    return fmax(base_share(&type->iops, volume->size_gib, volume->iops),
                base_share(&type->mibps, volume->size_gib, volume->mibps));
}
