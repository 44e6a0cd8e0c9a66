// Plans on one-way aisles with lengths, from several threads that share a map and options.
#include "check.h"

#include <memory>
#include <string>
#include <thread>
#include <vector>

namespace {

template <typename Handle> using Owned = std::unique_ptr<Handle, void (*)(Handle *)>;
using Numbers = std::vector<uint32_t>;

template <typename Handle, typename Make, typename... Arguments>
Owned<Handle> own(void (*release)(Handle *), Make make, Arguments... arguments) {
    Handle *handle = nullptr;
    OK(make(arguments..., &handle));
    return {handle, release};
}

// Asks for the size of a list, and then for the list.
template <typename Item, typename List, typename... Arguments>
std::vector<Item> fetch(List list, Arguments... arguments) {
    size_t count = 0;
    OK(list(arguments..., nullptr, 0, &count));
    std::vector<Item> items(count);
    OK(list(arguments..., items.data(), items.size(), &count));
    CHECK(count == items.size());
    return items;
}

Owned<socbs_plan> plan_for(const socbs_map *map, const socbs_options *options,
                           const std::vector<socbs_task> &tasks) {
    const auto instance =
        own(socbs_instance_free, socbs_instance_new, map, tasks.data(), tasks.size());
    const auto outcome = own(socbs_outcome_free, socbs_solve, instance.get(), options);
    return own(socbs_plan_free, socbs_outcome_plan, outcome.get());
}

// Agent 1 must trail agent 0 down the aisle, and agent 0 must shun the long edge from 1 to 3.
void convoy(const socbs_map *map, const socbs_options *options) {
    const auto owner = plan_for(map, options, {{1, 3}, {0, 2}});
    const socbs_plan *plan = owner.get();
    CHECK(fetch<uint32_t>(socbs_plan_path, plan, 0U) == Numbers({1, 2, 3}));
    CHECK(fetch<uint32_t>(socbs_plan_path, plan, 1U) == Numbers({0, 1, 2}));
    CHECK(fetch<uint32_t>(socbs_plan_orders, plan, 0U) == Numbers({0, 0, 0}));
    CHECK(fetch<uint32_t>(socbs_plan_orders, plan, 1U) == Numbers({0, 1, 1}));

    Numbers steps;
    for (const auto &[from, to] : fetch<socbs_type2_edge>(socbs_plan_type2_edges, plan)) {
        CHECK(from.agent == 0 && to.agent == 1 && from.step == to.step);
        steps.push_back(to.step);
    }
    CHECK(steps == Numbers({1, 2}));

    uint64_t value = 0;
    OK(socbs_plan_measure(plan, SOCBS_MEASURE_PATH_LENGTH, &value));
    CHECK(value == (3 + 4) + (2 + 3));
    OK(socbs_plan_measure(plan, SOCBS_MEASURE_UNIQUE_PAIRS, &value));
    CHECK(value == 1);
}

} // namespace

int main() {
    const std::vector<socbs_edge> edges{{0, 1, 2}, {1, 2, 3}, {2, 3, 4}, {1, 3, 100}};
    const auto map = own(socbs_map_free, socbs_map_new_graph, 4U, edges.data(), edges.size());
    const auto options = own(socbs_options_free, socbs_options_new);
    OK(socbs_options_set_algorithm(options.get(), SOCBS_ALGORITHM_SO_CBS));
    OK(socbs_options_set_deadline(options.get(), 60));
    OK(socbs_options_set_threads(options.get(), 2));

    // An empty vector passes NULL.
    const auto empty = plan_for(map.get(), options.get(), {});
    CHECK(fetch<socbs_type2_edge>(socbs_plan_type2_edges, empty.get()).empty());

    FAILS(socbs_options_set_weight(options.get(), -1), SOCBS_ERROR_OPTION, "weight");
    const std::string message = socbs_last_error();
    std::vector<std::thread> threads(4);
    for (auto &thread : threads) {
        thread = std::thread([&] {
            CHECK(std::string(socbs_last_error()).empty());
            convoy(map.get(), options.get());
            FAILS(socbs_options_new(nullptr), SOCBS_ERROR_NULL, "options");
        });
    }
    for (auto &thread : threads) {
        thread.join();
    }
    CHECK(socbs_last_error() == message); // Each thread has its own.
    puts("passed");
}
