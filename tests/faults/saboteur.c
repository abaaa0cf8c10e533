/* A library for LD_PRELOAD that makes one thing fail in the program under test.
 *
 *   FAULT_LOG=FILE      lists the number of the first allocation from each place in the program,
 *                       and from each chain of calls within a library; also each power of 2
 *   FAULT_ALLOCATION=N  fails allocation number N, and writes its callers to FAULT_LOG instead
 *   FAULT_CALLS=A,B     tmpfile, fsync, rename, thread: these fail
 *                       interrupt: Ctrl-C comes just before a rename */
#include <dlfcn.h>
#include <errno.h>
#include <execinfo.h>
#include <fcntl.h>
#include <link.h>
#include <pthread.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
    FRAMES = 16,
    CHAIN_SLOTS = 1 << 20
};

/* The C library's own allocator. */
void *real_malloc(size_t bytes) __asm__("__libc_malloc");
void *real_calloc(size_t count, size_t bytes) __asm__("__libc_calloc");
void *real_realloc(void *block, size_t bytes) __asm__("__libc_realloc");

static const char *log_path;
static long doomed;
static uintptr_t program_start;
static uintptr_t program_end;
static atomic_long allocations;
static atomic_bool is_chain_seen[CHAIN_SLOTS];
static __attribute__((tls_model("initial-exec"))) _Thread_local bool is_logging;

/* The first object that is listed is the program itself. */
static int find_program(struct dl_phdr_info *object, size_t size, void *context)
{
    (void)size;
    (void)context;
    for (size_t i = 0; i < object->dlpi_phnum; i++) {
        if (object->dlpi_phdr[i].p_type == PT_LOAD && (object->dlpi_phdr[i].p_flags & PF_X)) {
            program_start = object->dlpi_addr + object->dlpi_phdr[i].p_vaddr;
            program_end = program_start + object->dlpi_phdr[i].p_memsz;
        }
    }
    return 1;
}

static void disarm(void)
{
    doomed = 0;
    log_path = NULL;
}

__attribute__((constructor)) static void start(void)
{
    void *frame = NULL;
    backtrace(&frame, 1); /* Its first call loads a library. */
    dl_iterate_phdr(find_program, NULL);
    const char *number = getenv("FAULT_ALLOCATION");
    doomed = number ? strtol(number, NULL, 10) : 0;
    log_path = getenv("FAULT_LOG");
    /* Only one thing fails, so the program's children are spared. */
    pthread_atfork(NULL, NULL, disarm);
    unsetenv("LD_PRELOAD");
}

static void log_number(long number)
{
    is_logging = true;
    int log = openat(AT_FDCWD, log_path, O_WRONLY | O_CREAT | O_APPEND, 0600);
    dprintf(log, "%ld\n", number);
    if (number == doomed) {
        void *frames[FRAMES];
        backtrace_symbols_fd(frames, backtrace(frames, FRAMES), log);
    }
    close(log);
    is_logging = false;
}

static bool is_in_program(void *address)
{
    return (uintptr_t)address >= program_start && (uintptr_t)address < program_end;
}

static bool is_new_chain(void)
{
    void *frames[FRAMES] = {0};
    is_logging = true;
    backtrace(frames, FRAMES);
    is_logging = false;
    uint64_t hash = 0;
    /* The program's first frame is its own malloc(). */
    for (size_t i = 0, own_frames = 0; i < FRAMES && own_frames < 2; i++) {
        own_frames += is_in_program(frames[i]);
        hash = (hash ^ (uintptr_t)frames[i]) * UINT64_C(0x9e3779b97f4a7c15);
    }
    return !atomic_exchange(&is_chain_seen[(hash >> 32) % CHAIN_SLOTS], true);
}

static __attribute__((noinline)) bool fails_allocation(void)
{
    if (!log_path || is_logging) {
        return false;
    }
    long number = ++allocations;
    if (doomed == 0 ? is_new_chain() || (number & (number - 1)) == 0 : number == doomed) {
        log_number(number);
    }
    if (number == doomed) {
        errno = ENOMEM;
    }
    return number == doomed;
}

static bool is_wanted(const char *fault)
{
    const char *calls = getenv("FAULT_CALLS");
    return calls && strstr(calls, fault);
}

static int fail_with(int code)
{
    errno = code;
    return -1;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the library's are reserved. */
void *malloc(size_t bytes)
{
    return fails_allocation() ? NULL : real_malloc(bytes);
}

void *calloc(size_t count, size_t bytes)
{
    return fails_allocation() ? NULL : real_calloc(count, bytes);
}

void *realloc(void *block, size_t bytes)
{
    return fails_allocation() ? NULL : real_realloc(block, bytes);
}

int open(const char *path, int flags, ...)
{
    bool is_unnamed = (flags & O_TMPFILE) == O_TMPFILE;
    va_list rest;
    va_start(rest, flags);
    mode_t mode = is_unnamed || (flags & O_CREAT) ? va_arg(rest, mode_t) : 0;
    va_end(rest);
    return is_unnamed && is_wanted("tmpfile") ? fail_with(EOPNOTSUPP)
                                              : openat(AT_FDCWD, path, flags, mode);
}

int fsync(int descriptor)
{
    return is_wanted("fsync") ? fail_with(ENOSPC) : (int)syscall(SYS_fsync, descriptor);
}

int rename(const char *from, const char *to)
{
    if (is_wanted("interrupt")) {
        kill(getpid(), SIGINT);
    }
    return is_wanted("rename") ? fail_with(ENOSPC) : renameat(AT_FDCWD, from, AT_FDCWD, to);
}

int pthread_create(pthread_t *thread, const pthread_attr_t *settings, void *(*run)(void *),
                   void *context)
{
    int (*create)(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *) = NULL;
    void *address = dlsym(RTLD_NEXT, "pthread_create");
    memcpy((void *)&create, (void *)&address, sizeof create);
    return is_wanted("thread") ? EAGAIN : create(thread, settings, run, context);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
