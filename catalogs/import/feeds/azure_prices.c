/* Azure's Retail Prices. A record says what it prices only through the words in its names. */
#include <math.h>
#include <stdio.h>

#include "catalogs/import/reserved.h"
#include "catalogs/storage.h"

#define MB_PER_MIB (STOW_BYTES_PER_MIB / 1e6)

struct item {
    const char *product;
    const char *sku;
    const char *meter;
    const char *unit;
    const char *type;
};

/* A rule's patterns are those of stow_fits(). */
struct rule {
    const char *product;
    const char *sku;
    const char *meter;
    const char *name; /* A "*" at its end stands for the SKU's first word. */
    const char *section;
    const char *field;
    const char *unit;
    double factor;
};

#define FIXED_DISK(product, name)                                                                  \
    {product,                                                                                      \
     "[PES]+([0-9]) LRS",                                                                          \
     "[PES]+([0-9]) ?(LRS )Disk?(s)",                                                              \
     name,                                                                                         \
     "volumes",                                                                                    \
     "usd_per_disk_month",                                                                         \
     "1/Month",                                                                                    \
     1},                                                                                           \
    {                                                                                              \
        product, "[PES]+([0-9]) LRS", "?([PES]+([0-9]) )?(LRS )Disk Operations", name, "volumes",  \
            "usd_per_million_ops", "10K", 100                                                      \
    }

#define TUNED_DISK(product, sku, name)                                                             \
    {product,                                                                                      \
     sku,                                                                                          \
     "?(" sku " )Provisioned Capacity",                                                            \
     name,                                                                                         \
     "volumes",                                                                                    \
     "usd_per_gib_month",                                                                          \
     "1 GiB/Hour",                                                                                 \
     STOW_HOURS_PER_MONTH},                                                                        \
        {product,         sku,      "?(" sku " )Provisioned IOPS", name, "volumes",                \
         STOW_IOPS_PRICE, "1/Hour", STOW_HOURS_PER_MONTH},                                         \
    {                                                                                              \
        product, sku, "?(" sku " )Provisioned Throughput [(]MBps[)]", name, "volumes",             \
            STOW_MIBPS_PRICE, "1/Hour", STOW_HOURS_PER_MONTH *MB_PER_MIB                           \
    }

#define BLOB(meter, field, unit, factor)                                                           \
    {                                                                                              \
        "@(General Block Blob v2|Premium Block Blob)", "@(Hot|Cool|Cold|Archive|Premium) LRS",     \
            "@(Hot|Cool|Cold|Archive|Premium) ?(LRS )" meter, NULL, "object_storage", field, unit, \
            factor                                                                                 \
    }

static const struct rule rules[] = {
    FIXED_DISK("Premium SSD Managed Disks", "premium-ssd-*"),
    FIXED_DISK("Standard SSD Managed Disks", "standard-ssd-*"),
    FIXED_DISK("Standard HDD Managed Disks", "standard-hdd-*"),
    TUNED_DISK("Azure Premium SSD v2", "Premium LRS", "premium-ssd-v2"),
    TUNED_DISK("Ultra Disks", "Ultra LRS", "ultra"),
    BLOB("Data Stored", "usd_per_gib_month", "1 GB/Month", 1),
    BLOB("Write Operations", "usd_per_1000_put", "10K", 0.1),
    BLOB("Read Operations", "usd_per_1000_get", "10K", 0.1),
    BLOB("Data Retrieval", "retrieval_usd_per_gib", "1 GB", 1),
    BLOB("Data Write", "upload_usd_per_gib", "1 GB", 1),
    /* Microsoft's own network, which is the default route. */
    {"Rtn Preference: MGN", "Standard", "Standard Data Transfer Out", STOW_INTERNET, "transfer",
     "usd_per_gib", "1 GB", 1},
};

/* A blob's class is its SKU: "Hot LRS" is hot-lrs. */
static void name_by_rule(const struct rule *rule, const char *sku, char name[STOW_LONGEST_NAME + 1])
{
    int word = (int)strcspn(sku, " ");
    if (!rule->name) {
        snprintf(name, STOW_LONGEST_NAME + 1, "%.*s-lrs", word, sku);
        name[0] = stow_small_letter(name[0]);
    } else {
        snprintf(name, STOW_LONGEST_NAME + 1, "%.*s%.*s", (int)strcspn(rule->name, "*"), rule->name,
                 stow_ends_with(rule->name, "*") ? word : 0, sku);
    }
}

