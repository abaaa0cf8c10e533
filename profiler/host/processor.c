#include "profiler/host/processor.h"

#include <math.h>
#include <string.h>

#include "profiler/host/sysfile.h"

/* Virtual machines often hide a processor's name but not its numbers, so a design is known by
 * "VENDOR FAMILY MODEL", or on Arm by "IMPLEMENTER PART". The speeds are PassMark integer scores of
 * a vCPU over that of AWS's m5, from Spare Cores' sc-inspector-data (CC BY-SA 4.0), for the part of
 * each design that most machine families use. */
static const struct design {
    const char *numbers;
    const char *name;
    double benchmark_speed;
} designs[] = {
    {"GenuineIntel 6 63", "Intel Haswell", 0.99},
    {"GenuineIntel 6 79", "Intel Broadwell", 0.88},
    {"GenuineIntel 6 85", "Intel Skylake or Cascade Lake", 1.10},
    {"GenuineIntel 6 106", "Intel Ice Lake", 1.48},
    {"GenuineIntel 6 143", "Intel Sapphire Rapids", 1.52},
    {"GenuineIntel 6 207", "Intel Emerald Rapids", 1.67},
    {"GenuineIntel 6 173", "Intel Granite Rapids", 1.82},
    {"AuthenticAMD 23 1", "AMD Naples", 0.91},
    {"AuthenticAMD 23 49", "AMD Rome", 1.19},
    {"AuthenticAMD 25 1", "AMD Milan", 1.46},
    {"AuthenticAMD 25 17", "AMD Genoa", 1.67},
    {"AuthenticAMD 26 2", "AMD Turin", 2.48},
    {"0x41 0xd0c", "Arm Neoverse N1", 1.39},
    {"0x41 0xd40", "Arm Neoverse V1", 1.68},
    {"0x41 0xd49", "Arm Neoverse N2", 2.22},
    {"0x41 0xd4f", "Arm Neoverse V2", 1.84},
    {"0x41 0xd84", "Arm Neoverse V3", 2.15},
    {"0x41 0xd8e", "Arm Neoverse N3", 2.05},
};

static const char *numbers_of(struct stow_arena *arena, const char *cpuinfo)
{
    const char *vendor = stow_sysfile_value(arena, cpuinfo, "vendor_id");
    if (!vendor[0]) {
        return stow_format(arena, "%s %s", stow_sysfile_value(arena, cpuinfo, "CPU implementer"),
                           stow_sysfile_value(arena, cpuinfo, "CPU part"));
    }
    return stow_format(arena, "%s %s %s", vendor, stow_sysfile_value(arena, cpuinfo, "cpu family"),
                       stow_sysfile_value(arena, cpuinfo, "model"));
}

struct stow_processor stow_identify_processor(struct stow_arena *arena, const char *cpuinfo)
{
    struct stow_processor processor = {
        .name = stow_sysfile_value(arena, cpuinfo, "model name"),
        .cpu_speed = 1,
        .is_virtual = strstr(stow_sysfile_value(arena, cpuinfo, "flags"), "hypervisor") != NULL,
    };
    const char *numbers = numbers_of(arena, cpuinfo);
    for (size_t i = 0; i < STOW_COUNT(designs); i++) {
        if (stow_same(designs[i].numbers, numbers)) {
            /* As in the catalogs: half of a gain counts, and all of a loss. */
            double speed = designs[i].benchmark_speed;
            processor.cpu_speed = fmin(speed, (1 + speed) / 2);
            processor.design = designs[i].name;
        }
    }
    if (!processor.name[0]) {
        processor.name = processor.design ? processor.design : "unknown processor";
    }
    return processor;
}
