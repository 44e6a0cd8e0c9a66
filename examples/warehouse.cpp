// A small fleet manager. Twelve robots take jobs from a queue, each from a shelf to one of two
// stations. They charge after every fourth job, and park when there is nothing left to do.
// The queue is all that this program keeps: the fleet knows the rest.

#include <socbs.hpp>

#include <chrono>
#include <cstdint>
#include <iostream>
#include <queue>
#include <vector>

using namespace std::chrono_literals;

constexpr std::uint32_t width = 21, height = 9, robot_count = 12, job_count = 100;

// Four jobs of two stops each, and then one stop at a charger.
constexpr std::uint64_t stops_in_a_round = 9;

struct Job {
    socbs::Stop pick;
    socbs::Stop drop;
};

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

// `count` cells of a row, from `x` on and `step` apart.
static std::vector<socbs::Location> row(const socbs::Map &floor, std::uint32_t x, std::uint32_t y,
                                        std::uint32_t count, std::uint32_t step) {
    std::vector<socbs::Location> cells(count);
    for (std::uint32_t index = 0; index < count; ++index) {
        cells[index] = floor.location_at({x + index * step, y});
    }
    return cells;
}

// Gives a job to the robot that can be there soonest, of those with at most one stop left.
static bool assign(socbs::Fleet &fleet, const Job &job, const socbs::Stop &charge) {
    for (const socbs::Candidate &candidate : fleet.rank(job.pick)) {
        if (candidate.stop_count > 1) {
            continue;
        }
        // A stop's id is the number of those that the robot was given before it.
        const socbs::Agent robot = candidate.robot;
        socbs::StopId id = fleet.figures().robots()[robot].stops_done + candidate.stop_count;
        fleet.add_stop(robot, id++, job.pick);
        fleet.add_stop(robot, id++, job.drop);
        if (id % stops_in_a_round == stops_in_a_round - 1) {
            fleet.add_stop(robot, id, charge);
        }
        return true;
    }
    return false;
}

int main() try {
    const socbs::Map floor = build_floor();
    const std::vector<socbs::Location> bays = row(floor, 0, 0, robot_count, 1);
    const socbs::Stop station{row(floor, 5, height - 1, 2, 10), 1};
    const socbs::Stop charge{row(floor, 16, 0, 3, 1), 20};

    std::queue<Job> jobs;
    for (std::uint32_t job = 0; job < job_count; ++job) {
        jobs.push({{{floor.location_at({job * 8 % width, 2 + job % 3 * 2})}, 1}, station});
    }

    socbs::Fleet fleet(floor, {});
    for (const socbs::Location bay : bays) {
        fleet.add_robot({bay});
    }
    // These stand in for real robots. One move in twenty is held up for three seconds.
    socbs::SimulatedRobots robots(fleet, socbs::Simulation().delays(1, 0.05, 3));

    int second = 0;
    for (; second < 3600 && (!jobs.empty() || fleet.figures().oldest_stop()); ++second) {
        while (!jobs.empty() && assign(fleet, jobs.front(), charge)) {
            jobs.pop();
            if (jobs.empty()) { // Each robot goes once it has made its last stop.
                for (const socbs::Agent robot : fleet.robots()) {
                    fleet.park_at(robot, bays);
                }
            }
        }
        fleet.plan(1ms);
        robots.run_until(fleet, second + 1);
    }

    const socbs::Figures figures = fleet.figures();
    std::cout << robot_count << " robots made " << figures.stops_done() << " stops in " << second
              << " s, and waited for " << figures.wait_time() << " s\n";
    return figures.oldest_stop() ? 1 : 0;
} catch (const std::exception &error) {
    std::cerr << error.what() << '\n';
    return 1;
}
