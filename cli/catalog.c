#include "base/json.h"
#include "base/suggest.h"
#include "catalogs/builtin.h"
#include "catalogs/filter.h"
#include "cli/output.h"
#include "cli/prices.h"

static void run_list(struct stow_call *call)
{
    cJSON *answer = stow_json_answer(call->arena, "catalog-list");
    cJSON *list = stow_put_array(answer, "catalogs");
    struct stow_texts regions = stow_builtin_regions(call->arena);
    for (size_t i = 0; i < regions.count; i++) {
        struct stow_catalog catalog;
        if (!stow_builtin_catalog(regions.items[i], call->arena, &catalog, call->err)) {
            return;
        }
        cJSON *entry = stow_put_object(list, NULL);
        stow_put_text(entry, "region", catalog.region);
        stow_put_text(entry, "as_of", catalog.as_of);
        stow_put_number(entry, "machine_types", (double)catalog.instance_count);
        stow_put_number(entry, "volume_types", (double)catalog.volume_count);
        stow_put_text(entry, "origin", catalog.origin);
    }
    stow_emit(call, answer);
}

static const struct stow_command list_command = {
    .name = "catalog list",
    .summary = "List the catalogs at hand, with the dates of their prices",
    .examples = {"stowage catalog list"},
    .run = run_list,
};

static const struct stow_option show_options[] = {
    {"family", "NAMES", "only these families or types; patterns such as 'c7*' work", true},
    {"architecture", "NAME", "x86_64 or arm64", false},
    {"min-vcpus", "N", "only types with at least N vCPUs", false},
    {"min-memory-gib", "N", "only types with at least N GiB of memory", false},
    {"max-usd-per-hour", "N", "only types that cost at most this on demand", false},
    {"local-disks", NULL, "only types that come with local disks", false},
    {0},
};

static struct stow_catalog_filter read_filter(const struct stow_call *call,
                                              const struct stow_catalog *catalog)
{
    static const char *const architectures[] = {"x86_64", "arm64", NULL};
    struct stow_catalog_filter filter = {
        .families = stow_option_list(call, "family"),
        .arch = architectures[stow_option_choice(call, "architecture", architectures, 2)],
        .min_vcpus = stow_option_number(call, "min-vcpus", STOW_ZERO_OR_MORE, 0),
        .min_memory_gib = stow_option_number(call, "min-memory-gib", STOW_ZERO_OR_MORE, 0),
        .max_usd_per_hour = stow_option_number(call, "max-usd-per-hour", STOW_ABOVE_ZERO, 0),
        .needs_local_disks = stow_option_given(call, "local-disks"),
    };
    for (size_t i = 0; i < filter.families.count; i++) {
        const char *family = filter.families.items[i];
        if (!stow_catalog_has_match(catalog, family)) {
            struct stow_texts families = stow_catalog_families(catalog, call->arena);
            stow_error_set(call->err, STOW_EINPUT, "--family \"%s\" matches nothing in %s; %s",
                           family, catalog->region, stow_suggest(call->arena, family, &families));
        }
    }
    return filter;
}

static void run_show(struct stow_call *call)
{
    struct stow_catalog catalog;
    if (!stow_load_catalog(call, call->arguments.items[0], NULL, &catalog)) {
        return;
    }
    struct stow_catalog_filter filter = read_filter(call, &catalog);
    if (stow_ok(call->err)) {
        stow_emit(call, stow_catalog_filtered(&catalog, &filter, call->arena));
    }
}

static const struct stow_command show_command = {
    .name = "catalog show",
    .arguments = "REGION",
    .summary = "Show a region's machine types, volume types and prices",
    .details = "As JSON it is a catalog that you can edit and pass to --catalog.",
    .options = {show_options, stow_price_options},
    .examples = {"stowage catalog show aws:us-east-1 --local-disks --min-vcpus 8",
                 "stowage catalog show gcp:us-central1 --family 'c4*' --out-file mine.json"},
    .run = run_show,
};

const struct stow_command *const stow_catalog_commands[] = {&list_command, &show_command, NULL};
