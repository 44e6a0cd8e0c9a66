/* The library that the argument names survives being opened, used and closed by threads that then
 * exit. This program does not link it, so it cannot use check.h. */
#include <socbs.h>

#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *file;
static void *library;
static socbs_map *map;

static void require(bool holds, const char *text) {
    if (!holds) {
        fprintf(stderr, "failed: %s\n", text);
        exit(EXIT_FAILURE);
    }
}

typedef void (*function)(void);

static function find(const char *name) {
    const void *symbol = dlsym(library, name);
    function found;
    require(symbol != NULL, name);
    memcpy(&found, &symbol, sizeof found);
    return found;
}

#define FIND(name) ((__typeof__(name) *)find(#name))
#define CALL(name, ...) require(FIND(name)(__VA_ARGS__) == SOCBS_OK, #name)

static void open_library(void) {
    static const uint8_t blocked[9] = {0};
    library = dlopen(file, RTLD_NOW | RTLD_LOCAL);
    require(library != NULL, library ? "" : dlerror());
    CALL(socbs_map_new_grid, 3, 3, blocked, sizeof blocked, &map);
}

static void solve(void) {
    const socbs_task tasks[] = {{0, 8}, {8, 0}};
    socbs_instance *instance;
    socbs_options *options;
    socbs_outcome *outcome;
    bool has_plan;
    CALL(socbs_instance_new, map, tasks, 2, &instance);
    CALL(socbs_options_new, &options);
    CALL(socbs_options_set_deadline, options, 600);
    CALL(socbs_options_set_first, options, true);
    CALL(socbs_solve, instance, options, &outcome);
    CALL(socbs_outcome_has_plan, outcome, &has_plan);
    require(has_plan, "a plan");
    /* This leaves a message for the thread's exit to free. */
    require(FIND(socbs_options_new)(NULL) == SOCBS_ERROR_NULL, "an error");
    FIND(socbs_outcome_free)(outcome);
    FIND(socbs_options_free)(options);
    FIND(socbs_instance_free)(instance);
}

static void close_library(void) {
    FIND(socbs_map_free)(map);
    require(dlclose(library) == 0, "dlclose");
}

static void *run_steps(void *steps) {
    for (const function *step = steps; *step; step++) {
        (*step)();
    }
    return NULL;
}

static void on_a_new_thread(function first, function second, function third) {
    function steps[] = {first, second, third, NULL};
    pthread_t thread;
    require(pthread_create(&thread, NULL, run_steps, steps) == 0, "pthread_create");
    require(pthread_join(thread, NULL) == 0, "pthread_join");
}

int main(int count, char **arguments) {
    require(count == 2, "one argument, the library");
    file = arguments[1];
    for (int round = 0; round < 3; round++) {
        on_a_new_thread(open_library, close_library, NULL);
        on_a_new_thread(open_library, solve, close_library);
        on_a_new_thread(open_library, NULL, NULL);
        on_a_new_thread(solve, NULL, NULL);
        on_a_new_thread(close_library, NULL, NULL);
    }
    on_a_new_thread(open_library, NULL, NULL);
    solve();
    close_library();
    puts("passed");
    return 0;
}
