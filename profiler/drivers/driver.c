#include "profiler/drivers/driver.h"

const struct stow_driver *const stow_drivers[] = {&stow_fio_driver, &stow_bookkeeper_driver,
                                                  &stow_command_driver, NULL};

const char *stow_tool_version(struct stow_workspace *workspace, const char *program,
                              const char *package, struct stow_error *err)
{
    const char *path = stow_find_program(workspace->arena, program);
    if (!path) {
        stow_error_set(err, STOW_EOUTSIDE,
                       "%s is not installed; on Debian or Ubuntu: sudo apt-get install %s", program,
                       package);
        return NULL;
    }
    struct stow_role role = {.name = program, .launch.has_pipes = true};
    STOW_PUSH(workspace->arena, &role.launch.arguments, path);
    STOW_PUSH(workspace->arena, &role.launch.arguments, "--version");
    struct stow_child *child = stow_child_start(workspace, &role, err);
    const char *line =
        child ? stow_child_line(workspace, child, "", STOW_LOAD_PATIENCE_S, err) : NULL;
    /* A JVM that is killed leaves a file in /tmp, so it is left to finish. */
    return line && stow_child_finish(workspace, child, STOW_LOAD_PATIENCE_S, err) ? line : NULL;
}