/* These two return why the item is of no use, or NULL. */
static const char *place_by_rule(const struct item *item, struct stow_quote *quote,
                                 char name[STOW_LONGEST_NAME + 1])
{
    for (size_t i = 0; i < STOW_COUNT(rules); i++) {
        const struct rule *rule = &rules[i];
        if (!stow_fits(rule->product, item->product) || !stow_fits(rule->sku, item->sku) ||
            !stow_fits(rule->meter, item->meter)) {
            continue;
        }
        if (!stow_same(item->type, "Consumption")) {
            return "reserved storage";
        }
        name_by_rule(rule, item->sku, name);
        quote->slot = (struct stow_slot){rule->section, name, rule->field};
        quote->amount *= rule->factor;
        return stow_same(item->unit, rule->unit) ? NULL : STOW_ODD_UNIT;
    }
    return STOW_NOT_USED;
}

static const char *place_machine(const struct item *item, const char *term,
                                 struct stow_quote *quote)
{
    if (strcasestr(item->product, "Windows")) {
        return "Windows prices";
    }
    if (strcasestr(item->product, "Cloud Services") || strcasestr(item->product, "CloudServices") ||
        strcasestr(item->product, "Dedicated Host") || strcasestr(item->product, "DedicatedHost") ||
        !stow_fits("@(Standard|Basic)_*", quote->slot.name)) {
        return "Cloud Services, dedicated hosts and other ways to rent";
    }
    if (strcasestr(item->sku, "Low Priority") || strcasestr(item->meter, "Low Priority")) {
        return "Low Priority prices";
    }
    if (stow_same(item->type, "Consumption")) {
        bool is_spot = strcasestr(item->sku, "Spot") || strcasestr(item->meter, "Spot");
        quote->slot.field = is_spot ? "usd_per_hour_spot" : "usd_per_hour";
    } else if (stow_same(item->type, "Reservation") && stow_fits("@(1 Year|3 Years)", term)) {
        /* The price is the whole term's, although its unit says an hour. */
        quote->slot.field = term[0] == '1' ? "usd_per_hour_1y" : "usd_per_hour_3y";
        quote->amount /= (term[0] - '0') * STOW_HOURS_PER_YEAR;
    } else {
        return "Dev/Test prices and other terms";
    }
    return stow_fits("1[ /]Hour", item->unit) ? NULL : STOW_ODD_UNIT;
}

static void take_item(struct stow_reading *reading, const cJSON *record)
{
    struct item item = {stow_text_in(record, "productName"), stow_text_in(record, "skuName"),
                        stow_text_in(record, "meterName"), stow_text_in(record, "unitOfMeasure"),
                        stow_text_in(record, "type")};
    struct stow_quote quote = {
        .amount = stow_number_in(record, "retailPrice"),
        .currency = stow_member_text(record, "currencyCode"),
        .tier_start = fmax(stow_number_in(record, "tierMinimumUnits"), 0),
        .id = stow_member_text(record, "meterId"),
        .start = stow_member_text(record, "effectiveStartDate"),
    };
    char name[STOW_LONGEST_NAME + 2];
    const char *fault = NULL;
    if (stow_same(stow_text_in(record, "serviceName"), "Virtual Machines")) {
        /* Some sizes are listed as "Standard_E32as v5". */
        snprintf(name, sizeof name, "%s", stow_text_in(record, "armSkuName"));
        for (char *space = strchr(name, ' '); space; space = strchr(space, ' ')) {
            *space = '_';
        }
        quote.slot = (struct stow_slot){"instances", name, NULL};
        fault = place_machine(&item, stow_text_in(record, "reservationTerm"), &quote);
    } else {
        fault = place_by_rule(&item, &quote, name);
    }
    if (fault) {
        stow_skip(reading, fault);
    } else {
        stow_add_quote(reading, quote);
    }
}

static void take(struct stow_reading *reading, const struct stow_json_path *path,
                 const cJSON *record)
{
    if (!cJSON_IsObject(record)) {
        stow_take_next_page(reading, path, record, "NextPageLink");
        return;
    }
    stow_saw_start(reading, stow_member_text(record, "effectiveStartDate"));
    if (stow_enter_region(reading, "azure", stow_text_in(record, "armRegionName"))) {
        take_item(reading, record);
    }
}

static bool recognises(struct stow_span head)
{
    return stow_mentions(head, "retailPrice") || stow_mentions(head, "BillingCurrency") ||
           stow_mentions(head, "NextPageLink");
}

const struct stow_feed stow_azure_prices_feed = {
    .name = "Azure Retail Prices",
    .recognises = recognises,
    .patterns = {"Items/#", "items/#", "#"},
    .take = take,
};
