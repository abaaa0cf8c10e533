#include <math.h>
#include <string.h>

#include "report/saved.h"
#include "report/views/catalog.h"

enum {
    MOST_NAMES_IN_A_NOTE = 4
};

static const char *names_with_note(struct stow_node entries, const char *note,
                                   struct stow_arena *arena)
{
    struct stow_texts names = {0};
    STOW_EACH (entry, entries) {
        if (stow_same(stow_get_text_or(entry, "price_note", NULL), note)) {
            STOW_PUSH(arena, &names, stow_get_text(entry, "name"));
        }
    }
    size_t count = names.count;
    if (count <= MOST_NAMES_IN_A_NOTE) {
        return stow_join(arena, &names, ", ");
    }
    names.count = MOST_NAMES_IN_A_NOTE - 1;
    return count == stow_node_count(entries)
               ? "All"
               : stow_format(arena, "%s and %zu more", stow_join(arena, &names, ", "),
                             count - names.count);
}

void stow_view_price_notes(struct stow_node entries, struct stow_page *page)
{
    struct stow_texts notes = {0};
    STOW_EACH (entry, entries) {
        if (stow_has(entry, "price_note")) {
            stow_texts_add_once(page->arena, &notes, stow_get_text(entry, "price_note"));
        }
    }
    for (size_t i = 0; i < notes.count; i++) {
        notes.items[i] =
            stow_format(page->arena, "%s: %s.",
                        names_with_note(entries, notes.items[i], page->arena), notes.items[i]);
    }
    stow_page_bullets(page, notes);
}

/* The table has only the first band's price. */
static void add_later_bands(struct stow_node volume, const char *speed, const char *unit,
                            struct stow_texts *notes)
{
    struct stow_arena *arena = volume.source->arena;
    struct stow_texts bands = {0};
    double edge = NAN;
    STOW_EACH (tier, stow_get(stow_get(volume, speed), "tiers")) {
        if (!isnan(edge)) {
            const char *price = stow_price_text(arena, stow_needed_figure(tier, "usd_per_month"));
            STOW_PUSH(arena, &bands,
                      stow_format(arena, "%s above %s", price, stow_number_text(arena, edge)));
        }
        edge = stow_saved_figure(tier, "up_to");
    }
    if (bands.count > 0) {
        STOW_PUSH(arena, notes,
                  stow_format(arena, "%s: %s is %s.", stow_get_text(volume, "name"), unit,
                              stow_join(arena, &bands, ", ")));
    }
}

static void view_addon(struct stow_node addon, struct stow_page *page)
{
    if (!addon.json) {
        return;
    }
    const char *note = stow_get_text_or(addon, "price_note", NULL);
    stow_page_paragraph(
        page, "%s, ordered with a machine: %s a GiB-month%s.", stow_get_text(addon, "name"),
        stow_price_text(page->arena, stow_needed_figure(addon, "usd_per_gib_month")),
        note ? stow_format(page->arena, " (%s)", note) : "");
}

static void view_volumes(struct stow_node volumes, struct stow_page *page)
{
    static const struct stow_column columns[] = {
        {.title = "Type"},
        {.title = "Max GiB", .is_number = true},
        {.title = "Max IOPS", .is_number = true},
        {.title = "Max MiB/s", .is_number = true},
        {.title = "GiB-month", .is_number = true},
        {.title = "Disk-month", .is_number = true},
        {.title = "IOPS-month", .is_number = true},
        {.title = "MiB/s-month", .is_number = true},
        {.title = "Million ops", .is_number = true},
        {0},
    };
    stow_page_heading(page, "Volume types");
    struct stow_table *table = stow_page_table(page, columns);
    struct stow_texts notes = {0};
    STOW_EACH (volume, volumes) {
        const char *name = stow_get_text(volume, "name");
        struct stow_node iops = stow_get(volume, "iops");
        struct stow_node mibps = stow_get(volume, "mibps");
        stow_cell_text(table, name);
        stow_cell_number(table, stow_saved_figure(volume, "max_gib"));
        stow_cell_number(table, stow_saved_figure(iops, "max"));
        stow_cell_number(table, stow_saved_figure(mibps, "max"));
        stow_cell_price(table, stow_saved_figure(volume, "usd_per_gib_month"));
        stow_cell_price(table, stow_saved_figure(volume, "usd_per_disk_month"));
        stow_cell_price(
            table, stow_saved_figure(stow_node_first(stow_get(iops, "tiers")), "usd_per_month"));
        stow_cell_price(
            table, stow_saved_figure(stow_node_first(stow_get(mibps, "tiers")), "usd_per_month"));
        stow_cell_price(table, stow_saved_figure(volume, "usd_per_million_ops"));
        add_later_bands(volume, "iops", "an IOPS-month", &notes);
        add_later_bands(volume, "mibps", "a MiB/s-month", &notes);
        if (stow_has(volume, "unusable")) {
            STOW_PUSH(page->arena, &notes,
                      stow_format(page->arena, "Plans do not use %s: %s.", name,
                                  stow_get_text(volume, "unusable")));
        }
    }
    stow_page_bullets(page, notes);
    stow_view_price_notes(volumes, page);
}

