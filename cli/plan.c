#include "cli/command.h"

const struct stow_command *const stow_plan_commands[] = {NULL};
