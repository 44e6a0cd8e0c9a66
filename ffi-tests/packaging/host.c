/* A host that has a mimalloc of its own, forks, and pins its thread. .ci/packaging links it to the
 * static library with --wrap=pthread_create, which lets it count the workers of a solve. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
#include "../scene.h"

#include <pthread.h>
#include <sched.h>
#include <sys/wait.h>
#include <unistd.h>

void *mi_malloc(size_t size);
void mi_free(void *block);
bool mi_is_in_heap_region(const void *block);

typedef int thread_starter(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);
thread_starter real_create __asm__("__real_pthread_create");
thread_starter counting_create __asm__("__wrap_pthread_create");

static int started;

int counting_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *),
                    void *argument) {
    __atomic_add_fetch(&started, 1, __ATOMIC_RELAXED);
    return real_create(thread, attributes, run, argument);
}

static int threads_started_by_a_solve(uint32_t threads) {
    socbs_outcome *solved;
    socbs_plan *found;
    started = 0;
    OK(socbs_options_set_threads(options, threads));
    OK(socbs_solve(instance, options, &solved));
    OK(socbs_outcome_plan(solved, &found));
    socbs_plan_free(found);
    socbs_outcome_free(solved);
    return started;
}

static void heaps_are_apart(void) {
    void *block = mi_malloc(64);
    CHECK(mi_is_in_heap_region(block) && !mi_is_in_heap_region(map));
    mi_free(block);
}

static void a_child_solves_with_its_parents_handles(void) {
    int status;
    threads_started_by_a_solve(4);
    const pid_t child = fork();
    CHECK(child >= 0);
    threads_started_by_a_solve(4);
    if (child == 0) {
        scene_free();
        _exit(0);
    }
    CHECK(waitpid(child, &status, 0) == child && status == 0);
}

static void a_pinned_thread_gets_one_worker(void) {
    cpu_set_t cores;
    CPU_ZERO(&cores);
    CPU_SET(sched_getcpu(), &cores);
    CHECK(sched_setaffinity(0, sizeof cores, &cores) == 0);
    CHECK(threads_started_by_a_solve(0) == threads_started_by_a_solve(1));
    CHECK(threads_started_by_a_solve(2) > threads_started_by_a_solve(1));
}

int main(void) {
    scene_new();
    heaps_are_apart();
    a_child_solves_with_its_parents_handles();
    a_pinned_thread_gets_one_worker();
    scene_free();
    puts("passed");
    return 0;
}
