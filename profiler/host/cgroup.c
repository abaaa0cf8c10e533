#include "profiler/host/cgroup.h"

#include <errno.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const struct stow_cgroup_version *const versions[] = {&stow_cgroup_v2, &stow_cgroup_v1};

static const double no_limits[STOW_RESOURCE_COUNT] = {INFINITY, INFINITY, INFINITY, INFINITY,
                                                      INFINITY, INFINITY, INFINITY};

enum {
    REMOVAL_TRIES = 1000,
    REMOVAL_PAUSE_US = 10000
};

const char *stow_own_cgroup(struct stow_arena *arena, const struct stow_mount *mount,
                            const char *memberships, const char *controller)
{
    struct stow_texts lines = stow_split(arena, memberships, '\n');
    for (size_t i = 0; i < lines.count; i++) {
        /* NUMBER:CONTROLLER,CONTROLLER:PATH */
        const char *names = strchr(lines.items[i], ':');
        const char *path = names ? strchr(names + 1, ':') : NULL;
        if (!path) {
            continue;
        }
        struct stow_texts listed =
            stow_split(arena, stow_text_copy(arena, names + 1, (size_t)(path - names - 1)), ',');
        const char *below = stow_path_below(path + 1, mount->root);
        if (below && (controller[0] ? stow_texts_contain(&listed, controller) : !listed.count)) {
            return stow_format(arena, "%s%s", mount->folder, below);
        }
    }
    return NULL;
}

void stow_cgroup_locate(const char *proc_self, const char *disk, struct stow_arena *arena,
                        struct stow_cgroup *cgroup)
{
    struct stow_mounts mounts =
        stow_parse_mounts(arena, stow_sysfile_read(arena, proc_self, "mountinfo"));
    const char *memberships = stow_sysfile_read(arena, proc_self, "cgroup");
    for (size_t i = 0; i < STOW_COUNT(versions); i++) {
        *cgroup = (struct stow_cgroup){.arena = arena, .version = versions[i], .disk = disk};
        versions[i]->locate(&mounts, memberships, cgroup);
        if (!disk) {
            cgroup->parents[STOW_DISK_CONTROL] = NULL;
        }
        if (cgroup->parents[STOW_CPU_LIMIT] || cgroup->parents[STOW_MEMORY_CONTROL]) {
            return;
        }
    }
}

void stow_cgroup_create(struct stow_cgroup *cgroup, const char *name)
{
    cgroup->name = name;
    if (cgroup->version->delegate && !cgroup->version->delegate(cgroup)) {
        return;
    }
    /* All memory is taken first: running out of it later would leave a folder behind. */
    const char *folders[STOW_CONTROLLER_COUNT] = {0};
    for (size_t i = 0; i < STOW_CONTROLLER_COUNT; i++) {
        const char *parent = cgroup->parents[i];
        folders[i] = parent ? stow_format(cgroup->arena, "%s/%s", parent, name) : NULL;
    }
    cgroup->made.items = (const char **)stow_reserve(cgroup->arena, NULL, STOW_CONTROLLER_COUNT,
                                                     sizeof *folders, &cgroup->made.capacity);
    for (enum stow_controller i = 0; i < STOW_CONTROLLER_COUNT; i++) {
        const char *folder = folders[i];
        if (!folder || (!stow_texts_contain(&cgroup->made, folder) && mkdir(folder, 0755) != 0)) {
            continue;
        }
        stow_texts_add_once(cgroup->arena, &cgroup->made, folder);
        /* A controller may be there without the part that limits, so try one. */
        cgroup->folders[i] = folder;
        if (!cgroup->version->limit(cgroup, i, no_limits)) {
            cgroup->folders[i] = NULL;
        }
    }
}

struct stow_texts stow_cgroup_join_paths(const struct stow_cgroup *cgroup)
{
    struct stow_texts paths = {0};
    for (size_t i = 0; i < cgroup->made.count; i++) {
        STOW_PUSH(cgroup->arena, &paths,
                  stow_format(cgroup->arena, "%s/cgroup.procs", cgroup->made.items[i]));
    }
    return paths;
}

bool stow_cgroup_enforces(const struct stow_cgroup *cgroup, enum stow_resource resource)
{
    switch (resource) {
    case STOW_VCPUS:
        return cgroup->folders[STOW_CPU_LIMIT] != NULL;
    case STOW_MEMORY_GIB:
        return cgroup->folders[STOW_MEMORY_CONTROL] != NULL;
    case STOW_NETWORK_MBPS:
        return false;
    default:
        return cgroup->folders[STOW_DISK_CONTROL] != NULL;
    }
}

enum stow_controller stow_cgroup_limit(const struct stow_cgroup *cgroup,
                                       const double limits[STOW_RESOURCE_COUNT])
{
    /* Memory goes first: giving up cache takes the disk and the processor. */
    static const enum stow_controller order[] = {STOW_MEMORY_CONTROL, STOW_DISK_CONTROL,
                                                 STOW_CPU_LIMIT};
    for (size_t i = 0; i < STOW_COUNT(order); i++) {
        if (cgroup->folders[order[i]] && !cgroup->version->limit(cgroup, order[i], limits)) {
            return order[i];
        }
    }
    return STOW_CONTROLLER_COUNT;
}

void stow_cgroup_lift_limits(const struct stow_cgroup *cgroup)
{
    stow_cgroup_limit(cgroup, no_limits);
}

void stow_cgroup_count(const struct stow_cgroup *cgroup, struct stow_arena *scratch,
                       struct stow_counters *counters)
{
    for (enum stow_controller i = 0; i < STOW_CONTROLLER_COUNT; i++) {
        if (cgroup->folders[i]) {
            cgroup->version->count(cgroup, i, scratch, counters);
        }
    }
    /* The one counter that both versions keep alike. */
    if (cgroup->folders[STOW_CPU_LIMIT]) {
        const char *stat = stow_sysfile_read(scratch, cgroup->folders[STOW_CPU_LIMIT], "cpu.stat");
        counters->throttled_periods = stow_sysfile_number(scratch, stat, "nr_throttled");
    }
}

static void kill_members(struct stow_arena *arena, const char *folder)
{
    struct stow_texts ids =
        stow_split(arena, stow_sysfile_read(arena, folder, "cgroup.procs"), '\n');
    for (size_t i = 0; i < ids.count; i++) {
        pid_t id = (pid_t)strtol(ids.items[i], NULL, 10);
        if (id > 0) {
            kill(id, SIGKILL);
        }
    }
}

void stow_cgroup_remove(const struct stow_cgroup *cgroup)
{
    /* A throttled process is slow even to die. */
    stow_cgroup_lift_limits(cgroup);
    for (size_t i = 0; i < cgroup->made.count; i++) {
        const char *folder = cgroup->made.items[i];
        for (int try = 0; try < REMOVAL_TRIES && rmdir(folder) != 0 && errno == EBUSY; try++) {
            kill_members(cgroup->arena, folder);
            usleep(REMOVAL_PAUSE_US);
        }
    }
    if (cgroup->version && cgroup->version->undelegate) {
        cgroup->version->undelegate(cgroup);
    }
}
