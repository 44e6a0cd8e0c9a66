// Eight robots cross a warehouse. One of them is slow, and two get new goals on the way.

#include <socbs.hpp>

#include <chrono>
#include <cstdint>
#include <iostream>
#include <vector>

using namespace std::chrono_literals;

constexpr std::uint32_t width = 21, height = 9, robots = 8;

// Shelves four cells long, with single-file aisles between them.
static socbs::Map build_floor() {
    std::vector<std::uint8_t> blocked;
    for (std::uint32_t y = 0; y < height; ++y) {
        for (std::uint32_t x = 0; x < width; ++x) {
            blocked.push_back(y % 2 == 1 && x % 5 != 0);
        }
    }
    return socbs::Map::grid(width, height, blocked);
}

// One tick of the fleet: each robot drives a step if it has been released, and reports it.
static void drive(socbs::Executor &executor, std::vector<std::uint32_t> &released, int tick) {
    for (const socbs::Release release : executor.take_releases()) {
        released[release.agent] = release.step;
    }
    for (const socbs::Agent robot : executor.agents()) {
        const bool stalls = robot == 0 && tick % 4 != 0;
        const std::uint32_t reached = executor.progress(robot).reached;
        if (reached < released[robot] && !stalls) {
            executor.report(robot, reached + 1);
        }
    }
}

int main() try {
    const socbs::Map floor = build_floor();
    std::vector<socbs::Task> tasks;
    for (std::uint32_t y = 0; y < robots; ++y) {
        const socbs::Cell start{0, y}, goal{width - 1, height - 1 - y};
        tasks.push_back({floor.location_at(start), floor.location_at(goal)});
    }
    const socbs::Instance instance(floor, tasks);

    // A deadline may pass with no plan, as on an overloaded machine. Then wait for the first one.
    socbs::Options quick, patient;
    quick.deadline(100ms);
    patient.deadline(socbs::no_deadline).first(true);

    socbs::Outcome outcome = socbs::solve(instance, quick);
    if (!outcome.has_plan()) {
        outcome = socbs::solve(instance, patient);
    }
    const socbs::Plan plan = outcome.plan();
    std::cout << "Robot 0 is to drive";
    for (const socbs::Location location : plan.path(0)) {
        const socbs::Cell cell = floor.cell_of(location);
        std::cout << ' ' << cell.x << ',' << cell.y;
    }
    std::cout << '\n';

    socbs::Executor executor(plan);
    executor.set_reorder(true); // Others may go ahead of the slow robot where that is safe.
    std::vector<std::uint32_t> released(robots);
    int tick = 0;
    while (tick < 10) {
        drive(executor, released, tick++);
    }

    socbs::Changes changes;
    changes.goal(1, floor.location_at({2, 0})).goal(2, floor.location_at({2, height - 1}));
    if (!executor.replan(changes, quick).adopted() &&
        !executor.replan(changes, patient).adopted()) {
        std::cerr << "No plan reaches the new goals\n";
        return 1;
    }
    while (!executor.is_finished()) {
        drive(executor, released, tick++);
    }
    std::cout << "All " << robots << " robots arrived after " << tick << " ticks\n";
    return 0;
} catch (const std::exception &error) {
    std::cerr << error.what() << '\n';
    return 1;
}
