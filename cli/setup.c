#include "cli/setup.h"

const struct stow_command *const stow_setup_commands[] = {
    &stow_init_command, &stow_completion_command, &stow_manual_command, NULL};