static const struct stow_column instance_columns[] = {
    {.title = "Type", .key = "name"},
    {.title = "Arch", .key = "arch"},
    {.title = "vCPUs", .key = "vcpus", .is_number = true},
    {.title = "Speed", .key = "cpu_speed", .is_number = true},
    {.title = "GiB", .key = "memory_gib", .is_number = true},
    {.title = "Mbit/s", .key = "network_mbps", .is_number = true},
    {.title = "Vol. IOPS", .key = "attached_iops", .is_number = true},
    {.title = "Vol. MiB/s", .key = "attached_mibps", .is_number = true},
    {.title = "Volumes", .key = "max_volumes", .is_number = true, .is_csv_only = true},
    {.title = "Local GiB", .key = "local_gib", .is_number = true},
    {.title = "An hour", .key = "usd_per_hour", .is_number = true},
    {.title = "1 year", .key = "usd_per_hour_1y", .is_number = true, .is_csv_only = true},
    {.title = "3 years", .key = "usd_per_hour_3y", .is_number = true, .is_csv_only = true},
    {.title = "Spot", .key = "usd_per_hour_spot", .is_number = true, .is_csv_only = true},
    {.title = "Traits", .key = "traits"},
    {.title = "Price note", .key = "price_note", .is_csv_only = true},
    {0},
};

static void add_instance_cell(struct stow_node instance, const struct stow_column *column,
                              struct stow_table *table)
{
    if (stow_same(column->key, "local_gib")) {
        stow_cell_number(
            table, stow_get_number_or(stow_get(instance, "local"), "gib", STOW_ZERO_OR_MORE, 0));
    } else if (stow_starts_with(column->key, "usd_")) {
        stow_cell_price(table, stow_saved_figure(instance, column->key));
    } else if (column->is_number) {
        stow_cell_number(table, stow_saved_figure(instance, column->key));
    } else {
        struct stow_texts texts = stow_get_texts(instance, column->key);
        stow_cell_text(table, stow_join(table->arena, &texts, " "));
    }
}

static void view_instances(struct stow_node instances, struct stow_page *page)
{
    stow_page_heading(
        page, "%s (\"-\" is unknown)",
        stow_count_text(page->arena, (double)stow_node_count(instances), "machine type"));
    struct stow_table *table = stow_page_table(page, instance_columns);
    STOW_EACH (instance, instances) {
        for (const struct stow_column *column = instance_columns; column->title; column++) {
            add_instance_cell(instance, column, table);
        }
    }
    stow_view_price_notes(instances, page);
}

static void view_catalog(struct stow_node document, struct stow_page *page)
{
    const char *as_of = stow_get_text_or(document, "as_of", NULL);
    page->title = stow_format(page->arena, "Catalog for %s%s%s", stow_get_text(document, "region"),
                              as_of ? ", as of " : "", as_of ? as_of : "");
    struct stow_node instances = stow_get_array(document, "instances");
    struct stow_node volumes = stow_get_array(document, "volumes");
    if (stow_node_count(instances) + stow_node_count(volumes) == 0) {
        stow_page_paragraph(page, "It has no machines or volumes. `stowage catalog update` or "
                                  "`stowage catalog import` adds them.");
    } else {
        view_instances(instances, page);
        view_volumes(volumes, page);
        view_addon(stow_get(document, "local_addon"), page);
    }
    stow_view_object_storage(stow_get(document, "object_storage"), page);
    stow_view_transfer(stow_get(document, "transfer"), page);
    stow_page_warnings(page, stow_get_texts(document, "cautions"));
    stow_page_heading(page, "Sources");
    stow_page_bullets(
        page, stow_get_texts(document, stow_has(document, "sources") ? "sources" : "source"));
}

/* One line for each provider. The regions come sorted by provider. */
static struct stow_texts by_provider(struct stow_texts regions, struct stow_arena *arena)
{
    struct stow_texts lines = {0};
    for (size_t i = 0; i < regions.count; i++) {
        const char *region = regions.items[i];
        size_t length = strcspn(region, ":");
        const char *name = region + length + (region[length] == ':');
        if (i > 0 && strncmp(region, regions.items[i - 1], length + 1) == 0) {
            const char **line = &lines.items[lines.count - 1];
            *line = stow_format(arena, "%s, %s", *line, name);
        } else {
            STOW_PUSH(arena, &lines, stow_format(arena, "%.*s: %s", (int)length, region, name));
        }
    }
    return lines;
}

static void view_catalog_list(struct stow_node document, struct stow_page *page)
{
    static const struct stow_column columns[] = {
        {.title = "Region", .key = "region"},
        {.title = "Prices as of", .key = "as_of"},
        {.title = "Machine types", .key = "machine_types", .is_number = true},
        {.title = "Volume types", .key = "volume_types", .is_number = true},
        {.title = "From", .key = "origin"},
        {0},
    };
    page->title = "Catalogs";
    struct stow_table *table = stow_page_table(page, columns);
    STOW_EACH (entry, stow_get_array(document, "catalogs")) {
        stow_cell_text(table, stow_get_text(entry, "region"));
        stow_cell_text(table, stow_get_text_or(entry, "as_of", "unknown"));
        stow_cell_number(table, stow_saved_figure(entry, "machine_types"));
        stow_cell_number(table, stow_saved_figure(entry, "volume_types"));
        stow_cell_text(table, stow_get_text(entry, "origin"));
    }
    stow_page_heading(page, "Regions with built-in object storage and transfer prices");
    stow_page_bullets(page, by_provider(stow_get_texts(document, "storage_regions"), page->arena));
}

const struct stow_view stow_catalog_views[] = {
    {"catalog", view_catalog},
    {"catalog-list", view_catalog_list},
    {"catalog-diff", stow_view_catalog_diff},
    {"catalog-update", stow_view_catalog_update},
    {0},
};
