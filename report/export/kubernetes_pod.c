#include "report/export/kubernetes_pod.h"

#include <math.h>

static const char group_label[] = "stowage/group";
static const char server_label[] = "stowage/server";

/* The label, and its value, that each managed service gives its spot nodes. */
static const char *const spot_labels[][2] = {
    [STOW_CLOUD_AWS] = {"eks.amazonaws.com/capacityType", "SPOT"},
    [STOW_CLOUD_GCP] = {"cloud.google.com/gke-spot", "true"},
    [STOW_CLOUD_AZURE] = {"kubernetes.azure.com/scalesetpriority", "spot"},
};

const char *stow_pod_server(const struct stow_pod *pod, struct stow_arena *arena)
{
    return stow_format(arena, "%s%zu", stow_lower_case(arena, pod->group->name), pod->index + 1);
}

static cJSON *put_server_labels(const struct stow_pod *pod, cJSON *parent, const char *key,
                                struct stow_arena *arena)
{
    cJSON *labels = stow_put_object(parent, key);
    stow_put_text(labels, STOW_INSTANCE_LABEL, pod->instance);
    stow_put_text(labels, server_label, stow_pod_server(pod, arena));
    return labels;
}

static cJSON *put_rules(cJSON *affinity, const char *kind)
{
    return stow_put_array(stow_put_object(affinity, kind),
                          "requiredDuringSchedulingIgnoredDuringExecution");
}

/* Returns the selector of the pods that the rule is about. */
static cJSON *add_node_rule(cJSON *rules)
{
    cJSON *rule = stow_put_object(rules, NULL);
    stow_put_text(rule, "topologyKey", "kubernetes.io/hostname");
    return stow_put_object(rule, "labelSelector");
}

static void put_affinity(const struct stow_pod *pod, cJSON *spec, struct stow_arena *arena)
{
    cJSON *affinity = stow_put_object(spec, "affinity");
    cJSON *apart = put_rules(affinity, "podAntiAffinity");
    put_server_labels(pod, add_node_rule(apart), "matchLabels", arena);

    cJSON *other_groups = add_node_rule(apart);
    stow_put_text(stow_put_object(other_groups, "matchLabels"), STOW_INSTANCE_LABEL, pod->instance);
    cJSON *test = stow_put_object(stow_put_array(other_groups, "matchExpressions"), NULL);
    stow_put_text(test, "key", group_label);
    stow_put_text(test, "operator", "NotIn");
    stow_put_text(stow_put_array(test, "values"), NULL, stow_lower_case(arena, pod->group->name));

    if (pod->index == 0) {
        return;
    }
    struct stow_pod first = *pod;
    first.index = 0;
    cJSON *together = put_rules(affinity, "podAffinity");
    put_server_labels(&first, add_node_rule(together), "matchLabels", arena);
    /* Replica 2 must join replica 2, or two copies of a unit could meet on one node. */
    if (pod->has_copies) {
        stow_put_text(stow_put_array(together->child, "matchLabelKeys"), NULL,
                      "apps.kubernetes.io/pod-index");
    }
}

static void tolerate(const char *key, const char *value, cJSON *spec)
{
    cJSON *list = cJSON_GetObjectItemCaseSensitive(spec, "tolerations");
    cJSON *toleration = stow_put_object(list ? list : stow_put_array(spec, "tolerations"), NULL);
    stow_put_text(toleration, "key", key);
    stow_put_text(toleration, "value", value);
    stow_put_text(toleration, "effect", "NoSchedule");
}

static void put_nodes(const struct stow_pod *pod, cJSON *spec, struct stow_arena *arena)
{
    cJSON *selector = stow_put_object(spec, "nodeSelector");
    stow_put_text(selector, "node.kubernetes.io/instance-type", pod->group->type);
    if (pod->zone) {
        stow_put_text(selector, "topology.kubernetes.io/zone", pod->zone);
    } else if (pod->group->zone > 0) {
        stow_put_text(selector, STOW_ZONE_LABEL, stow_format(arena, "%zu", pod->group->zone));
    }
    if (pod->is_spot) {
        const char *const *label = spot_labels[pod->cloud];
        stow_put_text(selector, label[0], label[1]);
        tolerate(label[0], label[1], spec);
    }
    /* GKE keeps pods off its Arm nodes unless they say that they can run there. */
    if (pod->cloud == STOW_CLOUD_GCP && stow_same(pod->group->arch, "arm64")) {
        tolerate("kubernetes.io/arch", "arm64", spec);
    }
}

static void put_amounts(const struct stow_saved_container *container, cJSON *amounts,
                        struct stow_arena *arena)
{
    if (container->vcpus > 0) {
        stow_put_text(amounts, "cpu",
                      stow_format(arena, "%.0fm", fmax(ceil(container->vcpus * 1000 - 1e-6), 1)));
    }
    if (container->memory_gib > 0) {
        stow_put_text(
            amounts, "memory",
            stow_format(arena, "%.0fMi", fmax(ceil(container->memory_gib * 1024 - 1e-6), 1)));
    }
}

/* Limits equal requests: the plan gives each server its share, and counts on no more. */
static void put_container(const struct stow_pod *pod, cJSON *spec, struct stow_arena *arena)
{
    const struct stow_saved_container *planned = &pod->group->containers.items[pod->index];
    cJSON *container = stow_put_object(stow_put_array(spec, "containers"), NULL);
    stow_put_text(container, "name", "server");
    stow_put_text(container, "image", pod->image);
    cJSON *resources = stow_put_object(container, "resources");
    put_amounts(planned, stow_put_object(resources, "requests"), arena);
    put_amounts(planned, stow_put_object(resources, "limits"), arena);
    cJSON *mount = stow_put_object(stow_put_array(container, "volumeMounts"), NULL);
    stow_put_text(mount, "name", STOW_CLAIM_NAME);
    stow_put_text(mount, "mountPath", "/data");
}

void stow_pod_describe(const struct stow_pod *pod, cJSON *set, struct stow_arena *arena)
{
    put_server_labels(pod, stow_put_object(set, "selector"), "matchLabels", arena);
    cJSON *template = stow_put_object(set, "template");
    cJSON *labels = put_server_labels(pod, stow_put_object(template, "metadata"), "labels", arena);
    stow_put_text(labels, group_label, stow_lower_case(arena, pod->group->name));
    stow_put_text(labels, STOW_WORKLOAD_LABEL, pod->service);
    cJSON *spec = stow_put_object(template, "spec");
    put_nodes(pod, spec, arena);
    put_affinity(pod, spec, arena);
    put_container(pod, spec, arena);
}
