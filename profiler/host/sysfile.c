#include "profiler/host/sysfile.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sysmacros.h>
#include <unistd.h>

static int open_in(const char *folder, const char *name, int flags)
{
    char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%s/%s", folder, name) >= (int)sizeof path) {
        errno = ENAMETOOLONG;
        return -1;
    }
    return open(path, flags | O_CLOEXEC);
}

const char *stow_sysfile_read(struct stow_arena *arena, const char *folder, const char *name)
{
    int file = open_in(folder, name, O_RDONLY);
    if (file < 0) {
        return "";
    }
    struct stow_buffer text = stow_buffer_new(arena);
    char block[4096];
    for (ssize_t length; (length = read(file, block, sizeof block)) > 0;) {
        stow_buffer_bytes(&text, block, (size_t)length);
    }
    close(file);
    return text.bytes;
}

bool stow_sysfile_write(const char *folder, const char *name, const char *format, ...)
{
    char text[256];
    va_list values;
    va_start(values, format);
    vsnprintf(text, sizeof text, format, values);
    va_end(values);
    int file = open_in(folder, name, O_WRONLY | O_TRUNC);
    if (file < 0) {
        return false;
    }
    bool is_written = write(file, text, strlen(text)) == (ssize_t)strlen(text);
    int reason = errno;
    close(file);
    errno = reason;
    return is_written;
}

const char *stow_sysfile_value(struct stow_arena *arena, const char *text, const char *key)
{
    static const char separators[] = " \t:";
    for (const char *line = text; *line; line += strspn(line, "\n")) {
        size_t gap = stow_starts_with(line, key) ? strspn(line + strlen(key), separators) : 0;
        if (gap > 0) {
            const char *value = line + strlen(key) + gap;
            return stow_text_copy(arena, value, strcspn(value, "\n"));
        }
        line += strcspn(line, "\n");
    }
    return "";
}

double stow_sysfile_number(struct stow_arena *arena, const char *text, const char *key)
{
    return strtod(stow_sysfile_value(arena, text, key), NULL);
}

/* The kernel writes a space in a path as \040. */
static const char *unescaped(struct stow_arena *arena, const char *field)
{
    struct stow_buffer text = stow_buffer_new(arena);
    while (*field) {
        char letter = *field++;
        if (letter == '\\' && strspn(field, "01234567") >= 3) {
            letter = (char)strtol(stow_text_copy(arena, field, 3), NULL, 8);
            field += 3;
        }
        stow_buffer_bytes(&text, &letter, 1);
    }
    return text.bytes;
}

struct stow_mounts stow_parse_mounts(struct stow_arena *arena, const char *text)
{
    struct stow_mounts mounts = {0};
    struct stow_texts lines = stow_split(arena, text, '\n');
    for (size_t i = 0; i < lines.count; i++) {
        const char *divider = strstr(lines.items[i], " - ");
        struct stow_texts before = stow_split(arena, lines.items[i], ' ');
        struct stow_texts after = stow_split(arena, divider ? divider + strlen(" - ") : "", ' ');
        if (before.count < 5 || after.count < 3) {
            continue;
        }
        char *colon = NULL;
        unsigned major_number = (unsigned)strtoul(before.items[2], &colon, 10);
        unsigned minor_number = *colon ? (unsigned)strtoul(colon + 1, NULL, 10) : 0;
        struct stow_mount mount = {
            .device = makedev(major_number, minor_number),
            .root = unescaped(arena, before.items[3]),
            .folder = unescaped(arena, before.items[4]),
            .type = after.items[0],
            .source = unescaped(arena, after.items[1]),
            .options = stow_split(arena, after.items[2], ','),
        };
        STOW_PUSH(arena, &mounts, mount);
    }
    return mounts;
}

const char *stow_path_below(const char *path, const char *folder)
{
    if (stow_same(folder, "/")) {
        return stow_same(path, "/") ? "" : path;
    }
    if (!stow_starts_with(path, folder)) {
        return NULL;
    }
    const char *rest = path + strlen(folder);
    return !rest[0] || rest[0] == '/' ? rest : NULL;
}

struct stow_texts stow_list_folder(struct stow_arena *arena, const char *folder)
{
    struct stow_texts names = {0};
    DIR *listing = opendir(folder);
    if (!listing) {
        return names;
    }
    for (const struct dirent *entry; (entry = readdir(listing));) {
        if (entry->d_name[0] != '.') {
            STOW_PUSH(arena, &names, stow_format(arena, "%s", entry->d_name));
        }
    }
    closedir(listing);
    return names;
}

struct stow_tasks stow_list_processes(struct stow_arena *arena)
{
    struct stow_tasks tasks = {0};
    struct stow_texts names = stow_list_folder(arena, "/proc");
    for (size_t i = 0; i < names.count; i++) {
        pid_t id = (pid_t)strtol(names.items[i], NULL, 10);
        const char *stat =
            id > 0 ? stow_sysfile_read(arena, stow_format(arena, "/proc/%d", id), "stat") : "";
        /* After the name, which may hold anything: state, parent, group, session. */
        const char *name_end = strrchr(stat, ')');
        struct stow_texts fields = stow_split(arena, name_end ? name_end + 1 : "", ' ');
        if (fields.count > 3) {
            struct stow_task task = {id, (pid_t)strtol(fields.items[1], NULL, 10),
                                     (pid_t)strtol(fields.items[3], NULL, 10)};
            STOW_PUSH(arena, &tasks, task);
        }
    }
    return tasks;
}
