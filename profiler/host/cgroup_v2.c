/* cgroup v2: one hierarchy, in which only a cgroup without processes may hand out controllers. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "profiler/host/cgroup.h"

static const char *const controller_names[STOW_CONTROLLER_COUNT] = {"cpu", "cpu", "memory", "io"};

static struct stow_texts listed_in(struct stow_arena *arena, const char *folder, const char *name)
{
    const char *text = stow_sysfile_read(arena, folder, name);
    return stow_split(arena, stow_text_copy(arena, text, strcspn(text, "\n")), ' ');
}

static void choose_parent(struct stow_cgroup *cgroup, const char *folder)
{
    struct stow_texts offered = listed_in(cgroup->arena, folder, "cgroup.controllers");
    for (size_t i = 0; i < STOW_CONTROLLER_COUNT; i++) {
        bool is_wanted = i != STOW_DISK_CONTROL || cgroup->disk;
        cgroup->parents[i] =
            is_wanted && stow_texts_contain(&offered, controller_names[i]) ? folder : NULL;
    }
}

static void locate(const struct stow_mounts *mounts, const char *memberships,
                   struct stow_cgroup *cgroup)
{
    for (size_t i = 0; i < mounts->count; i++) {
        const struct stow_mount *mount = &mounts->items[i];
        const char *own = stow_same(mount->type, "cgroup2")
                              ? stow_own_cgroup(cgroup->arena, mount, memberships, "")
                              : NULL;
        if (own) {
            cgroup->top = mount->folder;
            choose_parent(cgroup, own);
            return;
        }
    }
}

static const char *parent_folder(const struct stow_cgroup *cgroup)
{
    return cgroup->parents[STOW_CPU_LIMIT] ? cgroup->parents[STOW_CPU_LIMIT]
                                           : cgroup->parents[STOW_MEMORY_CONTROL];
}

/* `sign` is '+' or '-'. All in one write, which the kernel takes whole or not at all. */
static bool switch_controllers(const struct stow_cgroup *cgroup, char sign)
{
    const char *separator = stow_format(cgroup->arena, " %c", sign);
    return cgroup->enabled.count == 0 ||
           stow_sysfile_write(parent_folder(cgroup), "cgroup.subtree_control", "%c%s", sign,
                              stow_join(cgroup->arena, &cgroup->enabled, separator));
}

static void leave_refuge(const struct stow_cgroup *cgroup)
{
    if (!cgroup->refuge) {
        return;
    }
    struct stow_texts ids = stow_split(
        cgroup->arena, stow_sysfile_read(cgroup->arena, cgroup->refuge, "cgroup.procs"), '\n');
    for (size_t i = 0; i < ids.count; i++) {
        stow_sysfile_write(parent_folder(cgroup), "cgroup.procs", "%s", ids.items[i]);
    }
    rmdir(cgroup->refuge);
}

static bool enable_controllers(struct stow_cgroup *cgroup)
{
    const char *parent = parent_folder(cgroup);
    struct stow_texts active = listed_in(cgroup->arena, parent, "cgroup.subtree_control");
    cgroup->enabled.count = 0;
    for (size_t i = 0; i < STOW_CONTROLLER_COUNT; i++) {
        if (cgroup->parents[i] && !stow_texts_contain(&active, controller_names[i])) {
            stow_texts_add_once(cgroup->arena, &cgroup->enabled, controller_names[i]);
        }
    }
    return switch_controllers(cgroup, '+');
}

/* We may be the process in the way. Any other is not ours to move. */
static bool enable_from_refuge(struct stow_cgroup *cgroup)
{
    const char *refuge =
        stow_format(cgroup->arena, "%s/%s-self", parent_folder(cgroup), cgroup->name);
    if (mkdir(refuge, 0755) != 0) {
        return false;
    }
    cgroup->refuge = refuge;
    if (stow_sysfile_write(refuge, "cgroup.procs", "0") && enable_controllers(cgroup)) {
        return true;
    }
    leave_refuge(cgroup);
    cgroup->refuge = NULL;
    return false;
}

/* Under `sudo` the user's shell shares our cgroup. The top one may hand out controllers whatever
 * runs in it, but only to root. */
