/* cgroup v1: a hierarchy for each controller. */
#include <math.h>
#include <stdlib.h>

#include "profiler/host/cgroup.h"

static const char *const controller_names[STOW_CONTROLLER_COUNT] = {"cpu", "cpuacct", "memory",
                                                                    "blkio"};

/* The disk's counters move only once it has a rule, so "no limit" is a rule out of reach. */
static const double unreachable_iops = 1e9;
static const double unreachable_bytes_per_s = 1e13;

static void locate(const struct stow_mounts *mounts, const char *memberships,
                   struct stow_cgroup *cgroup)
{
    for (size_t i = 0; i < mounts->count; i++) {
        const struct stow_mount *mount = &mounts->items[i];
        for (size_t j = 0; j < STOW_CONTROLLER_COUNT; j++) {
            if (!cgroup->parents[j] && stow_same(mount->type, "cgroup") &&
                stow_texts_contain(&mount->options, controller_names[j])) {
                cgroup->parents[j] =
                    stow_own_cgroup(cgroup->arena, mount, memberships, controller_names[j]);
            }
        }
    }
}

static double or_none(double limit)
{
    return isinf(limit) ? -1 : ceil(limit);
}

static bool limit_memory(const char *folder, double bytes)
{
    /* Where swap is counted, its limit includes memory and may never be the lower of the two. */
    stow_sysfile_write(folder, "memory.memsw.limit_in_bytes", "-1");
    stow_sysfile_write(folder, "memory.swappiness", "0");
    if (!stow_sysfile_write(folder, "memory.limit_in_bytes", "%.0f", or_none(bytes))) {
        return false;
    }
    stow_sysfile_write(folder, "memory.memsw.limit_in_bytes", "%.0f", or_none(bytes));
    return true;
}

static bool throttle(const struct stow_cgroup *cgroup, const char *file, double limit, double most)
{
    return stow_sysfile_write(cgroup->folders[STOW_DISK_CONTROL], file, "%s %.0f", cgroup->disk,
                              ceil(fmin(limit, most)));
}

static bool limit(const struct stow_cgroup *cgroup, enum stow_controller controller,
                  const double limits[STOW_RESOURCE_COUNT])
{
    const char *folder = cgroup->folders[controller];
    switch (controller) {
    case STOW_CPU_LIMIT:
        return stow_sysfile_write(folder, "cpu.cfs_period_us", "%d", STOW_CPU_PERIOD_US) &&
               stow_sysfile_write(folder, "cpu.cfs_quota_us", "%.0f",
                                  or_none(limits[STOW_VCPUS] * STOW_CPU_PERIOD_US));
    case STOW_MEMORY_CONTROL:
        return limit_memory(folder, limits[STOW_MEMORY_GIB] * STOW_BYTES_PER_GIB);
    case STOW_DISK_CONTROL:
        return throttle(cgroup, "blkio.throttle.read_iops_device", limits[STOW_READ_IOPS],
                        unreachable_iops) &&
               throttle(cgroup, "blkio.throttle.write_iops_device", limits[STOW_WRITE_IOPS],
                        unreachable_iops) &&
               throttle(cgroup, "blkio.throttle.read_bps_device",
                        limits[STOW_READ_MIBPS] * STOW_BYTES_PER_MIB, unreachable_bytes_per_s) &&
               throttle(cgroup, "blkio.throttle.write_bps_device",
                        limits[STOW_WRITE_MIBPS] * STOW_BYTES_PER_MIB, unreachable_bytes_per_s);
    default:
        return true;
    }
}

static void count(const struct stow_cgroup *cgroup, enum stow_controller controller,
                  struct stow_arena *scratch, struct stow_counters *counters)
{
    const char *folder = cgroup->folders[controller];
    if (controller == STOW_CPU_COUNT) {
        counters->cpu_s = strtod(stow_sysfile_read(scratch, folder, "cpuacct.usage"), NULL) / 1e9;
    } else if (controller == STOW_MEMORY_CONTROL) {
        const char *stat = stow_sysfile_read(scratch, folder, "memory.stat");
        double shared_bytes = stow_sysfile_number(scratch, stat, "total_shmem");
        counters->own_bytes = stow_sysfile_number(scratch, stat, "total_rss") + shared_bytes;
        counters->cache_bytes = stow_sysfile_number(scratch, stat, "total_cache") - shared_bytes;
        counters->memory_kills = stow_sysfile_number(
            scratch, stow_sysfile_read(scratch, folder, "memory.oom_control"), "oom_kill");
    } else if (controller == STOW_DISK_CONTROL) {
        const char *requests = stow_sysfile_read(scratch, folder, "blkio.throttle.io_serviced");
        const char *bytes = stow_sysfile_read(scratch, folder, "blkio.throttle.io_service_bytes");
        const char *read_key = stow_format(scratch, "%s Read", cgroup->disk);
        const char *write_key = stow_format(scratch, "%s Write", cgroup->disk);
        counters->reads = stow_sysfile_number(scratch, requests, read_key);
        counters->writes = stow_sysfile_number(scratch, requests, write_key);
        counters->read_bytes = stow_sysfile_number(scratch, bytes, read_key);
        counters->written_bytes = stow_sysfile_number(scratch, bytes, write_key);
    }
}

const struct stow_cgroup_version stow_cgroup_v1 = {
    .name = "v1", .locate = locate, .limit = limit, .count = count};
