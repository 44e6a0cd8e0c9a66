/* An executor that has seen thousands of agents come and go is no larger for it. */
#include "scene.h"

#include <malloc.h>

enum { WARM_UP = 20, ROUNDS = 2000 };

/* Less than one byte for each id. */
static const size_t SLACK = 1500;

static size_t bytes_in_use(void) {
    const struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}

/* Puts a new agent in the place of the newest, and never takes its release. */
static uint32_t replace(uint32_t agent) {
    socbs_changes *exchange;
    socbs_outcome *result;
    size_t count;
    OK(socbs_changes_new(&exchange));
    OK(socbs_changes_remove_agent(exchange, agent));
    OK(socbs_changes_add_agent(exchange, 8, 7));
    OK(socbs_executor_replan(executor, exchange, options, &result));
    OK(socbs_outcome_added_agents(result, &agent, 1, &count));
    CHECK(count == 1);
    socbs_outcome_free(result);
    socbs_changes_free(exchange);
    return agent;
}

int main(void) {
    uint32_t newest = 1;
    scene_new();
    OK(socbs_options_set_threads(options, 1));
    for (int round = 0; round < WARM_UP; round++) {
        newest = replace(newest);
    }
    const size_t before = bytes_in_use();
    for (int round = 0; round < ROUNDS; round++) {
        newest = replace(newest);
    }
    CHECK(bytes_in_use() < before + SLACK);
    scene_free();
    puts("passed");
    return 0;
}
