// Threads that solve on one map at once, while its cache is resized, get the plans they get alone.
#include "crowd.h"

#include <array>
#include <thread>
#include <vector>

namespace {

constexpr uint32_t FLEETS = 4;
constexpr uint32_t ROUNDS = 5;

// The goals differ between fleets, and so do the distance tables that they need.
std::vector<uint32_t> plan_for(const crowd &scene, uint32_t fleet) {
    std::array<socbs_task, 12> tasks{};
    for (uint32_t agent = 0; agent < tasks.size(); agent++) {
        tasks[agent] = {agent, 63 - agent - 5 * fleet};
    }
    crowd own = scene;
    OK(socbs_instance_new(scene.map, tasks.data(), tasks.size(), &own.instance));
    socbs_outcome *outcome = crowd_solve(own, SOCBS_STATUS_FIRST_PLAN, true);
    socbs_plan *plan = nullptr;
    OK(socbs_outcome_plan(outcome, &plan));
    OK(socbs_plan_check_against(plan, own.instance));

    std::vector<uint32_t> locations;
    for (uint32_t agent = 0; agent < tasks.size(); agent++) {
        std::array<uint32_t, 1024> path{};
        size_t count = 0;
        OK(socbs_plan_path(plan, agent, path.data(), path.size(), &count));
        locations.insert(locations.end(), path.data(), path.data() + count);
    }
    socbs_plan_free(plan);
    socbs_outcome_free(outcome);
    socbs_instance_free(own.instance);
    return locations;
}

} // namespace

int main() {
    const crowd scene = crowd_new();
    OK(socbs_options_set_threads(scene.options, 1));
    OK(socbs_options_set_first(scene.options, true));
    std::vector<std::thread> threads;
    std::array<std::vector<uint32_t>, FLEETS> alone;
    for (uint32_t fleet = 0; fleet < FLEETS; fleet++) {
        alone[fleet] = plan_for(scene, fleet);
    }
    threads.reserve(FLEETS);
    for (uint32_t fleet = 0; fleet < FLEETS; fleet++) {
        threads.emplace_back([&, fleet] {
            for (size_t round = 0; round < ROUNDS; round++) {
                OK(socbs_map_set_cache_limit(scene.map, round * 1000));
                CHECK(plan_for(scene, fleet) == alone[fleet]);
            }
        });
    }
    for (auto &thread : threads) {
        thread.join();
    }
    crowd_free(scene);
    puts("passed");
}
