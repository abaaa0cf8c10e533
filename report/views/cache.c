/* The answer of `cache`, and each of a plan's caches. */
#include "report/views/cache.h"

#include <math.h>

#include "report/policies.h"
#include "report/saved.h"
#include "report/views/costs.h"
#include "report/views/trace_input.h"

/* To follow the word "Cache"; empty where there are no regions. */
static const char *where_text(struct stow_node cache, struct stow_arena *arena)
{
    if (!stow_has(cache, "region")) {
        return "";
    }
    return stow_format(arena, " in %s, of data from %s", stow_get_text(cache, "region"),
                       stow_get_text_or(cache, "origin", "elsewhere"));
}

static void add_size_facts(struct stow_node cache, struct stow_page *page)
{
    struct stow_arena *arena = page->arena;
    double bytes = stow_saved_figure(stow_get(cache, "advice"), "size_bytes");
    const char *kind = stow_get_text_or(cache, "storage_class", NULL);
    bool is_stored = kind && !stow_same(stow_get_text(cache, "recommended"), "dram");
    if (bytes > 0) {
        stow_page_fact(page, "Size", stow_size_text(arena, bytes),
                       is_stored ? stow_format(arena, "on average, in class %s", kind)
                                 : "on average");
    }
    struct stow_node tier = stow_get(cache, "memory_tier");
    if (tier.json) {
        bytes = stow_saved_figure(tier, "size_bytes");
        stow_page_fact(page, "Latency",
                       stow_format(arena, "%.3g ms", stow_saved_figure(tier, "mean_latency_ms")),
                       bytes > 0 ? stow_format(arena, "with %s of memory; %.3g ms without",
                                               stow_size_text(arena, bytes),
                                               stow_saved_figure(tier, "without_ms"))
                                 : "no memory tier is needed");
    }
}

static void add_context(struct stow_node cache, struct stow_page *page)
{
    struct stow_arena *arena = page->arena;
    struct stow_node rates = stow_get(cache, "rates");
    if (stow_has(cache, "break_even_s")) {
        stow_page_paragraph(
            page, "Break-even is %s: a GiB costs %s to fetch, and %s a month to keep.",
            stow_duration_text(arena, stow_saved_figure(cache, "break_even_s")),
            stow_price_text(arena, stow_saved_figure(rates, "egress_usd_per_gib")),
            stow_price_text(arena, stow_saved_figure(rates, "storage_usd_per_gib_month")));
    }
    struct stow_node writes = stow_get(cache, "write_through");
    if (writes.json) {
        double usd_per_month = stow_saved_figure(writes, "usd_per_month");
        stow_page_paragraph(
            page,
            "Writing %s through to the origin costs %s over the trace%s. That is the same under "
            "every policy, and is in no other figure.",
            stow_size_text(arena, stow_saved_figure(writes, "bytes")),
            stow_usd_text(arena, stow_saved_figure(writes, "usd")),
            isnan(usd_per_month)
                ? ""
                : stow_format(arena, ", or %s a month", stow_usd_text(arena, usd_per_month)));
    }
    stow_view_trace_input(stow_get(cache, "trace"), page);
}

static void add_storage_classes(struct stow_node classes, struct stow_page *page)
{
    static const struct stow_column columns[] = {{.title = "Storage class"},
                                                 {.title = "Best policy"},
                                                 {.title = "Over the trace", .is_number = true},
                                                 {.title = "A month", .is_number = true},
                                                 {0}};
    if (stow_node_count(classes) == 0) {
        return;
    }
    struct stow_table *table = stow_page_table(page, columns);
    STOW_EACH (kind, classes) {
        stow_cell_text(table, stow_get_text(kind, "name"));
        stow_cell_text(table, stow_get_text(kind, "recommended"));
        stow_cell_usd(table, stow_saved_figure(kind, "usd"));
        stow_cell_usd(table, stow_saved_figure(kind, "usd_per_month"));
    }
}

static void add_readers(struct stow_node readers, struct stow_page *page)
{
    static const struct stow_column columns[] = {{.title = "Largest readers"},
                                                 {.title = "Reads", .is_number = true},
                                                 {.title = "Bytes", .is_number = true},
                                                 {.title = "Share", .is_number = true},
                                                 {0}};
    static const char *const keys[] = {"client", "requester", "site"};
    if (stow_node_count(readers) == 0) {
        return;
    }
    struct stow_table *table = stow_page_table(page, columns);
    STOW_EACH (reader, readers) {
        struct stow_texts names = {0};
        for (size_t i = 0; i < STOW_COUNT(keys); i++) {
            const char *name = cJSON_GetStringValue(stow_get(reader, keys[i]).json);
            if (name && name[0] != '\0') {
                STOW_PUSH(page->arena, &names, stow_format(page->arena, "%s %s", keys[i], name));
            }
        }
        stow_cell_text(table,
                       names.count > 0 ? stow_join(page->arena, &names, ", ") : "not logged");
        stow_cell_number(table, stow_saved_figure(reader, "reads"));
        stow_cell_size(table, stow_saved_figure(reader, "bytes"));
        stow_cell_percent(table, stow_saved_figure(reader, "share"));
    }
}

static void add_evidence(struct stow_node cache, struct stow_page *page)
{
    stow_view_cache_curves(cache, page);
    stow_view_policies(cache, page);
    stow_view_learned_ttls(stow_recommended_policy(cache), page);
    add_storage_classes(stow_get(cache, "storage_classes"), page);
    add_readers(stow_get(cache, "readers"), page);
    add_context(cache, page);
}

static void view_cache(struct stow_node cache, struct stow_page *page)
{
    page->title = stow_format(page->arena, "Cache%s", where_text(cache, page->arena));
    stow_page_paragraph(page, "%s", stow_get_text(stow_get_object(cache, "advice"), "text"));
    stow_view_advice_facts(cache, page);
    add_size_facts(cache, page);
    stow_page_warnings(page, stow_get_texts(cache, "warnings"));
    stow_page_heading(page, "Policies");
    add_evidence(cache, page);
    stow_view_line_items(cache, page);
    stow_view_assumptions(cache, page);
}

/* Another program's plan may have only the keys that the interface fixes, and no advice. */
void stow_view_plan_cache_facts(struct stow_node document, struct stow_page *page)
{
    STOW_EACH (cache, stow_get(document, "caches")) {
        if (stow_has(cache, "advice")) {
            stow_page_fact(page, stow_format(page->arena, "Cache %s", stow_get_text(cache, "name")),
                           stow_get_text(stow_get(cache, "advice"), "action"),
                           stow_advice_cost_text(cache, page->arena));
        }
    }
}

void stow_view_plan_caches(struct stow_node document, struct stow_page *page)
{
    STOW_EACH (cache, stow_get(document, "caches")) {
        stow_page_heading(page, "Cache %s%s", stow_get_text_or(cache, "name", ""),
                          where_text(cache, page->arena));
        if (stow_has(cache, "advice")) {
            stow_page_paragraph(page, "%s", stow_get_text(stow_get(cache, "advice"), "text"));
            add_evidence(cache, page);
        } else {
            stow_view_policies(cache, page);
        }
    }
}

const struct stow_view stow_cache_views[] = {{"cache", view_cache}, {0}};
