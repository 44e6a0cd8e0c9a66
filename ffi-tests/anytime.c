/* Follows an anytime solve with a callback, and ends it in each way that needs no second thread. */
#include "crowd.h"

#include <pthread.h>

typedef struct {
    pthread_t caller;
    size_t count;
    double costs[4096];
    int answer;
} listener;

static double figure_of(const socbs_improvement *improvement, socbs_figure figure) {
    double value;
    OK(socbs_improvement_figure(improvement, figure, &value));
    return value;
}

static int hear(const socbs_improvement *improvement, void *user_data) {
    listener *heard = user_data;
    CHECK(pthread_equal(pthread_self(), heard->caller));
    CHECK(heard->count < sizeof heard->costs / sizeof *heard->costs);
    heard->costs[heard->count++] = figure_of(improvement, SOCBS_FIGURE_COST);
    return heard->answer;
}

static void check_history(const socbs_outcome *outcome, const listener *heard) {
    size_t count;
    const socbs_improvement *entry;
    socbs_source source;
    OK(socbs_outcome_improvement_count(outcome, &count));
    CHECK(count == heard->count && count > 1);
    for (size_t index = 0; index < count; index++) {
        OK(socbs_outcome_improvement(outcome, index, &entry));
        OK(socbs_improvement_source(entry, &source));
        const double cost = figure_of(entry, SOCBS_FIGURE_COST);
        const double bound = figure_of(entry, SOCBS_FIGURE_LOWER_BOUND);
        CHECK(cost == heard->costs[index]);
        CHECK(figure_of(entry, SOCBS_FIGURE_GAP) == 1 - bound / cost);
        CHECK((source == SOCBS_SOURCE_CONFIGURATIONS) == (index == 0));
    }
    const double cost = stat_of(outcome, SOCBS_STAT_COST);
    CHECK(cost == heard->costs[count - 1]);
    CHECK(stat_of(outcome, SOCBS_STAT_GAP) == 1 - stat_of(outcome, SOCBS_STAT_LOWER_BOUND) / cost);

    double value;
    OK(socbs_outcome_improvement(outcome, 0, &entry));
    CHECK(figure_of(entry, SOCBS_FIGURE_SECONDS) == stat_of(outcome, SOCBS_STAT_FIRST_PLAN_SECONDS));
    FAILS(socbs_improvement_figure(entry, 0, &value), SOCBS_ERROR_ARGUMENT, "socbs_figure");
    FAILS(socbs_outcome_improvement(outcome, count, &entry), SOCBS_ERROR_ARGUMENT, "no improvement");
}

static void check_cache(const socbs_map *map) {
    size_t bytes;
    OK(socbs_map_cache_bytes(map, &bytes));
    CHECK(bytes > 0);
    OK(socbs_map_set_cache_limit(map, 0));
    OK(socbs_map_cache_bytes(map, &bytes));
    CHECK(bytes == 0);
}

int main(void) {
    static listener heard;
    heard.caller = pthread_self();
    const crowd scene = crowd_new();
    OK(socbs_options_set_threads(scene.options, 1));
    OK(socbs_options_set_callback(scene.options, hear, &heard));
    OK(socbs_options_set_work_limit(scene.options, 1000000));
    socbs_outcome *outcome = crowd_solve(scene, SOCBS_STATUS_WORK_LIMIT, true);
    CHECK(stat_of(outcome, SOCBS_STAT_WORK) >= 1000000);
    check_history(outcome, &heard);
    socbs_outcome_free(outcome);
    check_cache(scene.map);

    heard.count = 0;
    heard.answer = 1;
    OK(socbs_options_set_work_limit(scene.options, UINT64_MAX));
    socbs_outcome_free(crowd_solve(scene, SOCBS_STATUS_CANCELLED, true));
    OK(socbs_options_set_callback(scene.options, NULL, NULL));
    OK(socbs_options_set_first(scene.options, true));
    socbs_outcome_free(crowd_solve(scene, SOCBS_STATUS_FIRST_PLAN, true));
    CHECK(heard.count == 1);

    OK(socbs_options_set_memory_limit(scene.options, 1));
    socbs_outcome_free(crowd_solve(scene, SOCBS_STATUS_MEMORY_LIMIT, false));
    crowd_free(scene);
    puts("passed");
    return 0;
}
