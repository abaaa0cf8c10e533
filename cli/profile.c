#include "cli/command.h"

const struct stow_command *const stow_profile_commands[] = {NULL};