static bool enable_at_top(struct stow_cgroup *cgroup)
{
    choose_parent(cgroup, cgroup->top);
    return parent_folder(cgroup) && enable_controllers(cgroup);
}

static bool delegate(struct stow_cgroup *cgroup)
{
    return enable_controllers(cgroup) || enable_from_refuge(cgroup) || enable_at_top(cgroup);
}

static void undelegate(const struct stow_cgroup *cgroup)
{
    /* With no refuge the parent is the top cgroup, where others may by now rely on the controllers.
     */
    if (cgroup->refuge) {
        switch_controllers(cgroup, '-');
        leave_refuge(cgroup);
    }
}

static const char *or_max(const struct stow_cgroup *cgroup, double limit)
{
    return isinf(limit) ? "max" : stow_format(cgroup->arena, "%.0f", ceil(limit));
}

static bool limit(const struct stow_cgroup *cgroup, enum stow_controller controller,
                  const double limits[STOW_RESOURCE_COUNT])
{
    const char *folder = cgroup->folders[controller];
    switch (controller) {
    case STOW_CPU_LIMIT:
        return stow_sysfile_write(folder, "cpu.max", "%s %d",
                                  or_max(cgroup, limits[STOW_VCPUS] * STOW_CPU_PERIOD_US),
                                  STOW_CPU_PERIOD_US);
    case STOW_MEMORY_CONTROL:
        stow_sysfile_write(folder, "memory.swap.max", "0");
        return stow_sysfile_write(folder, "memory.max", "%s",
                                  or_max(cgroup, limits[STOW_MEMORY_GIB] * STOW_BYTES_PER_GIB));
    case STOW_DISK_CONTROL:
        return stow_sysfile_write(folder, "io.max", "%s riops=%s wiops=%s rbps=%s wbps=%s",
                                  cgroup->disk, or_max(cgroup, limits[STOW_READ_IOPS]),
                                  or_max(cgroup, limits[STOW_WRITE_IOPS]),
                                  or_max(cgroup, limits[STOW_READ_MIBPS] * STOW_BYTES_PER_MIB),
                                  or_max(cgroup, limits[STOW_WRITE_MIBPS] * STOW_BYTES_PER_MIB));
    default:
        return true;
    }
}

/* io.stat has a line for each disk: "254:0 rbytes=1 wbytes=2 rios=3 wios=4". */
static double disk_figure(const char *line, const char *key)
{
    const char *found = strstr(line, key);
    return found ? strtod(found + strlen(key), NULL) : 0;
}

static void count(const struct stow_cgroup *cgroup, enum stow_controller controller,
                  struct stow_arena *scratch, struct stow_counters *counters)
{
    const char *folder = cgroup->folders[controller];
    if (controller == STOW_CPU_COUNT) {
        const char *stat = stow_sysfile_read(scratch, folder, "cpu.stat");
        counters->cpu_s = stow_sysfile_number(scratch, stat, "usage_usec") / 1e6;
    } else if (controller == STOW_MEMORY_CONTROL) {
        const char *stat = stow_sysfile_read(scratch, folder, "memory.stat");
        double shared_bytes = stow_sysfile_number(scratch, stat, "shmem");
        counters->own_bytes = stow_sysfile_number(scratch, stat, "anon") + shared_bytes;
        counters->cache_bytes = stow_sysfile_number(scratch, stat, "file") - shared_bytes;
        counters->memory_kills = stow_sysfile_number(
            scratch, stow_sysfile_read(scratch, folder, "memory.events"), "oom_kill");
    } else if (controller == STOW_DISK_CONTROL) {
        const char *line = stow_sysfile_value(
            scratch, stow_sysfile_read(scratch, folder, "io.stat"), cgroup->disk);
        counters->reads = disk_figure(line, "rios=");
        counters->writes = disk_figure(line, "wios=");
        counters->read_bytes = disk_figure(line, "rbytes=");
        counters->written_bytes = disk_figure(line, "wbytes=");
    }
}

const struct stow_cgroup_version stow_cgroup_v2 = {.name = "v2",
                                                   .locate = locate,
                                                   .delegate = delegate,
                                                   .undelegate = undelegate,
                                                   .limit = limit,
                                                   .count = count};
