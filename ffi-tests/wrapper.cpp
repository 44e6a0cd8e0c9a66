// Every part of socbs.hpp, and above all what it adds to C: ownership and exceptions.

#include <socbs.hpp> // First, to show that it needs no other header.

#include "check.h"

#include <future>

using namespace socbs;
using namespace std::chrono_literals;
using Numbers = std::vector<std::uint32_t>;

/// No std::exception, so that only the very object thrown can pass for it.
struct Thrown {
    int number;
};

template <class Call> static bool fails(ErrorCode code, const char *words, Call call) {
    try {
        call();
    } catch (const Error &error) {
        return error.code() == code && strstr(error.what(), words);
    }
    return false;
}

template <class Call> static bool throws(int number, Call call) {
    try {
        call();
    } catch (const Thrown &thrown) {
        return thrown.number == number;
    }
    return false;
}

static Map open_floor(std::uint32_t side) {
    return Map::grid(side, side, std::vector<std::uint8_t>(std::size_t{side} * side));
}

/// No plan meets the lower bound, so a solve goes on until something stops it.
static Instance crowd() {
    std::vector<Task> tasks(16);
    for (Agent agent = 0; agent < tasks.size(); ++agent) {
        tasks[agent] = {agent, 63 - agent};
    }
    return {open_floor(8), tasks};
}

/// Two agents cross at the middle of a 3 by 3 floor, agent 0 first.
static Plan crossing() {
    return Plan::from_paths(open_floor(3), {{{3, 4, 5}, {0, 0, 0}}, {{1, 4, 7}, {0, 1, 0}}});
}

static Options first_plan() { return std::move(Options().deadline(no_deadline).first(true)); }

static void maps() {
    const Map grid = Map::grid(3, 2, {0, 1, 0, 0, 0, 0});
    const GridSize size = grid.grid_size().value_or(GridSize{});
    CHECK(grid.location_count() == 5 && size.width == 3 && size.height == 2);
    CHECK(grid.location_at({2, 0}) == 1 && grid.cell_of(4).x == 2 && grid.cell_of(4).y == 1);
    CHECK(grid.edges().size() == 8 && grid.without_edges({{2, 0}}).edges().size() == 7);

    const Map graph = Map::graph(2, {{0, 1, 7}});
    CHECK(!graph.grid_size() && graph.edges().at(0).length == 7);
    CHECK(solve(Instance(graph, {{0, 1}}), first_plan()).plan().measure(Measure::path_length) == 7);
    CHECK(graph.cache_bytes() > 0);
    graph.set_cache_limit(0);
    CHECK(graph.cache_bytes() == 0);

    const Outcome stranded = solve(Instance(graph, {{1, 0}}), first_plan());
    CHECK(name(stranded.status()) == "unsolvable" && stranded.stranded_agent() == 0U);
    CHECK(!stranded.has_plan() && fails(ErrorCode::absent, "plan", [&] { stranded.plan(); }));
}

static void plans() {
    const Plan plan = crossing();
    CHECK((plan.paths() == std::vector<Path>{{3, 4, 5}, {1, 4, 7}}));
    CHECK((plan.orders(1) == Numbers{0, 1, 0}) && plan.visits_at(4).at(1).agent == 1);
    CHECK(plan.type2_edges().at(0).from.step == 2 && plan.measure(Measure::makespan) == 4);
    CHECK(plan.messages_to(0).empty() && plan.messages_to(1).size() == 1);
    CHECK(plan.messages_from(0).size() == 1 && plan.finish_times().at(0) == 2);
    plan.check_against(Instance(plan.map(), plan.tasks()));
    CHECK(fails(ErrorCode::plan, "", [&] { plan.check_against(crowd()); }));

    // Every move of both agents takes 10 more.
    const SimulationReport report =
        simulate(plan, Simulation().delays(1, 1, 10).runs(3).seed(1).reorder(false).horizon(2));
    CHECK(report.execution_time == 66 && report.wait_time == 22 && report.makespan == 44);
    CHECK(report.standard_error == 0);
}

static void files(const char *file) {
    const Map map = Map::load("examples/warehouse.map");
    const Instance few = Instance::load(map, "examples/warehouse.scen", 3);
    CHECK(few.tasks().size() == 3 && few.map().location_count() == map.location_count());
    CHECK(Instance::load(map, "examples/warehouse.scen").agent_count() == 20);
    const Instance depot = Instance::load_yaml("examples/depot.yaml");
    CHECK(depot.agent_name(1) == "carrier" && few.agent_name(2) == "2");
    CHECK(depot.location_name(depot.tasks()[0].goal) == "shelf");
    const auto warnings = Instance::load_yaml("tests/fixtures/ignored-key.yaml").warnings();
    CHECK(depot.warnings().empty() && warnings.size() == 1 && warnings[0].line == 2);
    CHECK(warnings[0].topic == WarningTopic::ignored_key && warnings[0].key == "colour");
    CHECK(warnings[0].message.find("ignored-key.yaml, line 2: ") != std::string::npos);

    const Plan plan = solve(few, first_plan()).plan();
    plan.save(file);
    CHECK(Plan::load(file).paths() == plan.paths() && remove(file) == 0);
    CHECK(Plan::from_json(plan.to_json()).paths() == plan.paths());
    CHECK(fails(ErrorCode::file, file, [&] { Plan::load(file); }));
}

