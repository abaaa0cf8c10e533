#include "cli/command.h"

const struct stow_command_group stow_command_groups[] = {
    {"Get started", stow_setup_commands},
    {"Plan a cluster", stow_plan_commands},
    {"Size a cache", stow_cache_commands},
    {"Place copies across regions", stow_place_commands},
    {"Make reads faster", stow_latency_commands},
    {"Share and apply a plan", stow_report_commands},
    {"Measure a server", stow_profile_commands},
    {"Prices", stow_catalog_commands},
    {"Access logs", stow_trace_commands},
    {0},
};
