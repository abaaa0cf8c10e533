#include "optimizer/studies/regions/clients.h"

#include <math.h>

#include "optimizer/transfer.h"

enum {
    MOST_CLIENTS = 100
};

static void add_share(const struct stow_spec *spec, struct stow_node node, double share,
                      struct stow_client *client)
{
    if (spec->workload_count == 0) {
        stow_node_fail(node, "requests_percent", "needs workloads; give read_gib_per_month");
    }
    for (size_t i = 0; i < spec->workload_count; i++) {
        const struct stow_workload *workload = &spec->workloads[i];
        double gib = share * stow_mean_rate(workload) * STOW_SECONDS_PER_MONTH *
                     stow_mean_request_bytes(&workload->pattern) / STOW_BYTES_PER_GIB;
        if (isnan(gib * workload->pattern.read_share)) {
            stow_node_fail(node, "requests_percent",
                           "needs the request_size and the read_share of \"%s\"", workload->name);
        }
        client->read_gib_per_month += gib * workload->pattern.read_share;
        client->write_gib_per_month += gib * (1 - workload->pattern.read_share);
    }
}

/* Returns its percentage of the requests. */
static double read_client(const struct stow_spec *spec, struct stow_node node,
                          struct stow_client *client)
{
    stow_node_allow(node, (const char *[]){"in", "requests_percent", "read_gib_per_month",
                                           "write_gib_per_month", NULL});
    client->place = stow_lower_case(node.source->arena, stow_get_text(node, "in"));
    client->read_gib_per_month =
        stow_get_number_or(node, "read_gib_per_month", STOW_ZERO_OR_MORE, 0);
    client->write_gib_per_month =
        stow_get_number_or(node, "write_gib_per_month", STOW_ZERO_OR_MORE, 0);
    bool has_amounts =
        stow_has(node, "read_gib_per_month") || stow_has(node, "write_gib_per_month");
    if (has_amounts == stow_has(node, "requests_percent")) {
        stow_node_expected(
            node, NULL, "either requests_percent, or read_gib_per_month and write_gib_per_month");
    }
    double percent = stow_get_number_or(node, "requests_percent", STOW_BETWEEN(0, 100), 0);
    if (percent > 0) {
        add_share(spec, node, percent / 100, client);
    }
    return percent;
}

bool stow_clients_read(const struct stow_spec *spec, struct stow_clients *clients)
{
    struct stow_arena *arena = spec->root.source->arena;
    struct stow_node list = stow_get(spec->root, "clients");
    if (stow_node_count(list) > MOST_CLIENTS) {
        stow_node_fail(list, NULL, "has more than %d entries", MOST_CLIENTS);
    }
    *clients = (struct stow_clients){{0}};
    struct stow_texts places = {0};
    double percent = 0;
    STOW_EACH (node, list) {
        struct stow_client client = {.catalog = NULL};
        percent += read_client(spec, node, &client);
        if (stow_texts_contain(&places, client.place)) {
            stow_node_expected(node, "in", "a place that no earlier client has");
        }
        STOW_PUSH(arena, &places, client.place);
        STOW_PUSH(arena, &clients->list, client);
    }
    if (percent > 100 + 1e-9) {
        stow_node_fail(list, NULL, "has %g percent of the requests; expected at most 100", percent);
    }
    return stow_node_ok(spec->root);
}

static const struct stow_transfer *find_route(const struct stow_catalog *from, const char *to,
                                              struct stow_error *err)
{
    const struct stow_transfer *route = stow_find_transfer(&from->storage, to);
    if (!route) {
        stow_error_set(
            err, STOW_EINPUT,
            "`clients` needs a transfer price from %s to %s; give one with --overlay FILE",
            from->region, to);
    }
    return route;
}

/* Clients on one route climb its tiers together, so the first of them bills for all. */
static void bill_reads(const struct stow_clients *clients, size_t first,
                       const struct stow_catalog *catalog, const struct stow_transfer *route,
                       struct stow_plan *plan)
{
    struct stow_texts places = {0};
    double gib = 0;
    for (size_t i = 0; i < clients->list.count; i++) {
        const struct stow_client *client = &clients->list.items[i];
        if (stow_find_transfer(&catalog->storage, client->place) != route) {
            continue;
        }
        if (i < first) {
            return;
        }
        gib += client->read_gib_per_month;
        STOW_PUSH(plan->arena, &places, client->place);
    }
    const char *what =
        stow_format(plan->arena, "reads by %s", stow_join(plan->arena, &places, ", "));
    stow_bill_transfer(
        plan, route,
        (struct stow_line_item){
            .part = STOW_CLIENTS_PART, .what = what, .region = catalog->region, .quantity = gib});
}

static void bill_writes(const struct stow_client *client, const struct stow_catalog *catalog,
                        struct stow_plan *plan, struct stow_error *err)
{
    const struct stow_catalog *from = client->catalog;
    const struct stow_transfer *route = find_route(from, catalog->region, err);
    if (!route) {
        return;
    }
    stow_bill_transfer(
        plan, route,
        (struct stow_line_item){.part = STOW_CLIENTS_PART,
                                .what = stow_format(plan->arena, "writes by %s", client->place),
                                .region = from->region,
                                .quantity = client->write_gib_per_month});
    stow_plan_add_catalog(plan, from);
}

bool stow_bill_clients(const struct stow_clients *clients, const struct stow_catalog *catalog,
                       struct stow_plan *plan, struct stow_error *err)
{
    for (size_t i = 0; i < clients->list.count; i++) {
        const struct stow_client *client = &clients->list.items[i];
        if (stow_same(client->place, catalog->region)) {
            continue;
        }
        const struct stow_transfer *route = find_route(catalog, client->place, err);
        if (!route) {
            return false;
        }
        bill_reads(clients, i, catalog, route, plan);
        stow_plan_add_catalog(plan, catalog);
        if (client->catalog && client->write_gib_per_month > 0) {
            bill_writes(client, catalog, plan, err);
        }
    }
    return stow_ok(err);
}