static void errors() {
    CHECK(fails(ErrorCode::option, "weight", [] { Options().weight(2); }));
    CHECK(fails(ErrorCode::option, "deadline", [] { Options().deadline(-1ms); }));
    CHECK(fails(ErrorCode::argument, "agent 2", [] { crossing().path(2); }));
    CHECK(fails(ErrorCode::instance, "goal", [] { Instance(open_floor(2), {{0, 3}, {1, 3}}); }));
    const OrderedPath uneven{{0, 1}, {0}};
    CHECK(fails(ErrorCode::plan, "order", [&] { Plan::from_paths(open_floor(2), {uneven}); }));

    Options options;
    const Options taken = std::move(options);
    // NOLINTNEXTLINE(bugprone-use-after-move, clang-analyzer-cplusplus.Move): done on purpose.
    CHECK(fails(ErrorCode::null, "options", [&] { options.seed(1); }));
}

static void settings() {
    Options options;
    options.objective(Objective::unique).delays(0.1, 0.5, 5).weight(1).wait_weight(0).seed(3);
    options.level_weight(0.5).suboptimality(1.5).orders(Orders::relative).bypass(false).threads(1);
    options.inversion_penalty(10).memory_limit(1U << 30).deadline(std::chrono::hours::max());
    const Instance instance(open_floor(3), {{3, 5}, {1, 7}});
    const Outcome baseline = solve(instance, options.algorithm(Algorithm::ecbs_post));
    CHECK(baseline.improvements().at(0).source == Source::baseline);
    CHECK(baseline.stat(Stat::cost) == double(baseline.plan().measure(Measure::unique_pairs)));

    const Outcome again = improve(instance, baseline.plan(), first_plan());
    CHECK(again.improvements().at(0).source == Source::warm_start);
    CHECK(solve(crowd(), Options().deadline(1ms)).status() == Status::deadline);
    CHECK(solve(crowd(), first_plan().first(false).work_limit(1)).status() == Status::work_limit);
}

static void callbacks() {
    std::vector<double> costs;
    Options options = first_plan();
    options.callback([&](const Improvement &better) { costs.push_back(better.cost); });
    const Outcome outcome = solve(crowd(), options);
    CHECK(costs.size() == outcome.improvements().size());
    CHECK(costs.back() == outcome.stat(Stat::cost));
    costs.clear();
    CHECK(solve(crowd(), options.callback(std::nullopt)).has_plan() && costs.empty());

    options.first(false).callback([](const Improvement &) { return Flow::stop; });
    Options moved = std::move(options);
    CHECK(solve(crowd(), moved).status() == Status::cancelled);

    const CancelToken token;
    moved.cancel_token(token).callback([token](const Improvement &) { token.cancel(); });
    CHECK(!token.is_cancelled());
    CHECK(solve(crowd(), moved).status() == Status::cancelled && token.is_cancelled());
    moved.cancel_token(std::nullopt).first(true);
    CHECK(solve(crowd(), moved).status() == Status::first_plan);
}

static void exceptions_from_callbacks() {
    static thread_local int number = 0, calls = 0;
    Options options;
    options.deadline(no_deadline).threads(2).callback([](const Improvement &) {
        ++calls;
        return number ? throw Thrown{number} : Flow::stop;
    });
    const Instance instance = crowd();
    // Threads that share the options each get their own exception, once.
    const auto run = [&](int own) {
        number = own;
        CHECK(throws(own, [&] { (void)solve(instance, options); }) && calls == 1);
        number = 0;
        const Plan plan = solve(instance, options).plan();
        number = own;
        CHECK(throws(own, [&] { (void)improve(instance, plan, options); }));
    };
    auto other = std::async(std::launch::async, run, 1);
    run(2);
    other.get();

    Executor executor(crossing());
    CHECK(throws(2, [&] { (void)executor.replan(Changes().goal(1, 8), options); }));
    executor.report(0, 1);
    CHECK(executor.route(1).back() == 7 && executor.progress(0).permitted == 2);

    Replan replan = executor.begin_replan(Changes().goal(1, 8));
    CHECK(throws(2, [&] { replan.solve(options); }));
    CHECK(executor.finish_replan(replan).adopted() && executor.route(1).back() == 8);
}

static void execution() {
    Executor executor(crossing());
    CHECK(executor.take_releases().at(0).agent == 0 && executor.take_releases().empty());
    CHECK(!executor.waiting_for(0) && executor.waiting_for(1).value_or(Wait{}).location == 4);
    CHECK(fails(ErrorCode::execution, "step", [&] { executor.report(1, 1); }));
    executor.set_reorder(true);
    executor.set_horizon(2);
    CHECK(executor.progress(0).permitted == 2);
    executor.report(0, 2);

    Changes changes;
    changes.remove_agent(0).break_down(1).add_agent({0, 2}).block(8).unblock(8).runway(1);
    const Outcome outcome = executor.replan(changes, first_plan());
    CHECK(outcome.adopted() && outcome.added_agents() == Numbers{2});
    CHECK((executor.agents() == Numbers{1, 2}) && (executor.route(2) == Path{0, 3, 4, 5, 2}));

    Replan stale = executor.begin_replan(Changes());
    stale.solve(first_plan());
    executor.abandon_replan();
    CHECK(fails(ErrorCode::execution, "", [&] { (void)executor.finish_replan(stale); }));
    CHECK(!executor.is_finished());
    executor.report(2, 2);
    executor.report(2, 4);
    CHECK(executor.is_finished());
}

int main(int count, char **arguments) try {
    CHECK(count == 2);
    CHECK(version() == socbs_version());
    maps();
    plans();
    files(arguments[1]);
    errors();
    settings();
    callbacks();
    exceptions_from_callbacks();
    execution();
    puts("passed");
} catch (const std::exception &error) {
    fprintf(stderr, "%s\n", error.what());
    return EXIT_FAILURE;
}
