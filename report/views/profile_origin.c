/* Where, when and how a measurement was made. */
#include "report/views/profile.h"

static const char *tools_text(struct stow_arena *arena, struct stow_node tools)
{
    struct stow_texts parts = {0};
    const cJSON *tool = NULL;
    cJSON_ArrayForEach (tool, tools.json) {
        STOW_PUSH(arena, &parts,
                  stow_format(arena, "%s %s", tool->string, stow_get_text(tools, tool->string)));
    }
    return stow_join(arena, &parts, ", ");
}

void stow_view_measurement(struct stow_node document, struct stow_page *page)
{
    struct stow_arena *arena = page->arena;
    struct stow_node machine = stow_get(document, "machine");
    struct stow_node method = stow_get(document, "method");
    struct stow_texts lines = {0};
    if (stow_has(machine, "processor")) {
        STOW_PUSH(arena, &lines,
                  stow_format(arena, "On %s: %s x %s (cpu_speed %s), %s GiB, %s, %s.",
                              stow_get_text_or(document, "date", "an unknown date"),
                              stow_figure_text(machine, "processors"),
                              stow_get_text(machine, "processor"),
                              stow_figure_text(machine, "cpu_speed"),
                              stow_figure_text(machine, "memory_gib"),
                              stow_get_text_or(machine, "kernel", "an unknown kernel"),
                              stow_get_text_or(machine, "file_system", "an unknown file system")));
    }
    if (stow_has(document, "tools")) {
        STOW_PUSH(
            arena, &lines,
            stow_format(arena, "With %s.", tools_text(arena, stow_get_object(document, "tools"))));
    }
    if (stow_has(method, "window_s")) {
        STOW_PUSH(arena, &lines,
                  stow_format(
                      arena, "Each trial: %s s of warm-up, then %s windows of %s s, on %s GiB.",
                      stow_figure_text(method, "warm_up_s"), stow_figure_text(method, "repeats"),
                      stow_figure_text(method, "window_s"), stow_figure_text(method, "data_gib")));
    }
    struct stow_texts enforced = stow_get_texts(method, "enforced");
    if (enforced.count > 0) {
        STOW_PUSH(arena, &lines,
                  stow_format(arena, "Limited by cgroup %s: %s.",
                              stow_get_text_or(method, "cgroup", "v1 or v2"),
                              stow_join(arena, &enforced, ", ")));
    }
    if (lines.count > 0) {
        stow_page_heading(page, "How it was measured");
        stow_page_bullets(page, lines);
    }
}
