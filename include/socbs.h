/*
 * socbs plans Temporal Plan Graphs for robot fleets.
 * SPDX-License-Identifier: MIT OR Apache-2.0
 *
 * For robots that work all day, put a socbs_fleet on a socbs_map, give it stops, and call
 * socbs_fleet_plan again and again. For one batch of trips, put them in a socbs_instance and call
 * socbs_solve. Its socbs_outcome says how the search ended and may hold a socbs_plan. A
 * socbs_executor runs that plan, and replans while the robots move.
 *
 * These conventions hold for every function.
 *
 * Errors     A call that can fail returns a socbs_result. Unless that is SOCBS_OK, the call has
 *            written no output and changed no handle, and socbs_last_error() names the cause.
 *            Besides the errors that it lists, any such call may return SOCBS_ERROR_NULL or
 *            SOCBS_ERROR_INTERNAL. A search that finds no plan is not an error. Only the
 *            calls that finish a replan may fail and yet change a handle, as they describe.
 *            Messages are for people, and their words may change between releases.
 * Ownership  A handle written to an output is yours: pass it once to its _free function. Each
 *            handle owns what it needs, so free them in any order. Inputs are only borrowed for
 *            the call, except a callback and its user_data. A const handle written to an output is
 *            lent, and is not freed.
 * Pointers   No pointer may be NULL, except the argument of a _free function, an array of length 0,
 *            and where a function says so. Outputs must not overlap. A dangling pointer, or an
 *            array shorter than its stated length, cannot be detected.
 * Lists      A function that ends in (buffer, capacity, count) copies a list into your buffer and
 *            writes the number of items to *count. With a NULL buffer and capacity 0 it writes only
 *            *count. Any other buffer that cannot hold the whole list gets SOCBS_ERROR_CAPACITY.
 * Files      A file name ends in NUL. On Unix it is any bytes, and elsewhere UTF-8.
 * Threads    "Thread-safe" means that any number of threads may make such calls on one handle at
 *            once. "Exclusive" means that no other call may be using that handle. A handle may move
 *            between threads. No thread of the library outlives the call that started it.
 *            Workers inherit the calling thread's cores, and by default there is one for each, so
 *            a thread that is pinned to one core gets one worker.
 * Fork       A child may use the library, and its copies of all handles, if no thread was in a
 *            call at the fork. Otherwise it must not, since a lock may be held for good.
 * Process    The library never prints, exits or handles signals. It reports its own defects as
 *            SOCBS_ERROR_INTERNAL. Only if memory runs out does it abort with a message: see
 *            socbs_options_set_memory_limit. Rust code that shares a static link with it keeps its
 *            panic hook; one set after the first call here also hears of the library's defects.
 * Numbers    Locations, agents, steps and orders count from 0. An enumerator keeps its value in
 *            every release, and a struct its layout. Releases add enumerators, so give each
 *            switch a default. Enumerators are passed in as uint32_t and checked.
 */

#ifndef SOCBS_H
#define SOCBS_H

/* Generated from src/ffi by cbindgen. Do not edit. */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/**
 * The first number of this header's version. `socbs_version` gives the library's.
 */
#define SOCBS_VERSION_MAJOR 0

/**
 * The second number of this header's version.
 */
#define SOCBS_VERSION_MINOR 1

/**
 * The third number of this header's version.
 */
#define SOCBS_VERSION_PATCH 0

/**
 * Whether a call worked. `socbs_last_error` gives the details of a failure.
 */
enum socbs_result
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    /**
     * The call worked.
     */
    SOCBS_OK = 0,
    /**
     * A pointer that must not be NULL was NULL.
     */
    SOCBS_ERROR_NULL = 1,
    /**
     * An index, a cell, a length or an enumerator is out of range.
     */
    SOCBS_ERROR_ARGUMENT = 2,
    /**
     * The buffer is too small for the list.
     */
    SOCBS_ERROR_CAPACITY = 3,
    /**
     * The handle has no such thing, as when an outcome has no plan.
     */
    SOCBS_ERROR_ABSENT = 4,
    /**
     * The map, the layout or a robot model is malformed.
     */
    SOCBS_ERROR_MAP = 5,
    /**
     * The tasks do not fit the map or each other.
     */
    SOCBS_ERROR_INSTANCE = 6,
    /**
     * Paths and orders are not a valid plan.
     */
    SOCBS_ERROR_PLAN = 7,
    /**
     * A setting is out of range.
     */
    SOCBS_ERROR_OPTION = 8,
    /**
     * The operating system refused a resource, such as a thread.
     */
    SOCBS_ERROR_SYSTEM = 9,
    /**
     * A defect in the library. An executor or a replan that the call was changing should be freed.
     * Other handles and later calls are unaffected.
     */
    SOCBS_ERROR_INTERNAL = 10,
    /**
     * A file could not be read, understood or written.
     */
    SOCBS_ERROR_FILE = 11,
    /**
     * An executor or a fleet refused a report, a question or a change of plan.
     */
    SOCBS_ERROR_EXECUTION = 12,
    /**
     * A VDA 5050 master control refused a message, a vehicle or an action.
     */
    SOCBS_ERROR_PROTOCOL = 13,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum socbs_result socbs_result;
#else
typedef uint32_t socbs_result;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * What a warning is about.
 */
enum socbs_warning_topic
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    /**
     * Something that only the message describes.
     */
    SOCBS_WARNING_OTHER = 0,
    /**
     * A key has no effect on the plan.
     */
    SOCBS_WARNING_IGNORED_KEY = 1,
    /**
     * Pairs of numbers were taken in the other order, in which alone they fit the map.
     */
    SOCBS_WARNING_SWAPPED_AXES = 2,
    /**
     * A layout breaks its format or leaves something open, and the message says how it was read.
     */
    SOCBS_WARNING_ASSUMPTION = 3,
    /**
     * No robot has a size.
     */
    SOCBS_WARNING_POINT_ROBOTS = 4,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum socbs_warning_topic socbs_warning_topic;
#else
typedef uint32_t socbs_warning_topic;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * The kind of search that found a plan.
 */
enum socbs_source
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    /**
     * The search over joint configurations, which finds a first plan at any density.
     */
    SOCBS_SOURCE_CONFIGURATIONS = 1,
    /**
     * A conflict tree over the whole fleet, after it had expanded nodes.
     */
    SOCBS_SOURCE_FLEET_TREE = 2,
    /**
     * A conflict tree over a few agents that meet.
     */
    SOCBS_SOURCE_GROUP_TREE = 3,
    /**
     * A conflict tree over one agent.
     */
    SOCBS_SOURCE_AGENT_TREE = 4,
    /**
     * The conflict tree of a baseline, whose plan was converted.
     */
    SOCBS_SOURCE_BASELINE = 5,
    /**
     * An earlier plan, repaired where it no longer served.
     */
    SOCBS_SOURCE_WARM_START = 6,
    /**
     * The routes of traffic assignment, along which PIBT sent the agents.
     */
    SOCBS_SOURCE_TRAFFIC_ASSIGNMENT = 7,
    /**
     * The root of the whole fleet's tree, which had no conflict.
     */
    SOCBS_SOURCE_FLEET_ROOT = 8,
    /**
     * The root of the whole fleet's tree, whose conflicts PIBT settled by pushing agents aside.
     */
    SOCBS_SOURCE_FOLLOWED_ROOT = 9,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum socbs_source socbs_source;
#else
typedef uint32_t socbs_source;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * Why a solve ended. Whether it has a plan is a separate matter: see `socbs_outcome_has_plan`.
 */
enum socbs_status
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    /**
     * It found a plan and was meant to stop at its first.
     */
    SOCBS_STATUS_FIRST_PLAN = 1,
    /**
     * Its time ran out.
     */
    SOCBS_STATUS_DEADLINE = 2,
    /**
     * It ran out of things to try, which proves nothing about the instance.
     */
    SOCBS_STATUS_EXHAUSTED = 3,
    /**
     * It proved that no valid plan exists.
     */
    SOCBS_STATUS_UNSOLVABLE = 4,
    /**
     * Its plan meets the lower bound, so none is cheaper.
     */
    SOCBS_STATUS_OPTIMAL = 5,
    /**
     * A token or the callback stopped it.
     */
    SOCBS_STATUS_CANCELLED = 6,
    /**
     * It did as much work as it was allowed.
     */
    SOCBS_STATUS_WORK_LIMIT = 7,
    /**
     * To go on would have taken more memory than it was allowed.
     */
    SOCBS_STATUS_MEMORY_LIMIT = 8,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum socbs_status socbs_status;
#else
typedef uint32_t socbs_status;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * Why an agent is not released beyond the step that it may drive to now. Every agent has a reason
 * at all times, and of several the first listed here is given.
 */
enum socbs_reason
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    /**
     * A replan was told that it has broken down. A new goal puts it back to work.
     */
    SOCBS_REASON_BROKEN_DOWN = 1,
    /**
     * It has been released all the way to its goal, and may or may not have got there.
     */
    SOCBS_REASON_AT_GOAL = 2,
    /**
     * Closures cut it off from its goal, as the last replan found. Reopen them, and replan.
     */
    SOCBS_REASON_NO_ROUTE = 3,
    /**
     * It is held, until `socbs_executor_resume`.
     */
    SOCBS_REASON_HELD = 4,
    /**
     * Its next location is closed.
     */
    SOCBS_REASON_CLOSED_LOCATION = 5,
    /**
     * The edge to its next location is closed.
     */
    SOCBS_REASON_CLOSED_EDGE = 6,
    /**
     * It is at the end of its runway, until the replan is finished or abandoned.
     */
    SOCBS_REASON_REPLAN_UNDER_WAY = 7,
    /**
     * It is at the end of its runway, and the replan was freed unfinished. Call
     * `socbs_executor_abandon_replan`, or begin another.
     */
    SOCBS_REASON_REPLAN_DROPPED = 8,
    /**
     * Another agent has yet to leave its next location.
     */
    SOCBS_REASON_WAITS_FOR = 9,
    /**
     * It has been released as far as the horizon allows, and only has to report.
     */
    SOCBS_REASON_HORIZON_USED = 10,
    /**
     * It has been released into a stop, and goes no further until
     * `socbs_executor_report_stop_done`.
     */
    SOCBS_REASON_AT_STOP = 11,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum socbs_reason socbs_reason;
#else
typedef uint32_t socbs_reason;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * How far a robot has got with a gate.
 */
enum socbs_gate_state
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    /**
     * The lane is no gate, or has not been asked for yet.
     */
    SOCBS_GATE_NONE = 1,
    /**
     * The robot is not released along it until `socbs_fleet_grant`.
     */
    SOCBS_GATE_ASKED = 2,
    /**
     * It may be released along it at any time.
     */
    SOCBS_GATE_GRANTED = 3,
    /**
     * It has been released along it, and has yet to report its end.
     */
    SOCBS_GATE_IN_USE = 4,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum socbs_gate_state socbs_gate_state;
#else
typedef uint32_t socbs_gate_state;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * How a stop stands.
 */
enum socbs_stop_state
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    /**
     * It is behind another stop, has yet to be planned, or its robot is held.
     */
    SOCBS_STOP_WAITING = 1,
    /**
     * Its robot is on the way.
     */
    SOCBS_STOP_UNDER_WAY = 2,
    /**
     * Its robot has reported that it is there, and may do what it came for.
     */
    SOCBS_STOP_REACHED = 3,
    /**
     * You have reported it done.
     */
    SOCBS_STOP_DONE = 4,
    /**
     * You have cancelled or replaced it.
     */
    SOCBS_STOP_CANCELLED = 5,
    /**
     * There is no way to it for now. Its robot rests, and does not skip it.
     */
    SOCBS_STOP_BLOCKED = 6,
    /**
     * The map has no way to it, whatever is reopened. Its robot rests until it is cancelled.
     */
    SOCBS_STOP_UNREACHABLE = 7,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum socbs_stop_state socbs_stop_state;
#else
typedef uint32_t socbs_stop_state;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * What kind of thing is in a robot's way.
 */
enum socbs_obstacle
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    /**
     * Nothing.
     */
    SOCBS_OBSTACLE_NONE = 1,
    /**
     * The location `to`.
     */
    SOCBS_OBSTACLE_LOCATION = 2,
    /**
     * The edge from `from` to `to`.
     */
    SOCBS_OBSTACLE_EDGE = 3,
    /**
     * The robot `robot`.
     */
    SOCBS_OBSTACLE_ROBOT = 4,
    /**
     * The area whose id is `to`.
     */
    SOCBS_OBSTACLE_AREA = 5,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum socbs_obstacle socbs_obstacle;
#else
typedef uint32_t socbs_obstacle;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * Why a fleet's robot is not released further. Each has a reason at all times, and of several the
 * first listed here is given.
 */
enum socbs_fleet_reason
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    /**
     * The fleet was recovered, and nobody moves until the blocker has been found or removed.
     */
    SOCBS_FLEET_UNCONFIRMED = 1,
    /**
     * It has been released to make the stop, and goes no further until that is reported done.
     */
    SOCBS_FLEET_AT_STOP = 2,
    /**
     * It is held, until `socbs_fleet_resume`.
     */
    SOCBS_FLEET_HELD = 3,
    /**
     * Another robot was found in its way, and it has not reported since.
     */
    SOCBS_FLEET_MUST_REPORT = 4,
    /**
     * It was found where its model may not stand. Move it, and say where it is found then.
     */
    SOCBS_FLEET_OFF_LANES = 5,
    /**
     * It has been released as far as the horizon allows, and only has to report.
     */
    SOCBS_FLEET_HORIZON_USED = 6,
    /**
     * The blocker is a gate that it has not been granted.
     */
    SOCBS_FLEET_GATE = 7,
    /**
     * The blocker is a robot that goes first.
     */
    SOCBS_FLEET_WAITS_FOR = 8,
    /**
     * The blocker is closed, or is a robot that is held, silent or has no room to make way.
     */
    SOCBS_FLEET_BLOCKED = 9,
    /**
     * The map has no way to the stop.
     */
    SOCBS_FLEET_UNREACHABLE = 10,
    /**
     * It has no stops.
     */
    SOCBS_FLEET_IDLE = 11,
    /**
     * The plan in force takes it no further. A later planning call will, once there is room.
     */
    SOCBS_FLEET_AWAITS_PLAN = 12,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum socbs_fleet_reason socbs_fleet_reason;
#else
typedef uint32_t socbs_fleet_reason;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * What an event is about.
 */
enum socbs_event_kind
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    /**
     * The vehicle can be sent orders, at first or again.
     */
    SOCBS_EVENT_AVAILABLE = 1,
    /**
     * It gets no further orders for now. What it has been sent stays reserved.
     */
    SOCBS_EVENT_UNAVAILABLE = 2,
    /**
     * All the actions of its stop are finished, and the fleet has been told.
     */
    SOCBS_EVENT_STOP_DONE = 3,
    /**
     * One of them has failed. The robot stays until its stop is given actions again, is cancelled,
     * or is reported done to the fleet.
     */
    SOCBS_EVENT_ACTION_FAILED = 4,
    /**
     * The robot has been released to a stop that has no actions, and will wait there for them.
     */
    SOCBS_EVENT_ACTIONS_MISSING = 5,
    /**
     * The vehicle has rejected an order. It is stopped, and then sent a new one.
     */
    SOCBS_EVENT_REJECTED = 6,
    /**
     * It no longer has its order, as after a restart. It is sent a new one.
     */
    SOCBS_EVENT_ORDER_LOST = 7,
    /**
     * A vehicle has turned up in the way of this robot, which is none of this master's. Stop it,
     * and tell the fleet where it is found.
     */
    SOCBS_EVENT_MUST_STOP = 8,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum socbs_event_kind socbs_event_kind;
#else
typedef uint32_t socbs_event_kind;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * The way to a plan.
 */
enum socbs_algorithm
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    /**
     * Space-Order CBS over the whole fleet. It stops at its first plan.
     */
    SOCBS_ALGORITHM_SO_CBS = 1,
    /**
     * A quick first plan at any density, improved until a limit is reached.
     */
    SOCBS_ALGORITHM_ANYTIME = 2,
    /**
     * A baseline: ECBS plans in space and time, and its first plan is converted. It takes any
     * map and any jobs.
     */
    SOCBS_ALGORITHM_ECBS_POST = 3,
    /**
     * A baseline: Space-Level CBS, whose first plan is converted. A solve fails with
     * SOCBS_ERROR_OPTION unless every edge has length 1.
     */
    SOCBS_ALGORITHM_SL_CBS = 4,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum socbs_algorithm socbs_algorithm;
#else
typedef uint32_t socbs_algorithm;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * What a vehicle may do during an action.
 */
enum socbs_blocking
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    /**
     * It may drive, and do other actions.
     */
    SOCBS_BLOCKING_NONE = 1,
    /**
     * It may do other actions.
     */
    SOCBS_BLOCKING_SOFT = 2,
    /**
     * It may drive. Only VDA 5050 3.0 has this.
     */
    SOCBS_BLOCKING_SINGLE = 3,
    /**
     * It may do neither.
     */
    SOCBS_BLOCKING_HARD = 4,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum socbs_blocking socbs_blocking;
#else
typedef uint32_t socbs_blocking;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * A count of what a planning call did.
 */
enum socbs_counter
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    /**
     * The robots in the new plan.
     */
    SOCBS_COUNTER_ROBOTS = 1,
    /**
     * Those of them that wait in a queue.
     */
    SOCBS_COUNTER_QUEUED = 2,
    /**
     * Those that move to clear the way for a stalled robot, and that robot.
     */
    SOCBS_COUNTER_IN_RESCUES = 3,
    /**
     * The tables that it finished, each of which leads robots to one stop.
     */
    SOCBS_COUNTER_TABLES = 4,
    /**
     * The groups of robots that it planned again.
     */
    SOCBS_COUNTER_ATTEMPTS = 5,
    /**
     * Those of them whose delay it lessened.
     */
    SOCBS_COUNTER_IMPROVEMENTS = 6,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum socbs_counter socbs_counter;
#else
typedef uint32_t socbs_counter;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * A version of VDA 5050.
 */
enum socbs_protocol_version
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    /**
     * 2.0.0, as corrected on its release branch.
     */
    SOCBS_VDA5050_2_0 = 1,
    /**
     * 2.1.0.
     */
    SOCBS_VDA5050_2_1 = 2,
    /**
     * 3.0.0.
     */
    SOCBS_VDA5050_3_0 = 3,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum socbs_protocol_version socbs_protocol_version;
#else
typedef uint32_t socbs_protocol_version;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * The coordination that a solve minimises.
 */
enum socbs_objective
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    /**
     * The number of Type-2 edges.
     */
    SOCBS_OBJECTIVE_TOTAL = 1,
    /**
     * The number of pairs of agents that share a location.
     */
    SOCBS_OBJECTIVE_UNIQUE = 2,
    /**
     * The mean execution time under `socbs_options_set_delays`, in place of the weighted cost.
     * The cost reported is that of the runs optimised for, and so a little low.
     */
    SOCBS_OBJECTIVE_DELAY = 3,
    /**
     * The sum of the finish times when nobody is delayed, in place of the weighted cost. Of two
     * plans that tie, the one with fewer Type-2 edges is taken.
     */
    SOCBS_OBJECTIVE_TIME = 4,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum socbs_objective socbs_objective;
#else
typedef uint32_t socbs_objective;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * How the conflict tree numbers the visits of a location.
 */
enum socbs_orders
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    /**
     * Only the sequence counts, so an agent can go before or between others without a conflict.
     */
    SOCBS_ORDERS_RELATIVE = 1,
    /**
     * Consecutive numbers from 0. Much slower; for study.
     */
    SOCBS_ORDERS_ABSOLUTE = 2,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum socbs_orders socbs_orders;
#else
typedef uint32_t socbs_orders;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * A figure of a search.
 */
enum socbs_stat
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    /**
     * The cost of the plan. Absent without one.
     */
    SOCBS_STAT_COST = 1,
    /**
     * No valid plan of the instance costs less than this.
     */
    SOCBS_STAT_LOWER_BOUND = 2,
    /**
     * The time from the start of the call to the first valid plan. Absent without one.
     */
    SOCBS_STAT_FIRST_PLAN_SECONDS = 3,
    /**
     * The time that the call took.
     */
    SOCBS_STAT_SEARCH_SECONDS = 4,
    /**
     * The conflict-tree nodes expanded.
     */
    SOCBS_STAT_NODES_EXPANDED = 5,
    /**
     * `(cost - lower_bound) / cost`: no plan is cheaper by a larger share. Absent without a plan.
     */
    SOCBS_STAT_GAP = 6,
    /**
     * The work done, in the units of `socbs_options_set_work_limit`.
     */
    SOCBS_STAT_WORK = 7,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum socbs_stat socbs_stat;
#else
typedef uint32_t socbs_stat;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * A figure of an improvement.
 */
enum socbs_figure
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    /**
     * When it was found, from the start of the solve.
     */
    SOCBS_FIGURE_SECONDS = 1,
    /**
     * Its cost.
     */
    SOCBS_FIGURE_COST = 2,
    /**
     * The lower bound at that time.
     */
    SOCBS_FIGURE_LOWER_BOUND = 3,
    /**
     * `(cost - lower_bound) / cost` at that time.
     */
    SOCBS_FIGURE_GAP = 4,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum socbs_figure socbs_figure;
#else
typedef uint32_t socbs_figure;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * A figure of a plan, over all its agents.
 */
enum socbs_measure
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    /**
     * Pairs of visits to one location by different agents, consecutive or not.
     */
    SOCBS_MEASURE_TYPE2_EDGES = 1,
    /**
     * Unordered pairs of agents that share a location.
     */
    SOCBS_MEASURE_UNIQUE_PAIRS = 2,
    /**
     * The sum of the lengths of all moves.
     */
    SOCBS_MEASURE_PATH_LENGTH = 3,
    /**
     * The sum of the finish times when nobody is delayed.
     */
    SOCBS_MEASURE_NOMINAL_TIME = 4,
    /**
     * The latest of those finish times.
     */
    SOCBS_MEASURE_MAKESPAN = 5,
    /**
     * The Type-2 edges that no others imply: see `socbs_plan_messages_to`.
     */
    SOCBS_MEASURE_MESSAGES = 6,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum socbs_measure socbs_measure;
#else
typedef uint32_t socbs_measure;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * A figure of a simulation, in the units of edge lengths.
 */
enum socbs_estimate
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    /**
     * The mean over the runs of the sum of the agents' finish times.
     */
    SOCBS_ESTIMATE_EXECUTION_TIME = 1,
    /**
     * The part of that spent waiting for others: neither moving, dwelling nor delayed.
     */
    SOCBS_ESTIMATE_WAIT_TIME = 2,
    /**
     * The mean of the latest finish time.
     */
    SOCBS_ESTIMATE_MAKESPAN = 3,
    /**
     * The standard error of the execution time, or 0 after a single run.
     */
    SOCBS_ESTIMATE_STANDARD_ERROR = 4,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum socbs_estimate socbs_estimate;
#else
typedef uint32_t socbs_estimate;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * What a robot does after its last stop. For parking places, see `socbs_job_set_parking`.
 */
enum socbs_ending
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    /**
     * It ends at its last stop, or at its start if it has none, and nobody else may end there.
     * Unless that stop changes its model, to arrive there is to be done.
     */
    SOCBS_ENDING_STAY = 1,
    /**
     * It ends anywhere outside a zone. With no stops, it is idle and may be moved aside.
     */
    SOCBS_ENDING_REST = 2,
    /**
     * It leaves the floor from its last stop.
     */
    SOCBS_ENDING_LEAVE = 3,
    /**
     * It has no stops, and may not move at all.
     */
    SOCBS_ENDING_PINNED = 4,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum socbs_ending socbs_ending;
#else
typedef uint32_t socbs_ending;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * What an agent does in one step of its itinerary.
 */
enum socbs_action
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    /**
     * It stands where it starts. This is the first step, and no other.
     */
    SOCBS_ACTION_START = 1,
    /**
     * It drives along an edge to the step's location.
     */
    SOCBS_ACTION_DRIVE = 2,
    /**
     * It turns on the spot to the step's heading.
     */
    SOCBS_ACTION_TURN = 3,
    /**
     * It makes a stop of its job.
     */
    SOCBS_ACTION_STOP = 4,
    /**
     * It leaves the floor.
     */
    SOCBS_ACTION_LEAVE = 5,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum socbs_action socbs_action;
#else
typedef uint32_t socbs_action;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * How a fleet's routes are chosen.
 */
enum socbs_method
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    /**
     * Orders for a sliding window, improved until the deadline.
     */
    SOCBS_METHOD_WINDOW = 1,
    /**
     * The baseline: PIBT decides one drive for each robot in each call, under the same rules.
     */
    SOCBS_METHOD_PIBT = 2,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum socbs_method socbs_method;
#else
typedef uint32_t socbs_method;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * What may have happened between a snapshot and the restart.
 */
enum socbs_recovery
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    /**
     * No robot was sent a release that was made after the snapshot. That holds if you always take
     * the releases, then save a snapshot, and then send them. Robots repeat their last reports.
     */
    SOCBS_RECOVERY_EXACT = 1,
    /**
     * Robots may have been released since. Nobody is released until every robot has come to a stand
     * and been named in `socbs_fleet_found`, or has been removed.
     */
    SOCBS_RECOVERY_CONFIRM = 2,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum socbs_recovery socbs_recovery;
#else
typedef uint32_t socbs_recovery;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

/**
 * Stops solves and planning calls from any thread: see `socbs_options_set_cancel_token`.
 * Once cancelled it stays so.
 */
typedef struct socbs_cancel_token socbs_cancel_token;

/**
 * The changes of one replan. They take effect together when its plan is adopted, or not at all.
 *
 * Of two changes to one agent or one location, the later counts. Agents and locations are checked
 * when the replan begins. With no changes, a replan looks for a better plan for what is left.
 */
typedef struct socbs_changes socbs_changes;

/**
 * Some events, from the oldest.
 */
typedef struct socbs_events socbs_events;

/**
 * Runs a plan on a fleet. Agents that drive no further than they are released never collide or
 * deadlock, whatever their speed and however late their reports.
 *
 * Here an agent's steps count its moves since it joined, through every change of plan. Releases
 * wait in the executor until `socbs_executor_take_releases` takes them.
 */
typedef struct socbs_executor socbs_executor;

/**
 * What a fleet has done since it was made or loaded, as of one moment. Times are in the map's unit.
 */
typedef struct socbs_figures socbs_figures;

/**
 * Robots that work through their stops for as long as there are any. It always has a valid plan,
 * and a new stop is at first merely not yet served.
 *
 * Every call but `socbs_fleet_free` may be made from any thread at any time, also while
 * `socbs_fleet_plan` runs on another. Any call may release robots: `socbs_fleet_take_releases` has
 * the news.
 */
typedef struct socbs_fleet socbs_fleet;

/**
 * How a fleet plans and releases. The settings are always in range.
 */
typedef struct socbs_fleet_settings socbs_fleet_settings;

/**
 * A plan that was cheaper than any before it. It is only ever lent, so never free it.
 */
typedef struct socbs_improvement socbs_improvement;

/**
 * A map and the tasks on it. It never changes.
 */
typedef struct socbs_instance socbs_instance;

/**
 * What one robot has to do: where it starts, its stops in order, and how it ends. It is checked
 * when an instance or a replan takes it.
 */
typedef struct socbs_job socbs_job;

/**
 * Nodes and lanes in metres, with y a quarter turn anticlockwise from x. Nodes and lanes are each
 * numbered from 0 as they are added, and node `i` becomes location `i`. `socbs_site_new` checks it.
 */
typedef struct socbs_layout socbs_layout;

/**
 * What a layout file does not say, for `socbs_layout_load`.
 */
typedef struct socbs_layout_setup socbs_layout_setup;

/**
 * A directed graph of locations, each of which holds one agent. The graph never changes.
 *
 * It keeps the distance tables of recent solves, so it pays to build it once and reuse it.
 */
typedef struct socbs_map socbs_map;

/**
 * Drives some or all robots of a fleet by VDA 5050, without the transport. It takes their releases
 * and makes their reports. Stops, planning calls, gates and closures remain yours.
 *
 * Every call must be given the fleet that it was made for, or fails with SOCBS_ERROR_OPTION.
 */
typedef struct socbs_master socbs_master;

/**
 * The settings of a master control, which are always in range. Times are seconds of the fleet's clock.
 */
typedef struct socbs_master_settings socbs_master_settings;

/**
 * Some messages, in the order in which they are to be published.
 */
typedef struct socbs_messages socbs_messages;

/**
 * The settings of a solve, which are always in range.
 *
 * A plan's cost is `weight * coordination + (1 - weight) * path_length + wait_weight * waiting`,
 * where `waiting` is `nominal_time - path_length`.
 */
typedef struct socbs_options socbs_options;

/**
 * How a solve ended, its figures, and its plan if it found one. It never changes.
 *
 * A replan's outcome holds no plan, since that goes to the executor: see `socbs_outcome_adopted`.
 * Its costs are those of the moves after the committed ones.
 */
typedef struct socbs_outcome socbs_outcome;

/**
 * A valid Temporal Plan Graph: agents that keep to it neither collide nor deadlock, at any speed.
 * It never changes.
 */
typedef struct socbs_plan socbs_plan;

/**
 * What one planning call of a fleet is asked.
 */
typedef struct socbs_planning_options socbs_planning_options;

/**
 * What one planning call of a fleet did. It never changes.
 */
typedef struct socbs_planning_report socbs_planning_report;

/**
 * The releases of some robots, as they were at one moment.
 */
typedef struct socbs_releases socbs_releases;

/**
 * A change of plan that is begun, then solved, then finished. No call takes it over: whatever
 * happens, it is yours to free.
 */
typedef struct socbs_replan socbs_replan;

/**
 * Robots by ascending id, as they were at one moment.
 */
typedef struct socbs_robot_list socbs_robot_list;

/**
 * The models of robot that share a floor, numbered from 0 as they are added. With none, robots
 * are points that drive a metre a second.
 */
typedef struct socbs_robots socbs_robots;

/**
 * What a floor is like beyond its graph: what overlaps, who may go where, and how robots turn.
 * Locations, models and numbers are checked by `socbs_map_new_with_rules`.
 */
typedef struct socbs_rules socbs_rules;

/**
 * The robots that `socbs run` simulates. They take a fleet's releases, report to it, set its time,
 * and have every gate granted at once. Stops and planning calls are yours.
 */
typedef struct socbs_simulated_robots socbs_simulated_robots;

/**
 * The settings of a simulation, which are always in range.
 */
typedef struct socbs_simulation socbs_simulation;

/**
 * The figures of a simulation. It never changes.
 */
typedef struct socbs_simulation_report socbs_simulation_report;

/**
 * A layout and the models of robot that share it, with the map that the two make. It never changes.
 */
typedef struct socbs_site socbs_site;

/**
 * Something in a file that was read, but perhaps not as its author meant. It never changes.
 */
typedef struct socbs_warning socbs_warning;

/**
 * A move that an agent may make, in one direction.
 */
typedef struct {
    /**
     * The location where the move begins.
     */
    uint32_t from;
    /**
     * The location where it ends.
     */
    uint32_t to;
    /**
     * The time that it takes, at least 1.
     */
    uint32_t length;
} socbs_edge;

/**
 * One direction of travel between two neighbouring locations.
 */
typedef struct {
    /**
     * The location where the move begins.
     */
    uint32_t from;
    /**
     * The location where it ends.
     */
    uint32_t to;
} socbs_move;

/**
 * A square of a grid, counted from the top left.
 */
typedef struct {
    /**
     * The column.
     */
    uint32_t x;
    /**
     * The row.
     */
    uint32_t y;
} socbs_cell;

/**
 * A location or an edge, as robots use it. A robot uses a location from when it sets off for it
 * until it has arrived at the next, and an edge while it drives along it.
 */
typedef struct {
    /**
     * The location, or where the edge begins.
     */
    uint32_t from;
    /**
     * Where the edge ends. For a location, the same as `from`.
     */
    uint32_t to;
    /**
     * Whether only the robots of `model` are meant.
     */
    bool is_for_one_model;
    /**
     * Ignored otherwise.
     */
    uint32_t model;
} socbs_part;

/**
 * Which robots of a fleet may be in a zone together.
 */
typedef struct {
    /**
     * The most robots, at least 1. UINT32_MAX is any number.
     */
    uint32_t capacity;
    /**
     * Whether all of them must have come in by the same lane, which keeps the traffic to one
     * direction at a time.
     */
    bool is_one_direction;
} socbs_sharing;

/**
 * A point of the floor, in any unit.
 */
typedef struct {
    /**
     * Along the axis from which headings count.
     */
    double x;
    /**
     * Along the axis at 90 degrees.
     */
    double y;
} socbs_point;

/**
 * A place where a robot has something to do. Any number of jobs may stop at one location.
 */
typedef struct {
    /**
     * Any one of these will do.
     */
    const uint32_t *locations;
    /**
     * The length of that array.
     */
    size_t location_count;
    /**
     * How long the robot is expected to stand there. It is only an estimate.
     */
    double dwell;
    /**
     * Whether the robot must face `heading`. A model without a turning time need not.
     */
    bool has_heading;
    /**
     * In degrees from the x axis toward the y axis. It must be that of an edge at the location.
     * 0 will do too, except at a node of a layout where the robot does not turn.
     */
    double heading;
    /**
     * Whether the robot is of `model` afterwards, as when it has taken up a load.
     */
    bool changes_model;
    /**
     * Ignored otherwise.
     */
    uint32_t model;
} socbs_stop;

/**
 * Which robots may use a node or a lane. All zeros admit all.
 */
typedef struct {
    /**
     * The vehicle types that may, each ending in NUL, or none for all.
     */
    const char *const *vehicle_types;
    /**
     * The length of that array.
     */
    size_t vehicle_type_count;
    /**
     * Keeps off the robots that have a load.
     */
    bool bars_loaded;
    /**
     * Keeps off those that have none.
     */
    bool bars_unloaded;
} socbs_access;

/**
 * A place where a robot's centre may be. Set to zero what you do not need.
 */
typedef struct {
    /**
     * Its id, in UTF-8, which no other node has.
     */
    const char *name;
    /**
     * In metres.
     */
    socbs_point position;
    /**
     * Robots on different levels cannot touch.
     */
    uint32_t level;
    /**
     * A robot is released into it only together with its way out.
     */
    bool no_stopping;
    /**
     * No robot turns on the spot here.
     */
    bool no_turning;
    /**
     * It belongs to the station "parking".
     */
    bool is_parking;
    /**
     * Who may use it.
     */
    socbs_access access;
} socbs_layout_node;

/**
 * A one-way drive between two nodes. A lift is a lane between two levels. Set to zero what you do
 * not need.
 */
typedef struct {
    /**
     * Its id in UTF-8, or NULL.
     */
    const char *name;
    /**
     * The node where it begins.
     */
    uint32_t from;
    /**
     * The node where it ends.
     */
    uint32_t to;
    /**
     * The points that it passes between those. Give a smooth curve to within 5 mm and 5 degrees.
     */
    const socbs_point *curve;
    /**
     * The length of that array.
     */
    size_t curve_count;
    /**
     * It is at least so many metres long, whatever its geometry.
     */
    double length;
    /**
     * It takes at least so many seconds, as a lift does.
     */
    double duration;
    /**
     * In metres a second, or 0 for none.
     */
    double speed_limit;
    /**
     * The degrees from the direction of travel to the way that a robot faces: 180 is backwards.
     */
    double orientation;
    /**
     * `orientation` is from the x axis instead.
     */
    bool is_orientation_fixed;
    /**
     * A robot may spin anywhere along it.
     */
    bool may_spin;
    /**
     * No robot turns on the spot just before it.
     */
    bool no_turn_before;
    /**
     * Nor just after it.
     */
    bool no_turn_after;
    /**
     * It is a door or a lift: see `socbs_rules_add_gate`.
     */
    bool is_gate;
    /**
     * Who may use it.
     */
    socbs_access access;
} socbs_lane;

/**
 * A disc or a rectangle. A robot that changes with its load is two models.
 * Set to zero what you do not need.
 */
typedef struct {
    /**
     * In UTF-8, or NULL.
     */
    const char *name;
    /**
     * Of a disc, in metres.
     */
    double radius;
    /**
     * Of a rectangle, along the way that it faces.
     */
    double length;
    /**
     * Across that.
     */
    double width;
    /**
     * The metres kept clear all round it.
     */
    double margin;
    /**
     * For lanes that limit it.
     */
    double height;
    /**
     * Its top speed in metres a second, or 0 for 1.
     */
    double speed;
    /**
     * The degrees that it turns on the spot in a second, or 0 if that takes no time.
     */
    double turn_rate;
    /**
     * What the layout calls it, or NULL.
     */
    const char *vehicle_type;
    /**
     * The name of its load, or NULL if it carries none.
     */
    const char *load;
} socbs_robot_model;

/**
 * A node, or a place on a lane.
 */
typedef struct {
    /**
     * The node, or where the lane begins.
     */
    uint32_t location;
    /**
     * Where the lane ends, or the node again.
     */
    uint32_t to;
    /**
     * How much of the lane is before the place, from 0 to 1.
     */
    double share;
    /**
     * From the position that was asked about, in metres.
     */
    double distance;
} socbs_nearest;

/**
 * Where one agent stands and where it must end. On a grid, see `socbs_map_location_at`.
 */
typedef struct {
    /**
     * The location where the agent stands now.
     */
    uint32_t start;
    /**
     * The location where it must stand when the plan is done.
     */
    uint32_t goal;
} socbs_task;

/**
 * Hears of an improvement, which lasts until it returns. Return 0 to go on, or anything else to
 * end the solve with SOCBS_STATUS_CANCELLED. It must not throw or `longjmp`.
 */
typedef int (*socbs_improvement_callback)(const socbs_improvement *improvement, void *user_data);

/**
 * One agent that keeps another from its next stop, wherever all the agents move.
 */
typedef struct {
    /**
     * The agent that cannot get there.
     */
    uint32_t agent;
    /**
     * The first agent on its way.
     */
    uint32_t blocker;
} socbs_obstruction;

/**
 * One agent's part of a plan, as `socbs_plan_new` takes it.
 */
typedef struct {
    /**
     * The locations visited, from the start to the goal, without waits.
     */
    const uint32_t *locations;
    /**
     * The rank of each of those visits among all visits of its location.
     */
    const uint32_t *orders;
    /**
     * The length of both arrays.
     */
    size_t step_count;
} socbs_path;

/**
 * An agent at one step of its path.
 */
typedef struct {
    /**
     * The agent.
     */
    uint32_t agent;
    /**
     * The index into its path, or in a message into its itinerary. Step 0 is the start.
     */
    uint32_t step;
} socbs_visit;

/**
 * One agent may set off for the visit `to` only when another has reached the visit `from`.
 */
typedef struct {
    /**
     * The step after the shared location on the path of the agent that goes first.
     */
    socbs_visit from;
    /**
     * The shared location on the path of the agent that goes later.
     */
    socbs_visit to;
} socbs_type2_edge;

/**
 * One step of an itinerary.
 */
typedef struct {
    /**
     * A `socbs_action`.
     */
    uint32_t action;
    /**
     * With SOCBS_ACTION_STOP, which stop it is, counted from 0.
     */
    uint32_t stop;
    /**
     * Where the agent is afterwards, or where it leaves from.
     */
    uint32_t location;
    /**
     * What it is afterwards.
     */
    uint32_t model;
    /**
     * Of two agents' steps that overlap, the one with the lower number goes first. Starts have 0.
     */
    uint32_t sequence;
    /**
     * Whether its model has a turning time.
     */
    bool has_heading;
    /**
     * If so, the way that it faces afterwards, in degrees.
     */
    double heading;
    /**
     * When the step begins, if nobody is delayed.
     */
    double begins;
    /**
     * When it ends.
     */
    double ends;
} socbs_step;

/**
 * One agent's part of a plan, as `socbs_plan_new_with_itineraries` takes it.
 */
typedef struct {
    /**
     * From its start on.
     */
    const socbs_step *steps;
    /**
     * The length of that array.
     */
    size_t step_count;
} socbs_itinerary;

/**
 * One drive of a simulated run.
 */
typedef struct {
    /**
     * Who drives.
     */
    uint32_t agent;
    /**
     * Where the edge begins.
     */
    uint32_t from;
    /**
     * Where it ends.
     */
    uint32_t to;
    /**
     * When the agent sets off.
     */
    double depart;
    /**
     * When it arrives, with any delay.
     */
    double arrive;
} socbs_traced_move;

/**
 * What a `socbs_traced_move` leaves unsaid of a robot that reverses, brakes or drives lanes in parts.
 */
typedef struct {
    /**
     * The share of the edge at which the move begins, from 0.
     */
    double since;
    /**
     * That at which it ends, up to 1.
     */
    double until;
    /**
     * Whether the agent has chosen to drive backward.
     */
    bool is_reversed;
    /**
     * Whether its model takes time to speed up or to brake. Otherwise the speeds are 0.
     */
    bool has_speeds;
    /**
     * Its speed as the move begins.
     */
    double speed_in;
    /**
     * Its speed as the move ends.
     */
    double speed_out;
} socbs_traced_motion;

/**
 * An agent may now drive further, or has something due: see `socbs_executor_due`.
 */
typedef struct {
    /**
     * The agent.
     */
    uint32_t agent;
    /**
     * The step that it may drive to.
     */
    uint32_t step;
} socbs_release;

/**
 * How far an agent has come and may go.
 */
typedef struct {
    /**
     * The furthest step reported.
     */
    uint32_t reached;
    /**
     * The step that it may drive to. Every location up to there is its own.
     */
    uint32_t permitted;
    /**
     * The step at which it reaches its goal, under the plan in force.
     */
    uint32_t last;
} socbs_progress;

/**
 * What keeps an agent from being released one step further.
 */
typedef struct {
    /**
     * The agent that goes first.
     */
    uint32_t awaited;
    /**
     * The location that the awaited agent has yet to leave.
     */
    uint32_t location;
} socbs_wait;

/**
 * Something that an agent may begin where it stands.
 */
typedef struct {
    /**
     * SOCBS_ACTION_STOP or SOCBS_ACTION_LEAVE.
     */
    uint32_t action;
    /**
     * Which stop it is. An agent's stops count on from 0 through every change of plan.
     */
    uint32_t stop;
} socbs_duty;

/**
 * A reason, and the move that it is about.
 */
typedef struct {
    /**
     * Why the move is not released.
     */
    socbs_reason reason;
    /**
     * The last location that the agent has been released into.
     */
    uint32_t from;
    /**
     * Its next location, or `from` at the end of its route.
     */
    uint32_t to;
    /**
     * With SOCBS_REASON_WAITS_FOR, the agent that goes first. Otherwise the agent itself.
     */
    uint32_t awaited;
} socbs_explanation;

/**
 * Where a robot stands, what it is, and which way it faces.
 */
typedef struct {
    /**
     * Where it stands.
     */
    uint32_t location;
    /**
     * Every map has model 0.
     */
    uint32_t model;
    /**
     * In degrees, as in `socbs_stop`.
     */
    double heading;
} socbs_placement;

/**
 * One node of a robot's route.
 */
typedef struct {
    /**
     * Where it is.
     */
    uint32_t location;
    /**
     * Of the lane that leads here.
     */
    socbs_gate_state gate;
    /**
     * What to report on arriving. Ids rise along a robot's route. That of a released node never
     * changes its meaning, while that of an intended one may.
     */
    uint64_t sequence;
    /**
     * The way that the robot faces on arriving, in degrees, if the release has headings.
     */
    double heading;
    /**
     * The time of the drive that leads here, without turns. 0 at the first node.
     */
    double drive_time;
    /**
     * The way to turn before setting off for it. It differs from `heading` only on a curve.
     */
    double heading_before;
} socbs_node;

/**
 * All that one robot may do now. Each takes the place of the one before, and begins with what was
 * left of that.
 */
typedef struct {
    /**
     * Whom it is for.
     */
    uint32_t robot;
    /**
     * What the robot is until its stop is done.
     */
    uint32_t model;
    /**
     * The node last reported, and those that the robot may drive to in turn: the base of a VDA 5050
     * order.
     */
    const socbs_node *released;
    /**
     * The length of that array, at least 1.
     */
    size_t released_count;
    /**
     * Those that are to follow, unless the plan changes: the horizon of such an order.
     */
    const socbs_node *intended;
    /**
     * The length of that array.
     */
    size_t intended_count;
    /**
     * Whether the robot is to make `stop` at the last released node.
     */
    bool has_stop;
    /**
     * Whether its model has a turning time. Otherwise every heading is 0.
     */
    bool has_headings;
    /**
     * Your id for that stop.
     */
    uint64_t stop;
    /**
     * The way to turn at the last released node, before any stop.
     */
    double heading;
} socbs_route_release;

/**
 * How a robot drives the lane that leads to a `socbs_node`.
 */
typedef struct {
    /**
     * In metres, or off a layout the length of the edge. 0 at the first node.
     */
    double length;
    /**
     * The most that the robot may drive there. 0 at the first node.
     */
    double speed;
    /**
     * The equal parts that the lane is cut into for this robot, or 1. Progress counts at their ends.
     */
    uint32_t parts;
    /**
     * Whether the robot drives it backward.
     */
    bool is_backward;
} socbs_lane_motion;

/**
 * What a `socbs_route_release` leaves unsaid of a robot that reverses, brakes or follows others.
 */
typedef struct {
    /**
     * One for each released node, and then one for each intended node.
     */
    const socbs_lane_motion *lanes;
    /**
     * The length of that array.
     */
    size_t lane_count;
    /**
     * How much of the lane after the first released node the robot is known to have covered.
     */
    double progress;
    /**
     * If above 0, the robot may go on past the last released node, and must halt at this share of
     * the lane to the first intended one. Only a model that halts in lanes gets that.
     */
    double until;
    /**
     * If above 0, the robot is sure to wait at the end of this release, and at this speed it need
     * not halt there. No robot's safety depends on it.
     */
    double speed;
} socbs_route_motion;

/**
 * What is in a robot's way. The fields that its kind does not name are 0.
 */
typedef struct {
    /**
     * What kind of thing it is.
     */
    socbs_obstacle kind;
    /**
     * Where an edge begins.
     */
    uint32_t from;
    /**
     * Where it ends, or a location, or an area.
     */
    uint32_t to;
    /**
     * A robot.
     */
    uint32_t robot;
} socbs_blocker;

/**
 * A stop, and how it stands.
 */
typedef struct {
    /**
     * Your id for it.
     */
    uint64_t id;
    /**
     * With SOCBS_STOP_UNDER_WAY, how long it should still take to get there. Otherwise 0.
     */
    double remaining;
    /**
     * How it stands.
     */
    socbs_stop_state state;
    /**
     * With SOCBS_STOP_BLOCKED, what is in the way.
     */
    socbs_blocker blocker;
} socbs_stop_status;

/**
 * A reason, and what it is about.
 */
typedef struct {
    /**
     * Why the robot is not released further.
     */
    socbs_fleet_reason reason;
    /**
     * If the reason names one.
     */
    socbs_blocker blocker;
    /**
     * Likewise, or else 0.
     */
    uint64_t stop;
} socbs_standstill;

/**
 * A robot's need of a gate. Keep the gate open from the grant until the request is gone.
 */
typedef struct {
    /**
     * Who needs it.
     */
    uint32_t robot;
    /**
     * Where the lane begins.
     */
    uint32_t from;
    /**
     * Where it ends.
     */
    uint32_t to;
    /**
     * How far it has got.
     */
    socbs_gate_state state;
} socbs_gate_request;

/**
 * A request, and its place in the order of its door or lift.
 */
typedef struct {
    /**
     * Who needs which lane.
     */
    socbs_gate_request request;
    /**
     * The door or lift that the lane belongs to, numbered from 0.
     */
    uint32_t gate;
    /**
     * How many other robots go through that first. It is this one's turn at 0.
     */
    uint32_t turn;
} socbs_gate_turn;

/**
 * The robot that has been stalled longest.
 */
typedef struct {
    /**
     * Where it stands.
     */
    uint32_t location;
    /**
     * For how long it has come no nearer to its stop.
     */
    double duration;
} socbs_stall;

/**
 * A robot that could make a further stop. Times are from now, in the map's unit.
 */
typedef struct {
    /**
     * Which it is.
     */
    uint32_t robot;
    /**
     * What it will be after the stops that it has.
     */
    uint32_t model;
    /**
     * How many stops it has.
     */
    size_t stop_count;
    /**
     * When it will have made those.
     */
    double free;
    /**
     * When it could be at the further stop.
     */
    double arrival;
} socbs_candidate;

/**
 * When and where a robot will have made all its stops.
 */
typedef struct {
    /**
     * From now, in the map's unit.
     */
    double time;
    /**
     * Where it will stand, and what it will be.
     */
    socbs_placement placement;
} socbs_availability;

/**
 * When a robot should be at one of its stops.
 */
typedef struct {
    /**
     * Your id for the stop.
     */
    uint64_t stop;
    /**
     * From now, in the map's unit.
     */
    double time;
} socbs_expected_time;

/**
 * The figures of all robots together.
 */
typedef struct {
    /**
     * Also by robots that have been removed.
     */
    uint64_t stops_done;
    /**
     * The time for which robots had a stop to make, and nothing left to do of their release.
     */
    double wait_time;
} socbs_totals;

/**
 * An unfinished stop, and how long ago it was given.
 */
typedef struct {
    /**
     * Whose it is.
     */
    uint32_t robot;
    /**
     * Your id for it.
     */
    uint64_t stop;
    /**
     * The time since it was given.
     */
    double age;
} socbs_oldest_stop;

/**
 * The time that robots have waited at a location, or on the lanes to it.
 */
typedef struct {
    /**
     * Which it is.
     */
    uint32_t location;
    /**
     * That time.
     */
    double wait_time;
} socbs_place_figures;

/**
 * One robot's part of the totals.
 */
typedef struct {
    /**
     * Whose they are.
     */
    uint32_t robot;
    /**
     * Its stops that have been reported done.
     */
    uint64_t stops_done;
    /**
     * Its part of the time waited.
     */
    double wait_time;
} socbs_robot_figures;

/**
 * What came of repeating a recording.
 */
typedef struct {
    /**
     * The calls that were recorded, planning calls included.
     */
    uint64_t calls;
    /**
     * The planning calls among them.
     */
    uint64_t planning_calls;
    /**
     * The line of the file at which the replay first parted from it, or 0 if it never did.
     */
    size_t differing_line;
    /**
     * Whether the fleet had one thread and a work limit, and was of this release. Only then are the
     * same releases to be expected.
     */
    bool is_repeatable;
} socbs_replay_summary;

/**
 * Something that a vehicle does at a node or along a lane, such as taking up a load.
 */
typedef struct {
    /**
     * Its `actionType`, in UTF-8.
     */
    const char *action_type;
    /**
     * A JSON object with a member for each parameter, or NULL for none.
     */
    const char *parameters;
    /**
     * A `socbs_blocking`.
     */
    uint32_t blocking;
} socbs_vehicle_action;

/**
 * One vehicle's names and dialect.
 */
typedef struct {
    /**
     * As in its topics, in UTF-8.
     */
    const char *manufacturer;
    /**
     * Likewise.
     */
    const char *serial_number;
    /**
     * The first level of its topics, or NULL for `uagv`, or in 3.0 for `vda5050`.
     */
    const char *interface_name;
    /**
     * A `socbs_protocol_version`.
     */
    uint32_t version;
    /**
     * For vehicles built to the first release of 2.0. Messages then also have `allowedDeviationXy`,
     * `instantActions` and `actionName`. The first node of an update lacks its actions, which such
     * vehicles would do again.
     */
    bool has_older_spellings;
} socbs_vehicle;

/**
 * One message to publish, with QoS 0 and not retained. Both texts are UTF-8, and end in NUL.
 */
typedef struct {
    /**
     * With all its levels.
     */
    const char *topic;
    /**
     * JSON on one line.
     */
    const char *payload;
} socbs_message;

/**
 * Something that has happened to a robot.
 */
typedef struct {
    /**
     * Whom it is about.
     */
    uint32_t robot;
    /**
     * What has happened.
     */
    socbs_event_kind kind;
    /**
     * Whether it concerns a stop.
     */
    bool has_stop;
    /**
     * Your id for that.
     */
    uint64_t stop;
    /**
     * A sentence for a log, in UTF-8, which ends in NUL.
     */
    const char *message;
} socbs_event;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * The version of the library that is running, as "major.minor.patch". Never NULL.
 *
 * The library owns the text, which never changes. Thread-safe. Cannot fail.
 */
const char *socbs_version(void);

/**
 * The message of this thread's latest failed call, in UTF-8, or "" if there was none. Never NULL.
 *
 * The library owns the text, which lasts until this thread next fails a call or exits.
 * Thread-safe: each thread has its own message. Cannot fail.
 */
const char *socbs_last_error(void);

/**
 * Makes a grid whose free cells are joined to their four neighbours by edges of length 1.
 *
 * `blocked[y * width + x]` is 0 for a free cell. Only those are locations, numbered row by row.
 *
 * Free `*map` with `socbs_map_free`. Thread-safe.
 * Errors: SOCBS_ERROR_ARGUMENT if `cell_count` is not `width * height` or is over 2^24;
 * SOCBS_ERROR_MAP if it is 0.
 */
socbs_result socbs_map_new_grid(uint32_t width,
                                uint32_t height,
                                const uint8_t *blocked,
                                size_t cell_count,
                                socbs_map **map);

/**
 * Makes a graph of `location_count` locations. A two-way aisle needs an edge in each direction.
 *
 * Free `*map` with `socbs_map_free`. Thread-safe.
 * Errors: SOCBS_ERROR_ARGUMENT for over 2^26 edges; SOCBS_ERROR_MAP for no locations or over 2^24,
 * an edge that is a loop, leaves the map, has length 0 or is given two lengths, or lengths so
 * great that a route could overflow 32 bits.
 */
socbs_result socbs_map_new_graph(size_t location_count,
                                 const socbs_edge *edges,
                                 size_t edge_count,
                                 socbs_map **map);

/**
 * As `socbs_map_new_graph`, with lengths in ticks, `ticks_per_unit` of which make a unit of time.
 * Weights, dwells, delays and figures are all in units. `socbs_map_edges` rounds to them.
 *
 * Free `*map` with `socbs_map_free`. Thread-safe.
 * Errors: those of `socbs_map_new_graph`; SOCBS_ERROR_MAP if `ticks_per_unit` is 0.
 */
socbs_result socbs_map_new_graph_in_ticks(size_t location_count,
                                          const socbs_edge *edges,
                                          size_t edge_count,
                                          uint32_t ticks_per_unit,
                                          socbs_map **map);

/**
 * Makes a copy of a map that lacks the edges of some moves. To make an aisle one-way, name the
 * moves against its direction. Locations keep their numbers, and a grid stays a grid.
 * The copy has a cache of its own, with the default limit.
 *
 * Free `*map` with `socbs_map_free`. Thread-safe.
 * Errors: SOCBS_ERROR_ARGUMENT for over 2^26 moves; SOCBS_ERROR_MAP if the original has no edge
 * for one of them.
 */
socbs_result socbs_map_new_without_edges(const socbs_map *original,
                                         const socbs_move *moves,
                                         size_t move_count,
                                         socbs_map **map);

/**
 * Frees a map, or does nothing with NULL. Exclusive. Cannot fail.
 */
void socbs_map_free(socbs_map *map);

/**
 * Bounds the distance tables that the map keeps between solves. Default 256 MiB; 0 keeps none.
 * The limit holds for every handle that shares the map.
 *
 * Thread-safe. No errors of its own.
 */
socbs_result socbs_map_set_cache_limit(const socbs_map *map, size_t bytes);

/**
 * The size of the distance tables that the map keeps now.
 *
 * Thread-safe. No errors of its own.
 */
socbs_result socbs_map_cache_bytes(const socbs_map *map, size_t *bytes);

/**
 * The number of locations. On a grid, these are the free cells.
 *
 * Thread-safe. No errors of its own.
 */
socbs_result socbs_map_location_count(const socbs_map *map, size_t *count);

/**
 * Lists every edge, ordered by its two ends.
 *
 * Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_map_edges(const socbs_map *map,
                             socbs_edge *buffer,
                             size_t capacity,
                             size_t *count);

/**
 * The width and height of a grid.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ABSENT if the map is not a grid.
 */
socbs_result socbs_map_grid_size(const socbs_map *map, uint32_t *width, uint32_t *height);

/**
 * The location at a cell of a grid.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ARGUMENT if the cell is blocked or off the grid;
 * SOCBS_ERROR_ABSENT if the map is not a grid.
 */
socbs_result socbs_map_location_at(const socbs_map *map,
                                   uint32_t x,
                                   uint32_t y,
                                   uint32_t *location);

/**
 * The cell of a location of a grid.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ARGUMENT if the map has no such location;
 * SOCBS_ERROR_ABSENT if the map is not a grid.
 */
socbs_result socbs_map_cell_of(const socbs_map *map, uint32_t location, socbs_cell *cell);

/**
 * The true length of an edge in the map's unit, which `socbs_map_edges` rounds. On a layout it is
 * the seconds that its quickest model takes.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ABSENT if there is no such edge.
 */
socbs_result socbs_map_edge_time(const socbs_map *map, uint32_t from, uint32_t to, double *time);

/**
 * Makes rules that say nothing, with one model that has no heading.
 *
 * Free `*rules` with `socbs_rules_free`. Thread-safe. No errors of its own.
 */
socbs_result socbs_rules_new(socbs_rules **rules);

/**
 * Frees rules, or does nothing with NULL. Exclusive. Cannot fail.
 */
void socbs_rules_free(socbs_rules *rules);

/**
 * Describes a kind of robot, numbered from 0. It takes an edge's length divided by `speed`, and
 * `turn_time` for a quarter turn on the spot. The defaults are 1, and 0 for no heading.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_rules_set_model(socbs_rules *rules,
                                   uint32_t model,
                                   double speed,
                                   double turn_time);

/**
 * Sets the speed that a model gains and that it can shed in a unit of time. Both are INFINITY by
 * default.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_rules_set_acceleration(socbs_rules *rules,
                                          uint32_t model,
                                          double acceleration,
                                          double braking);

/**
 * Lets only one robot at a time use any of these parts: two locations that are too close, two
 * edges that cross, or an edge and a location beside it. Overlaps are not transitive.
 *
 * Exclusive. Errors: SOCBS_ERROR_ARGUMENT for over 2^26 parts.
 */
socbs_result socbs_rules_add_overlap(socbs_rules *rules,
                                     const socbs_part *parts,
                                     size_t part_count);

/**
 * As `socbs_rules_add_overlap`, for a lift car or a door: no robot chooses to rest there either.
 *
 * Exclusive. Errors: SOCBS_ERROR_ARGUMENT for over 2^26 parts.
 */
socbs_result socbs_rules_add_zone(socbs_rules *rules, const socbs_part *parts, size_t part_count);

/**
 * As `socbs_rules_add_zone`, but a fleet may let several robots in. A solve and an executor let in one
 * at a time.
 *
 * Exclusive. Errors: SOCBS_ERROR_ARGUMENT for over 2^26 parts.
 */
socbs_result socbs_rules_add_shared_zone(socbs_rules *rules,
                                         const socbs_part *parts,
                                         size_t part_count,
                                         const socbs_sharing *sharing);

/**
 * Makes a location one of those at which a fleet parks its robots.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_rules_add_parking(socbs_rules *rules, uint32_t location);

/**
 * Keeps robots off a part.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_rules_bar(socbs_rules *rules, const socbs_part *part);

/**
 * Releases a robot into a location only together with the rest of its way out of it.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_rules_no_stopping(socbs_rules *rules, uint32_t location);

/**
 * Makes an edge a gate, such as a door or a lift. A `socbs_fleet` asks for it ahead, and releases a
 * robot along it only once it is granted. To a solve it is an edge like any other.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_rules_add_gate(socbs_rules *rules, uint32_t from, uint32_t to);

/**
 * Gives one model a time of its own for an edge, in place of the length over its speed.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_rules_set_time(socbs_rules *rules,
                                  uint32_t model,
                                  uint32_t from,
                                  uint32_t to,
                                  double time);

/**
 * Says where each location of a graph lies, which gives its edges their headings. A grid needs
 * none: x grows along its rows, and y down its columns.
 *
 * Exclusive. Errors: SOCBS_ERROR_ARGUMENT for over 2^24 positions.
 */
socbs_result socbs_rules_set_positions(socbs_rules *rules,
                                       const socbs_point *positions,
                                       size_t position_count);

/**
 * Makes a map with the same locations and edges under these rules, in place of any that it has. For
 * the map of a site, use `socbs_map_new_with_added_rules`.
 *
 * Free `*map` with `socbs_map_free`. Thread-safe.
 * Errors: SOCBS_ERROR_MAP if a rule names a location, an edge or a model that is not there or has
 * a number out of range, if a graph with turning lacks positions, if the result is too large, or if
 * it would lose a site's gates or what keeps its robots apart.
 */
socbs_result socbs_map_new_with_rules(const socbs_map *original,
                                      const socbs_rules *rules,
                                      socbs_map **map);

/**
 * Makes a map that has its own rules and these too. A model keeps its speed and its turning time
 * unless these give it others than the defaults.
 *
 * Free `*map` with `socbs_map_free`. Thread-safe.
 * Errors: those of `socbs_map_new_with_rules`; SOCBS_ERROR_MAP for a model that a site lacks.
 */
socbs_result socbs_map_new_with_added_rules(const socbs_map *original,
                                            const socbs_rules *rules,
                                            socbs_map **map);

/**
 * Whether two robots of any models could not stand at these two locations at once.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ARGUMENT if the map has no such location.
 */
socbs_result socbs_map_overlaps(const socbs_map *map, uint32_t one, uint32_t other, bool *overlaps);

/**
 * Makes the job of a robot that stands at `start`, has no stops, and may rest anywhere.
 *
 * Free `*job` with `socbs_job_free`. Thread-safe. No errors of its own.
 */
socbs_result socbs_job_new(uint32_t start, socbs_job **job);

/**
 * Frees a job, or does nothing with NULL. Exclusive. Cannot fail.
 */
void socbs_job_free(socbs_job *job);

/**
 * Sets the way that the robot faces at its start, as in `socbs_stop`. Default 0.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_job_set_heading(socbs_job *job, double degrees);

/**
 * Sets the robot's model at its start. Default 0.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_job_set_model(socbs_job *job, uint32_t model);

/**
 * Sets how many times the robot's driving and waiting count in the cost, from 1 to 1000. Default 1.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_job_set_priority(socbs_job *job, uint32_t priority);

/**
 * Adds a stop after those that the job has.
 *
 * Exclusive. Errors: SOCBS_ERROR_ARGUMENT for over 2^24 locations.
 */
socbs_result socbs_job_add_stop(socbs_job *job, const socbs_stop *stop);

/**
 * Sets what the robot does after its last stop. Default SOCBS_ENDING_REST.
 *
 * Exclusive. Errors: SOCBS_ERROR_ARGUMENT if `ending` is not a `socbs_ending`.
 */
socbs_result socbs_job_set_ending(socbs_job *job, uint32_t ending);

/**
 * In place of any other ending, has the robot end at any one of these locations.
 *
 * Exclusive. Errors: SOCBS_ERROR_ARGUMENT for over 2^24 locations.
 */
socbs_result socbs_job_set_parking(socbs_job *job,
                                   const uint32_t *locations,
                                   size_t location_count);

/**
 * What a warning is about.
 *
 * Thread-safe. No errors of its own.
 */
socbs_result socbs_warning_about(const socbs_warning *warning, socbs_warning_topic *topic);

/**
 * The first line that a warning concerns, counted from 1, or 0 if it concerns the whole file.
 *
 * Thread-safe. No errors of its own.
 */
socbs_result socbs_warning_line(const socbs_warning *warning, size_t *line);

/**
 * Lists the UTF-8 bytes of the key that a warning concerns, or none. No NUL is added.
 *
 * Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_warning_key(const socbs_warning *warning,
                               char *buffer,
                               size_t capacity,
                               size_t *count);

/**
 * Lists the UTF-8 bytes of a message for people, which names the file and line. No NUL is added.
 *
 * Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_warning_message(const socbs_warning *warning,
                                   char *buffer,
                                   size_t capacity,
                                   size_t *count);

/**
 * Makes an empty layout.
 *
 * Free `*layout` with `socbs_layout_free`. Thread-safe. No errors of its own.
 */
socbs_result socbs_layout_new(socbs_layout **layout);

/**
 * Frees a layout, or does nothing with NULL. Exclusive. Cannot fail.
 */
void socbs_layout_free(socbs_layout *layout);

/**
 * Adds a copy of a node, and gives its number.
 *
 * Exclusive. Errors: SOCBS_ERROR_ARGUMENT for a name that is not UTF-8.
 */
socbs_result socbs_layout_add_node(socbs_layout *layout,
                                   const socbs_layout_node *node,
                                   uint32_t *location);

/**
 * Adds a copy of a lane, and gives its number. A two-way aisle needs one in each direction. Of
 * several from one node to another, each model takes the quickest that it may use.
 *
 * Exclusive. Errors: SOCBS_ERROR_ARGUMENT for a name that is not UTF-8, or over 2^23 points.
 */
socbs_result socbs_layout_add_lane(socbs_layout *layout, const socbs_lane *lane, uint32_t *number);

/**
 * Lets only one robot at a time use any of some nodes and lanes, such as a lift car. Nobody
 * chooses to rest there.
 *
 * Exclusive. Errors: SOCBS_ERROR_ARGUMENT for a name that is not UTF-8, or too many items.
 */
socbs_result socbs_layout_add_zone(socbs_layout *layout,
                                   const char *name,
                                   const uint32_t *nodes,
                                   size_t node_count,
                                   const uint32_t *lanes,
                                   size_t lane_count);

/**
 * As `socbs_layout_add_zone`, but a fleet may let several robots in. A solve and an executor let in
 * one at a time.
 *
 * Exclusive. Errors: SOCBS_ERROR_ARGUMENT for a name that is not UTF-8, or too many items.
 */
socbs_result socbs_layout_add_shared_zone(socbs_layout *layout,
                                          const char *name,
                                          const uint32_t *nodes,
                                          size_t node_count,
                                          const uint32_t *lanes,
                                          size_t lane_count,
                                          const socbs_sharing *sharing);

/**
 * Names a place of work, which a robot can serve from any one of some nodes.
 *
 * Exclusive. Errors: SOCBS_ERROR_ARGUMENT for a name that is not UTF-8, or over 2^21 nodes.
 */
socbs_result socbs_layout_add_station(socbs_layout *layout,
                                      const char *name,
                                      const uint32_t *nodes,
                                      size_t node_count);

/**
 * Makes a list with no models.
 *
 * Free `*robots` with `socbs_robots_free`. Thread-safe. No errors of its own.
 */
socbs_result socbs_robots_new(socbs_robots **robots);

/**
 * Reads a YAML file of models, as the program's `--robots` does.
 *
 * Free `*robots` with `socbs_robots_free`. Thread-safe.
 * Errors: SOCBS_ERROR_FILE if the file cannot be read or understood.
 */
socbs_result socbs_robots_load(const char *file, socbs_robots **robots);

/**
 * Frees a list of models, or does nothing with NULL. Exclusive. Cannot fail.
 */
void socbs_robots_free(socbs_robots *robots);

/**
 * Adds a copy of a model.
 *
 * Exclusive. Errors: SOCBS_ERROR_ARGUMENT for both a radius and sides, or a name that is not UTF-8;
 * SOCBS_ERROR_MAP for a number out of range, a name given twice, or a 65th model.
 */
socbs_result socbs_robots_add(socbs_robots *robots, const socbs_robot_model *model);

/**
 * Says that the point of a model which follows the lanes, and about which it turns, is so many
 * metres ahead of the centre of its outline, and so many to the left. The default is 0 and 0.
 *
 * Exclusive. Errors: SOCBS_ERROR_ARGUMENT if there is no such model; SOCBS_ERROR_MAP for a number
 * out of range.
 */
socbs_result socbs_robots_set_reference_offset(socbs_robots *robots,
                                               uint32_t model,
                                               double ahead,
                                               double left);

/**
 * Lets a model choose to drive backward, at up to `speed` metres a second, or with 0 at its usual
 * speed. By default it may not.
 *
 * Exclusive. Errors: as for `socbs_robots_set_reference_offset`.
 */
socbs_result socbs_robots_set_reversing(socbs_robots *robots,
                                        uint32_t model,
                                        bool is_reversible,
                                        double speed);

/**
 * Sets whether a model can turn on the spot, as it can by default. One that cannot takes only lanes
 * that join smoothly, and changes direction by reversing.
 *
 * Exclusive. Errors: as for `socbs_robots_set_reference_offset`.
 */
socbs_result socbs_robots_set_turns_on_the_spot(socbs_robots *robots, uint32_t model, bool turns);

/**
 * Sets how quickly a model speeds up and brakes, in metres a second squared. Both are INFINITY by
 * default.
 *
 * Exclusive. Errors: as for `socbs_robots_set_reference_offset`.
 */
socbs_result socbs_robots_set_acceleration(socbs_robots *robots,
                                           uint32_t model,
                                           double acceleration,
                                           double braking);

/**
 * Sets whether a model calls `socbs_fleet_report_progress` as it drives, and whether it may be
 * released to a point within a lane. The points that count for either are about `spacing` metres
 * apart. By default it does neither.
 *
 * Exclusive. Errors: as for `socbs_robots_set_reference_offset`.
 */
socbs_result socbs_robots_set_following(socbs_robots *robots,
                                        uint32_t model,
                                        bool reports_progress,
                                        bool halts_in_lanes,
                                        double spacing);

/**
 * Makes a setup for these robots. Compile the layout for the same ones, since some formats are
 * read by the room that robots need.
 *
 * Free `*setup` with `socbs_layout_setup_free`. Thread-safe. No errors of its own.
 */
socbs_result socbs_layout_setup_new(const socbs_robots *robots, socbs_layout_setup **setup);

/**
 * Frees a setup, or does nothing with NULL. Exclusive. Cannot fail.
 */
void socbs_layout_setup_free(socbs_layout_setup *setup);

/**
 * Sets the side of the cells over a ROS map, in metres. 0, the default, is what the largest robot
 * needs to turn.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_layout_setup_set_cell_size(socbs_layout_setup *setup, double cell_size);

/**
 * Adds the YAML file of a keep-out mask for a ROS map.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_layout_setup_add_mask(socbs_layout_setup *setup, const char *file);

/**
 * Sets whether a box of 1 m each way bars larger robots from a point of an openTCS model, although
 * openTCS gives that to every point that nobody has edited. Default false.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_layout_setup_set_counts_default_box(socbs_layout_setup *setup, bool counts);

/**
 * Reads a layout, to add to before `socbs_site_new` compiles it. The site then has the warnings.
 * Give one file of any format that `socbs_site_load` reads, or the navigation graph of each fleet of
 * an Open-RMF site.
 *
 * Free `*layout` with `socbs_layout_free`. Thread-safe.
 * Errors: those of `socbs_site_load`; SOCBS_ERROR_ARGUMENT for over 1024 files.
 */
socbs_result socbs_layout_load(const char *const *files,
                               size_t file_count,
                               const socbs_layout_setup *setup,
                               socbs_layout **layout);

/**
 * How many nodes a layout has.
 *
 * Thread-safe. No errors of its own.
 */
socbs_result socbs_layout_node_count(const socbs_layout *layout, size_t *count);

/**
 * The number of the node with this id. It looks through them all.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ABSENT if there is none.
 */
socbs_result socbs_layout_location(const socbs_layout *layout,
                                   const char *name,
                                   uint32_t *location);

/**
 * Lists the UTF-8 bytes of a node's id. No NUL is added.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ARGUMENT if there is no such node; SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_layout_node_name(const socbs_layout *layout,
                                    uint32_t location,
                                    char *buffer,
                                    size_t capacity,
                                    size_t *count);

/**
 * Where a node lies, in metres.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ARGUMENT if there is no such node.
 */
socbs_result socbs_layout_position(const socbs_layout *layout,
                                   uint32_t location,
                                   socbs_point *position);

/**
 * Lists the numbers of the lanes from one node to another, as a zone takes them.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ABSENT if there are none; SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_layout_lanes(const socbs_layout *layout,
                                uint32_t from,
                                uint32_t to,
                                uint32_t *buffer,
                                size_t capacity,
                                size_t *count);

/**
 * Makes every lane from one node to another a gate, or no gate, whatever its file says.
 *
 * Exclusive. Errors: SOCBS_ERROR_ABSENT if there is no such lane.
 */
socbs_result socbs_layout_set_gate(socbs_layout *layout, uint32_t from, uint32_t to, bool is_gate);

/**
 * Sets whether a reversible model may drive backward on the lanes from one node to another. It may
 * unless their file says which way robots face there.
 *
 * Exclusive. Errors: SOCBS_ERROR_ABSENT if there is no such lane.
 */
socbs_result socbs_layout_set_may_reverse(socbs_layout *layout,
                                          uint32_t from,
                                          uint32_t to,
                                          bool may_reverse);

/**
 * Sets whether a node belongs to the station "parking".
 *
 * Exclusive. Errors: SOCBS_ERROR_ARGUMENT if there is no such node.
 */
socbs_result socbs_layout_set_parking(socbs_layout *layout, uint32_t location, bool is_parking);

/**
 * Sets whether a robot is released into a node only together with its way out.
 *
 * Exclusive. Errors: SOCBS_ERROR_ARGUMENT if there is no such node.
 */
socbs_result socbs_layout_set_no_stopping(socbs_layout *layout,
                                          uint32_t location,
                                          bool no_stopping);

/**
 * Compiles a layout: works out where robots of these models could touch. One model with no vehicle
 * type becomes a model for each type that the layout has.
 *
 * Free `*site` with `socbs_site_free`. Thread-safe.
 * Errors: SOCBS_ERROR_MAP if the layout is malformed or past a limit.
 */
socbs_result socbs_site_new(const socbs_layout *layout,
                            const socbs_robots *robots,
                            socbs_site **site);

/**
 * Reads a layout file and compiles it: VDMA LIF, an Open-RMF navigation graph, a Nav2 route graph,
 * an openTCS plant model or the YAML file of a ROS map. Show each `socbs_site_warning` to its author.
 *
 * Free `*site` with `socbs_site_free`. Thread-safe.
 * Errors: SOCBS_ERROR_FILE if the file cannot be read, understood or honoured.
 */
socbs_result socbs_site_load(const char *file,
                             const socbs_robots *robots,
                             socbs_site **site);

/**
 * The same for a ROS map, with the side of its cells in metres, or 0 for what the largest robot needs
 * to turn, and the YAML files of any keep-out masks.
 *
 * Free `*site` with `socbs_site_free`. Thread-safe.
 * Errors: those of `socbs_site_load`; SOCBS_ERROR_ARGUMENT for over 1024 masks.
 */
socbs_result socbs_site_load_ros_map(const char *file,
                                     const socbs_robots *robots,
                                     double cell_size,
                                     const char *const *masks,
                                     size_t mask_count,
                                     socbs_site **site);

/**
 * Frees a site, or does nothing with NULL. Exclusive. Cannot fail.
 */
void socbs_site_free(socbs_site *site);

/**
 * The map to plan on. Its unit of time is the second. Stops files, plans and snapshots that go with
 * it use the layout's names.
 *
 * Free `*map` with `socbs_map_free`. Thread-safe. No errors of its own.
 */
socbs_result socbs_site_map(const socbs_site *site, socbs_map **map);

/**
 * The location of the node with this id.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ABSENT if there is none.
 */
socbs_result socbs_site_location(const socbs_site *site, const char *name, uint32_t *location);

/**
 * The number of the model with this name.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ABSENT if there is none.
 */
socbs_result socbs_site_model(const socbs_site *site, const char *name, uint32_t *model);

/**
 * Lists the locations from which a station is served. "parking" has the parking places.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ABSENT if there is no such station; SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_site_station(const socbs_site *site,
                                const char *name,
                                uint32_t *buffer,
                                size_t capacity,
                                size_t *count);

/**
 * Lists the UTF-8 bytes of a node's id. No NUL is added.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ARGUMENT if there is no such location; SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_site_node_name(const socbs_site *site,
                                  uint32_t location,
                                  char *buffer,
                                  size_t capacity,
                                  size_t *count);

/**
 * Where a node lies, in metres.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ARGUMENT if there is no such location.
 */
socbs_result socbs_site_position(const socbs_site *site, uint32_t location, socbs_point *position);

/**
 * Lists the UTF-8 bytes of the id of the lane that a model must take from one node to another. Room
 * is kept on no other. No NUL is added.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ABSENT if the model has no such lane; SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_site_lane_name(const socbs_site *site,
                                  uint32_t model,
                                  uint32_t from,
                                  uint32_t to,
                                  char *buffer,
                                  size_t capacity,
                                  size_t *count);

/**
 * How many warnings there are about a site.
 *
 * Thread-safe. No errors of its own.
 */
socbs_result socbs_site_warning_count(const socbs_site *site, size_t *count);

/**
 * Lends a warning about what had to be left out or assumed. It lasts as long as the site.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ARGUMENT if there is no such warning.
 */
socbs_result socbs_site_warning(const socbs_site *site,
                                size_t index,
                                const socbs_warning **warning);

/**
 * The node of a level that is nearest to a position in metres.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ABSENT if the level has none, or the position is not finite.
 */
socbs_result socbs_site_nearest_node(const socbs_site *site,
                                     uint32_t level,
                                     double x,
                                     double y,
                                     socbs_nearest *nearest);

/**
 * The nearest point of a lane that a model may drive, for a robot that faces `heading` degrees. A
 * lane counts as 10 cm further away for each quarter turn that the robot is out of line with it.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ABSENT if the level has none, or a number is not finite.
 */
socbs_result socbs_site_nearest_lane(const socbs_site *site,
                                     uint32_t model,
                                     uint32_t level,
                                     double x,
                                     double y,
                                     double heading,
                                     socbs_nearest *nearest);

/**
 * The number of its stations, with `parking` if it has parking places.
 *
 * Thread-safe. No errors of its own.
 */
socbs_result socbs_site_station_count(const socbs_site *site, size_t *count);

/**
 * The name of a station, counted from 0, in UTF-8 and without a NUL.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ARGUMENT if there is no such station; SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_site_station_name(const socbs_site *site,
                                     size_t index,
                                     char *buffer,
                                     size_t capacity,
                                     size_t *count);

/**
 * The number of its models.
 *
 * Thread-safe. No errors of its own.
 */
socbs_result socbs_site_model_count(const socbs_site *site, size_t *count);

/**
 * The name of a model, in UTF-8 and without a NUL.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ARGUMENT if there is no such model; SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_site_model_name(const socbs_site *site,
                                   uint32_t model,
                                   char *buffer,
                                   size_t capacity,
                                   size_t *count);

/**
 * Lists the lanes that are doors or lifts.
 *
 * Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_site_gates(const socbs_site *site,
                              socbs_move *buffer,
                              size_t capacity,
                              size_t *count);

/**
 * Makes an instance in which agent `i` has `tasks[i]`. It shares the map's storage.
 *
 * Free `*instance` with `socbs_instance_free`. Thread-safe.
 * Errors: SOCBS_ERROR_ARGUMENT for over 100,000 tasks; SOCBS_ERROR_INSTANCE if a start or a goal
 * is off the map, or if two agents share a start or a goal.
 */
socbs_result socbs_instance_new(const socbs_map *map,
                                const socbs_task *tasks,
                                size_t task_count,
                                socbs_instance **instance);

/**
 * Makes an instance in which agent `i` has a copy of `jobs[i]`. It shares the map's storage.
 *
 * Free `*instance` with `socbs_instance_free`. Thread-safe.
 * Errors: SOCBS_ERROR_ARGUMENT for over 100,000 jobs; SOCBS_ERROR_INSTANCE if a job does not fit
 * the map or has a number out of range, or if two agents start or must end on top of each other.
 */
socbs_result socbs_instance_new_with_jobs(const socbs_map *map,
                                          const socbs_job *const *jobs,
                                          size_t job_count,
                                          socbs_instance **instance);

/**
 * Frees an instance, or does nothing with NULL. Exclusive. Cannot fail.
 */
void socbs_instance_free(socbs_instance *instance);

/**
 * The number of agents.
 *
 * Thread-safe. No errors of its own.
 */
socbs_result socbs_instance_agent_count(const socbs_instance *instance, size_t *count);

/**
 * Lists the tasks, by agent. Of any other job, it gives the start and the last stop.
 *
 * Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_instance_tasks(const socbs_instance *instance,
                                  socbs_task *buffer,
                                  size_t capacity,
                                  size_t *count);

/**
 * Lists the UTF-8 bytes of an agent's name, or of its number if no file named it. No NUL is added.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ARGUMENT if there is no such agent; SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_instance_agent_name(const socbs_instance *instance,
                                       uint32_t agent,
                                       char *buffer,
                                       size_t capacity,
                                       size_t *count);

/**
 * Does for a location what `socbs_instance_agent_name` does for an agent.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ARGUMENT if there is no such location; SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_instance_location_name(const socbs_instance *instance,
                                          uint32_t location,
                                          char *buffer,
                                          size_t capacity,
                                          size_t *count);

/**
 * The number of warnings about the file that the instance was read from, or 0 if there was none.
 *
 * Thread-safe. No errors of its own.
 */
socbs_result socbs_instance_warning_count(const socbs_instance *instance, size_t *count);

/**
 * Lends a warning, in the order of the file. It lasts as long as the instance.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ARGUMENT if there is no such warning.
 */
socbs_result socbs_instance_warning(const socbs_instance *instance,
                                    size_t index,
                                    const socbs_warning **warning);

/**
 * A new handle to the map of the tasks. The map is shared, not copied.
 *
 * Free `*map` with `socbs_map_free`. Thread-safe. No errors of its own.
 */
socbs_result socbs_instance_map(const socbs_instance *instance, socbs_map **map);

/**
 * Makes a token that is not yet cancelled.
 *
 * Free `*token` with `socbs_cancel_token_free`. Thread-safe. No errors of its own.
 */
socbs_result socbs_cancel_token_new(socbs_cancel_token **token);

/**
 * Frees a token without cancelling it, or does nothing with NULL. Exclusive. Cannot fail.
 */
void socbs_cancel_token_free(socbs_cancel_token *token);

/**
 * Makes every solve that has this token, now or later, return with its best plan so far.
 * It does not wait for them.
 *
 * Thread-safe. No errors of its own.
 */
socbs_result socbs_cancel_token_cancel(const socbs_cancel_token *token);

/**
 * Whether the token has been cancelled.
 *
 * Thread-safe. No errors of its own.
 */
socbs_result socbs_cancel_token_is_cancelled(const socbs_cancel_token *token, bool *is_cancelled);

/**
 * The value that a `socbs_figure` names.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ARGUMENT for an unknown `figure`.
 */
socbs_result socbs_improvement_figure(const socbs_improvement *improvement,
                                      uint32_t figure,
                                      double *value);

/**
 * What found the improvement.
 *
 * Thread-safe. No errors of its own.
 */
socbs_result socbs_improvement_source(const socbs_improvement *improvement, socbs_source *source);

/**
 * Makes options that hold the defaults.
 *
 * Free `*options` with `socbs_options_free`. Thread-safe. No errors of its own.
 */
socbs_result socbs_options_new(socbs_options **options);

/**
 * Frees options, or does nothing with NULL. Exclusive. Cannot fail.
 */
void socbs_options_free(socbs_options *options);

/**
 * Sets the `socbs_algorithm`. Default SOCBS_ALGORITHM_ANYTIME.
 *
 * Exclusive. Errors: SOCBS_ERROR_ARGUMENT for an unknown value.
 */
socbs_result socbs_options_set_algorithm(socbs_options *options, uint32_t algorithm);

/**
 * Sets the `socbs_objective`. Default SOCBS_OBJECTIVE_TOTAL.
 *
 * Exclusive. Errors: SOCBS_ERROR_ARGUMENT for an unknown value.
 */
socbs_result socbs_options_set_objective(socbs_options *options, uint32_t objective);

/**
 * Sets the delays that SOCBS_OBJECTIVE_DELAY plans for: this share of the agents is slow, and each
 * of their moves takes `duration` more with this probability. Defaults 0.05, 0.2 and 100.
 *
 * Exclusive. Errors: SOCBS_ERROR_OPTION unless the share and the probability are from 0 to 1.
 */
socbs_result socbs_options_set_delays(socbs_options *options,
                                      double slow_share,
                                      double probability,
                                      uint32_t duration);

/**
 * Sets the weight of coordination against path length. Default 0.5.
 *
 * Exclusive. Errors: SOCBS_ERROR_OPTION unless it is from 0 to 1.
 */
socbs_result socbs_options_set_weight(socbs_options *options, double weight);

/**
 * Sets the weight of waiting when nobody is delayed. Default 0.1.
 *
 * Exclusive. Errors: SOCBS_ERROR_OPTION unless it is from 0 to 1000.
 */
socbs_result socbs_options_set_wait_weight(socbs_options *options, double wait_weight);

/**
 * Sets the weight of levels against moves in SOCBS_ALGORITHM_SL_CBS. Default 0.4.
 *
 * Exclusive. Errors: SOCBS_ERROR_OPTION unless it is from 0 to 1.
 */
socbs_result socbs_options_set_level_weight(socbs_options *options, double level_weight);

/**
 * Sets how far the focal searches may stray from the cheapest choice to avoid a conflict. It is no
 * bound on the cost of the result. Default 1.2.
 *
 * Exclusive. Errors: SOCBS_ERROR_OPTION unless it is from 1 to 1000.
 */
socbs_result socbs_options_set_suboptimality(socbs_options *options, double suboptimality);

/**
 * Sets the wall-clock time from the start of a solve to its return. INFINITY sets none. Default 1.
 *
 * Exclusive. Errors: SOCBS_ERROR_OPTION if it is negative or NaN.
 */
socbs_result socbs_options_set_deadline(socbs_options *options, double seconds);

/**
 * Sets whether to stop at the first valid plan. Default false.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_options_set_first(socbs_options *options, bool first);

/**
 * Sets the work after which to stop, summed over the workers. A unit is about 30 ns. UINT64_MAX,
 * the default, sets none. The deadline still holds. With one thread, a solve that ends on this
 * limit gives the same plan every time.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_options_set_work_limit(socbs_options *options, uint64_t work);

/**
 * Sets the most memory that the search may hold, by its own estimate. The map, its cache and the
 * plan returned are not counted. Default 4 GiB.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_options_set_memory_limit(socbs_options *options, size_t bytes);

/**
 * Sets the token that can stop solves with these options. NULL, the default, sets none.
 *
 * A plan of more than about 100,000 visits is validated as the search goes, and a cancel returns
 * the last one validated, which may be some tenths of a second old.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_options_set_cancel_token(socbs_options *options,
                                            const socbs_cancel_token *token);

/**
 * Sets the function that hears of each improvement. NULL, the default, sets none.
 *
 * It is called in order, on the thread that started the solve, with no lock held, and gets
 * `user_data`, which may be NULL. The search goes on meanwhile, but cannot return until it has.
 * It may call the library, but must not change or free a handle that the solve is using, nor use
 * in any way one that the solve has exclusively, such as an executor. Solves that share these
 * options may call it at once, each on its own thread.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_options_set_callback(socbs_options *options,
                                        socbs_improvement_callback callback,
                                        void *user_data);

/**
 * Sets the number of workers. 0, the default, means one for each core.
 *
 * Exclusive. Errors: SOCBS_ERROR_OPTION unless it is at most 256.
 */
socbs_result socbs_options_set_threads(socbs_options *options, uint32_t threads);

/**
 * Sets the seed of every random choice. Default 0.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_options_set_seed(socbs_options *options, uint64_t seed);

/**
 * Sets the `socbs_orders`. Default SOCBS_ORDERS_RELATIVE.
 *
 * Exclusive. Errors: SOCBS_ERROR_ARGUMENT for an unknown value.
 */
socbs_result socbs_options_set_orders(socbs_options *options, uint32_t orders);

/**
 * Sets whether a path with fewer conflicts may replace a node's own without branching.
 * Default true.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_options_set_bypass(socbs_options *options, bool bypass);

/**
 * Sets whether the anytime algorithm expands tree nodes once it has a plan. Turn it off to measure
 * what they buy. Default true.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_options_set_branching(socbs_options *options, bool branching);

/**
 * Sets what an inversion counts for in the low level, in conflicts. Default 1000.
 *
 * Exclusive. Errors: SOCBS_ERROR_OPTION unless it is at most 1,000,000.
 */
socbs_result socbs_options_set_inversion_penalty(socbs_options *options, uint32_t penalty);

/**
 * Plans an instance, and blocks until the search ends. SOCBS_OK does not promise a plan.
 *
 * Free `*outcome` with `socbs_outcome_free`. Thread-safe: solves may share both inputs.
 * Errors: SOCBS_ERROR_OPTION if the algorithm does not suit the map;
 * SOCBS_ERROR_SYSTEM if a worker thread cannot be started.
 */
socbs_result socbs_solve(const socbs_instance *instance,
                         const socbs_options *options,
                         socbs_outcome **outcome);

/**
 * Plans an instance as `socbs_solve` does, but starts from an earlier plan.
 *
 * Path `i` is kept at first if it still leads agent `i` from its start to its goal. If all do, the
 * result costs no more than that plan. The baselines start afresh regardless.
 *
 * Free `*outcome` with `socbs_outcome_free`. Thread-safe: solves may share all inputs.
 * Errors: those of `socbs_solve`; SOCBS_ERROR_OPTION if the plan's map has other locations.
 */
socbs_result socbs_improve(const socbs_instance *instance,
                           const socbs_plan *plan,
                           const socbs_options *options,
                           socbs_outcome **outcome);

/**
 * Frees an outcome, or does nothing with NULL. Exclusive. Cannot fail.
 */
void socbs_outcome_free(socbs_outcome *outcome);

/**
 * Why the solve ended.
 *
 * Thread-safe. No errors of its own.
 */
socbs_result socbs_outcome_status(const socbs_outcome *outcome, socbs_status *status);

/**
 * The word for a `socbs_status` that plan files use, such as "first-plan". The library owns the
 * text, which never changes.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ARGUMENT for an unknown `status`.
 */
socbs_result socbs_status_name(uint32_t status, const char **name);

/**
 * The figure that a `socbs_stat` names.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ARGUMENT for an unknown `stat`; SOCBS_ERROR_ABSENT if it needs
 * a plan and there is none.
 */
socbs_result socbs_outcome_stat(const socbs_outcome *outcome, uint32_t stat, double *value);

/**
 * The number of improvements, from the first plan to the one returned. It is 0 without a plan.
 *
 * Thread-safe. No errors of its own.
 */
socbs_result socbs_outcome_improvement_count(const socbs_outcome *outcome, size_t *count);

/**
 * Lends one improvement, which lasts as long as the outcome. Index 0 is the first plan.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ARGUMENT if there is no such improvement.
 */
socbs_result socbs_outcome_improvement(const socbs_outcome *outcome,
                                       size_t index,
                                       const socbs_improvement **improvement);

/**
 * An agent with no route to its goal, when that is what makes the instance unsolvable.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ABSENT if the solve found no such agent.
 */
socbs_result socbs_outcome_stranded_agent(const socbs_outcome *outcome, uint32_t *agent);

/**
 * The stop of its job, counted from 0, that the stranded agent cannot reach.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ABSENT if there is no such agent, if it can make every stop but
 * has nowhere to end, and after a replan.
 */
socbs_result socbs_outcome_stranded_stop(const socbs_outcome *outcome, size_t *stop);

/**
 * Who is in whose way, if the instance is unsolvable although each agent has a route.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ABSENT if no quick search finds such a pair, and after a replan.
 */
socbs_result socbs_outcome_obstruction(const socbs_outcome *outcome,
                                       socbs_obstruction *obstruction);

/**
 * Whether the outcome holds a plan: whether the solve found one, but false after any replan.
 *
 * Thread-safe. No errors of its own.
 */
socbs_result socbs_outcome_has_plan(const socbs_outcome *outcome, bool *has_plan);

/**
 * A new handle to the best plan found. The plan is shared, not copied.
 *
 * Free `*plan` with `socbs_plan_free`. Thread-safe.
 * Errors: SOCBS_ERROR_ABSENT if there is no plan.
 */
socbs_result socbs_outcome_plan(const socbs_outcome *outcome, socbs_plan **plan);

/**
 * Whether a replan put a new plan in force. If not, the old one stays, and none of the changes was
 * made. False for any other solve.
 *
 * Thread-safe. No errors of its own.
 */
socbs_result socbs_outcome_adopted(const socbs_outcome *outcome, bool *adopted);

/**
 * Lists the ids of the agents that a replan added, in the order given. Empty unless it was adopted.
 *
 * Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_outcome_added_agents(const socbs_outcome *outcome,
                                        uint32_t *buffer,
                                        size_t capacity,
                                        size_t *count);

/**
 * Makes a plan in which agent `i` has `paths[i]`, and validates it. The ends of a path are its
 * agent's start and goal.
 *
 * Free `*plan` with `socbs_plan_free`. Thread-safe.
 * Errors: SOCBS_ERROR_ARGUMENT for over 100,000 paths or over 2^28 steps in all; SOCBS_ERROR_PLAN
 * if a path leaves the edges of the map, or the orders could lead to a collision or a deadlock.
 */
socbs_result socbs_plan_new(const socbs_map *map,
                            const socbs_path *paths,
                            size_t path_count,
                            socbs_plan **plan);

/**
 * Frees a plan, or does nothing with NULL. Exclusive. Cannot fail.
 */
void socbs_plan_free(socbs_plan *plan);

/**
 * The number of agents.
 *
 * Thread-safe. No errors of its own.
 */
socbs_result socbs_plan_agent_count(const socbs_plan *plan, size_t *count);

/**
 * A new handle to the map that the plan runs on. The map is shared, not copied.
 *
 * Free `*map` with `socbs_map_free`. Thread-safe. No errors of its own.
 */
socbs_result socbs_plan_map(const socbs_plan *plan, socbs_map **map);

/**
 * Lists the ends of each path, by agent.
 *
 * Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_plan_tasks(const socbs_plan *plan,
                              socbs_task *buffer,
                              size_t capacity,
                              size_t *count);

/**
 * Checks that the paths join an instance's starts to its goals, along the edges of its map.
 *
 * Thread-safe. Errors: SOCBS_ERROR_PLAN if they do not.
 */
socbs_result socbs_plan_check_against(const socbs_plan *plan, const socbs_instance *instance);

/**
 * Lists the locations that an agent visits, from its start to its goal. A path holds no waits.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ARGUMENT for an unknown agent; SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_plan_path(const socbs_plan *plan,
                             uint32_t agent,
                             uint32_t *buffer,
                             size_t capacity,
                             size_t *count);

/**
 * Lists, for each step of an agent's path, its rank among all visits of that location.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ARGUMENT for an unknown agent; SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_plan_orders(const socbs_plan *plan,
                               uint32_t agent,
                               uint32_t *buffer,
                               size_t capacity,
                               size_t *count);

/**
 * Lists the visits of a location, first to last.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ARGUMENT for an unknown location; SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_plan_visits_at(const socbs_plan *plan,
                                  uint32_t location,
                                  socbs_visit *buffer,
                                  size_t capacity,
                                  size_t *count);

/**
 * Lists every Type-2 edge: one for each pair of visits to one location by different agents.
 *
 * A large fleet has tens of millions. `socbs_plan_visits_at` says the same in far less room.
 *
 * Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_plan_type2_edges(const socbs_plan *plan,
                                    socbs_type2_edge *buffer,
                                    size_t capacity,
                                    size_t *count);

/**
 * Lists the messages that an agent waits for, in the order of its steps.
 *
 * Messages are the fewest Type-2 edges that, with the paths, imply all the others. Agents that
 * keep to them keep to the whole plan, with no central executor.
 *
 * Their steps are those of `socbs_plan_itinerary`, which are those of the path unless agents turn,
 * stop or leave. A step has at most one message unless locations overlap.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ARGUMENT for an unknown agent; SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_plan_messages_to(const socbs_plan *plan,
                                    uint32_t agent,
                                    socbs_type2_edge *buffer,
                                    size_t capacity,
                                    size_t *count);

/**
 * Lists the messages that an agent sends, with steps as in `socbs_plan_messages_to`.
 * It sends each to the agent of `to` when it has reached `from`.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ARGUMENT for an unknown agent; SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_plan_messages_from(const socbs_plan *plan,
                                      uint32_t agent,
                                      socbs_type2_edge *buffer,
                                      size_t capacity,
                                      size_t *count);

/**
 * The figure that a `socbs_measure` names.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ARGUMENT for an unknown `measure`.
 */
socbs_result socbs_plan_measure(const socbs_plan *plan, uint32_t measure, uint64_t *value);

/**
 * Lists when each agent reaches its goal if nobody is delayed.
 *
 * Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_plan_finish_times(const socbs_plan *plan,
                                     uint64_t *buffer,
                                     size_t capacity,
                                     size_t *count);

/**
 * Makes a plan in which agent `i` of an instance has `itineraries[i]`, and validates it. It reads
 * each step's action, stop, location and sequence, and the heading of a turn.
 *
 * Free `*plan` with `socbs_plan_free`. Thread-safe.
 * Errors: SOCBS_ERROR_ARGUMENT for over 100,000 itineraries, over 2^28 steps in all, or an unknown
 * action; SOCBS_ERROR_PLAN if a job is not done, a rule is broken, or the order could deadlock.
 */
socbs_result socbs_plan_new_with_itineraries(const socbs_instance *instance,
                                             const socbs_itinerary *itineraries,
                                             size_t itinerary_count,
                                             socbs_plan **plan);

/**
 * Lists all that an agent does, with its turns and stops. Messages count these steps.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ARGUMENT if there is no such agent; SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_plan_itinerary(const socbs_plan *plan,
                                  uint32_t agent,
                                  socbs_step *buffer,
                                  size_t capacity,
                                  size_t *count);

/**
 * Whether a step of an agent's itinerary is a drive that it has chosen to make backward.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ARGUMENT if there is no such agent or step.
 */
socbs_result socbs_plan_is_reversed(const socbs_plan *plan,
                                    uint32_t agent,
                                    uint32_t step,
                                    bool *is_reversed);

/**
 * Reads a grid from a MovingAI `.map` file.
 *
 * Free `*map` with `socbs_map_free`. Thread-safe.
 * Errors: SOCBS_ERROR_FILE if the file cannot be read or is not such a map.
 */
socbs_result socbs_map_load(const char *file, socbs_map **map);

/**
 * Reads the first `agent_count` rows of a MovingAI `.scen` file, or with SIZE_MAX all of them, as
 * tasks on a grid. See `socbs_instance_warning` for what it had to assume.
 *
 * Free `*instance` with `socbs_instance_free`. Thread-safe.
 * Errors: SOCBS_ERROR_FILE if the file cannot be read, has too few rows or does not fit the map.
 */
socbs_result socbs_instance_load(const socbs_map *map,
                                 const char *file,
                                 size_t agent_count,
                                 socbs_instance **instance);

/**
 * Reads the jobs of a stops file's first `agent_count` robots, or with SIZE_MAX of all. The file
 * is a table with the columns `robot`, `x`, `y` and `dwell`. A robot's first row is its start.
 *
 * Free `*instance` with `socbs_instance_free`. Thread-safe.
 * Errors: SOCBS_ERROR_FILE if the file cannot be read, has too few robots or does not fit the map.
 */
socbs_result socbs_instance_load_stops(const socbs_map *map,
                                       const char *file,
                                       size_t agent_count,
                                       socbs_instance **instance);

/**
 * Reads a grid or a roadmap from a libMultiRobotPlanning YAML file, with its first `agent_count`
 * agents, or with SIZE_MAX all of them. Agents and vertices are numbered in the order of the file.
 * See `socbs_instance_warning` for the keys that it ignored, which the plan will not honour.
 *
 * Free `*instance` with `socbs_instance_free`. Thread-safe.
 * Errors: SOCBS_ERROR_FILE if the file cannot be read, understood or honoured, or has too few agents.
 */
socbs_result socbs_instance_load_yaml(const char *file,
                                      size_t agent_count,
                                      socbs_instance **instance);

/**
 * Reads a plan file, with its map, and validates the plan.
 *
 * Free `*plan` with `socbs_plan_free`. Thread-safe.
 * Errors: SOCBS_ERROR_FILE if the file cannot be read or understood; SOCBS_ERROR_PLAN if it can,
 * but its plan is not valid.
 */
socbs_result socbs_plan_load(const char *file, socbs_plan **plan);

/**
 * Writes a plan file, with the map and the figures of the search if one made the plan. An existing
 * file is replaced whole or not at all.
 *
 * Thread-safe. Errors: SOCBS_ERROR_FILE if the file cannot be written.
 */
socbs_result socbs_plan_save(const socbs_plan *plan, const char *file);

/**
 * Does what `socbs_plan_load` does, with the text of the file. It need not end in NUL.
 *
 * Free `*plan` with `socbs_plan_free`. Thread-safe.
 * Errors: those of `socbs_plan_load`; SOCBS_ERROR_ARGUMENT for over 2^30 bytes.
 */
socbs_result socbs_plan_from_json(const char *text, size_t length, socbs_plan **plan);

/**
 * Lists the bytes that `socbs_plan_save` would write. No NUL is added.
 *
 * Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_plan_to_json(const socbs_plan *plan,
                                char *buffer,
                                size_t capacity,
                                size_t *count);

/**
 * Makes settings that hold the defaults.
 *
 * Free `*simulation` with `socbs_simulation_free`. Thread-safe. No errors of its own.
 */
socbs_result socbs_simulation_new(socbs_simulation **simulation);

/**
 * Frees the settings, or does nothing with NULL. Exclusive. Cannot fail.
 */
void socbs_simulation_free(socbs_simulation *simulation);

/**
 * Sets the delays to simulate, with the meaning and defaults of `socbs_options_set_delays`.
 *
 * Exclusive. Errors: SOCBS_ERROR_OPTION unless the share and the probability are from 0 to 1.
 */
socbs_result socbs_simulation_set_delays(socbs_simulation *simulation,
                                         double slow_share,
                                         double probability,
                                         uint32_t duration);

/**
 * Sets how many times the plan is run. Default 100.
 *
 * Exclusive. Errors: SOCBS_ERROR_OPTION unless it is from 1 to 1,000,000.
 */
socbs_result socbs_simulation_set_runs(socbs_simulation *simulation, uint32_t runs);

/**
 * Sets the seed. With one seed, two plans for one fleet meet the same delays. Default 0.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_simulation_set_seed(socbs_simulation *simulation, uint64_t seed);

/**
 * Sets whether each run reorders, as after `socbs_executor_set_reorder`. Default false.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_simulation_set_reorder(socbs_simulation *simulation, bool reorder);

/**
 * Sets the horizon, as `socbs_executor_set_horizon` does. Only reordering feels it. Default 1.
 *
 * Exclusive. Errors: SOCBS_ERROR_OPTION if it is 0.
 */
socbs_result socbs_simulation_set_horizon(socbs_simulation *simulation, uint32_t steps);

/**
 * Runs a plan under random delays. Every agent sets off as soon as the plan lets it.
 *
 * Free `*report` with `socbs_simulation_report_free`. Thread-safe. No errors of its own.
 */
socbs_result socbs_simulate(const socbs_plan *plan,
                            const socbs_simulation *simulation,
                            socbs_simulation_report **report);

/**
 * Lists the drives of the first run that `socbs_simulate` makes, in the order in which they begin.
 *
 * Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_trace(const socbs_plan *plan,
                         const socbs_simulation *simulation,
                         socbs_traced_move *buffer,
                         size_t capacity,
                         size_t *count);

/**
 * Lists the motion of each drive that `socbs_trace` lists, in the same order.
 *
 * Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_trace_motions(const socbs_plan *plan,
                                 const socbs_simulation *simulation,
                                 socbs_traced_motion *buffer,
                                 size_t capacity,
                                 size_t *count);

/**
 * Frees a report, or does nothing with NULL. Exclusive. Cannot fail.
 */
void socbs_simulation_report_free(socbs_simulation_report *report);

/**
 * The figure that a `socbs_estimate` names.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ARGUMENT for an unknown `estimate`.
 */
socbs_result socbs_simulation_report_estimate(const socbs_simulation_report *report,
                                              uint32_t estimate,
                                              double *value);

/**
 * Starts a plan, with every agent at step 0 and the first releases ready to take.
 *
 * Free `*executor` with `socbs_executor_free`. Thread-safe. No errors of its own.
 */
socbs_result socbs_executor_new(const socbs_plan *plan, socbs_executor **executor);

/**
 * Frees an executor, or does nothing with NULL. Exclusive. Cannot fail.
 */
void socbs_executor_free(socbs_executor *executor);

/**
 * Sets how many steps past its last report an agent may be released from now on. A long horizon
 * lets robots keep their speed, but released moves can be neither reordered nor replanned.
 * Default 1. It may release agents.
 *
 * Exclusive. Errors: SOCBS_ERROR_OPTION if it is 0.
 */
socbs_result socbs_executor_set_horizon(socbs_executor *executor, uint32_t steps);

/**
 * Sets whether a blocked agent may go ahead of one that has not yet been released into their
 * shared stretch. Default false. It may release agents.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_executor_set_reorder(socbs_executor *executor, bool reorder);

/**
 * Notes that an agent has reached a step, and so has left every location before it. It may release
 * agents. A report may be repeated, come late or skip steps. One from a removed agent is ignored.
 *
 * Exclusive. Errors: SOCBS_ERROR_EXECUTION for an unknown agent or a step beyond its permission.
 */
socbs_result socbs_executor_report(socbs_executor *executor, uint32_t agent, uint32_t step);

/**
 * Lists the releases not yet taken, and forgets them once they are in your buffer. Asking for the
 * count alone, or failing, takes none.
 *
 * Each agent is listed at most once, with its furthest step, so one item for each agent is always
 * room enough. An agent that has already reported that step is left out, unless it has
 * something due there.
 *
 * Exclusive. Errors: SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_executor_take_releases(socbs_executor *executor,
                                          socbs_release *buffer,
                                          size_t capacity,
                                          size_t *count);

/**
 * Lists the agents on the floor, in order.
 *
 * Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_executor_agents(const socbs_executor *executor,
                                   uint32_t *buffer,
                                   size_t capacity,
                                   size_t *count);

/**
 * How far an agent has come and may go, counting releases not yet taken.
 *
 * Thread-safe. Errors: SOCBS_ERROR_EXECUTION if the agent is not on the floor.
 */
socbs_result socbs_executor_progress(const socbs_executor *executor,
                                     uint32_t agent,
                                     socbs_progress *progress);

/**
 * Lists an agent's locations from the step that it has reached to its goal, or short of that if it
 * has SOCBS_REASON_NO_ROUTE ahead. The part that it has been released into stays; the rest may
 * change when a new plan is adopted.
 *
 * Thread-safe. Errors: SOCBS_ERROR_EXECUTION if the agent is not on the floor;
 * SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_executor_route(const socbs_executor *executor,
                                  uint32_t agent,
                                  uint32_t *buffer,
                                  size_t capacity,
                                  size_t *count);

/**
 * Who keeps an agent from being released one step further, and where. `socbs_executor_reason`
 * covers every other cause too.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ABSENT if nobody does; SOCBS_ERROR_EXECUTION if the agent is
 * not on the floor.
 */
socbs_result socbs_executor_waiting_for(const socbs_executor *executor,
                                        uint32_t agent,
                                        socbs_wait *wait);

/**
 * Whether every agent has reported its goal.
 *
 * Thread-safe. No errors of its own.
 */
socbs_result socbs_executor_is_finished(const socbs_executor *executor, bool *is_finished);

/**
 * The stop that an agent may begin where it stands, or its leaving the floor. The agent is among
 * the releases when this first has an answer.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ABSENT if nothing is due; SOCBS_ERROR_EXECUTION if the agent is
 * not on the floor.
 */
socbs_result socbs_executor_due(const socbs_executor *executor, uint32_t agent, socbs_duty *duty);

/**
 * Notes that an agent has done a stop, however long that took. Until then it is released no
 * further. It may release agents. It may be repeated, and implies the steps before the stop.
 *
 * Exclusive. Errors: SOCBS_ERROR_EXECUTION for an unknown agent or a stop not yet released.
 */
socbs_result socbs_executor_report_stop_done(socbs_executor *executor,
                                             uint32_t agent,
                                             uint32_t stop);

/**
 * Notes that an agent whose job ends so has left the floor. It may release agents.
 *
 * Exclusive. Errors: SOCBS_ERROR_EXECUTION for an unknown agent or one not yet released to leave.
 */
socbs_result socbs_executor_report_left(socbs_executor *executor, uint32_t agent);

/**
 * Why an agent is not released one step further, counting releases not yet taken.
 *
 * Thread-safe. Errors: SOCBS_ERROR_EXECUTION if the agent is not on the floor.
 */
socbs_result socbs_executor_reason(const socbs_executor *executor,
                                   uint32_t agent,
                                   socbs_explanation *explanation);

/**
 * Releases nobody into a location from now until it is reopened, whatever becomes of any replan.
 * This is the call for a spill or a person. Later replans go round the location.
 *
 * Lists the agents that are there or have already been released into it, counting releases not yet
 * taken. Permission is never taken back, so stopping those is up to you. Asking for the count alone
 * closes it too, and closing it again does no harm. One item for each agent is always room enough.
 *
 * Exclusive. Errors, which close nothing: SOCBS_ERROR_EXECUTION for an unknown location;
 * SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_executor_close_location(socbs_executor *executor,
                                           uint32_t location,
                                           uint32_t *buffer,
                                           size_t capacity,
                                           size_t *count);

/**
 * Undoes `socbs_executor_close_location`. It may release agents.
 *
 * Exclusive. Errors: SOCBS_ERROR_EXECUTION for an unknown location.
 */
socbs_result socbs_executor_reopen_location(socbs_executor *executor, uint32_t location);

/**
 * As `socbs_executor_close_location`, for one edge in one direction. Lists the agents that have
 * been released along it, and have yet to report its end.
 *
 * Exclusive. Errors, which close nothing: SOCBS_ERROR_EXECUTION for an unknown edge;
 * SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_executor_close_edge(socbs_executor *executor,
                                       uint32_t from,
                                       uint32_t to,
                                       uint32_t *buffer,
                                       size_t capacity,
                                       size_t *count);

/**
 * Undoes `socbs_executor_close_edge`. It may release agents.
 *
 * Exclusive. Errors: SOCBS_ERROR_EXECUTION for an unknown edge.
 */
socbs_result socbs_executor_reopen_edge(socbs_executor *executor, uint32_t from, uint32_t to);

/**
 * Releases an agent no further until it is resumed, whatever becomes of any replan. `*progress`
 * says how far it may still drive, counting releases not yet taken.
 *
 * Replans count on it to move again. For a long stop, use `socbs_changes_break_down`.
 *
 * Exclusive. Errors: SOCBS_ERROR_EXECUTION if the agent is not on the floor.
 */
socbs_result socbs_executor_hold(socbs_executor *executor,
                                 uint32_t agent,
                                 socbs_progress *progress);

/**
 * Undoes `socbs_executor_hold`. It may release the agent.
 *
 * Exclusive. Errors: SOCBS_ERROR_EXECUTION if the agent is not on the floor.
 */
socbs_result socbs_executor_resume(socbs_executor *executor, uint32_t agent);

/**
 * Makes an empty set of changes.
 *
 * Free `*changes` with `socbs_changes_free`. Thread-safe. No errors of its own.
 */
socbs_result socbs_changes_new(socbs_changes **changes);

/**
 * Frees changes, or does nothing with NULL. Exclusive. Cannot fail.
 */
void socbs_changes_free(socbs_changes *changes);

/**
 * Gives an agent a new goal. This also puts a broken agent back to work.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_changes_set_goal(socbs_changes *changes, uint32_t agent, uint32_t goal);

/**
 * Adds an agent, under an id never used before: see `socbs_outcome_added_agents`. Put the robot on
 * the floor only once the plan is adopted. Nobody passes its start until it reports step 1.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_changes_add_agent(socbs_changes *changes, uint32_t start, uint32_t goal);

/**
 * As `socbs_changes_set_goal`, with the stops, the ending and the priority of a job. They follow any
 * stop that the agent has already been released to make.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_changes_set_job(socbs_changes *changes,
                                   uint32_t agent,
                                   const socbs_job *job);

/**
 * As `socbs_changes_add_agent`, for an agent with a job.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_changes_add_job(socbs_changes *changes, const socbs_job *job);

/**
 * Drops an agent that is off the floor. Its locations are free once the plan is adopted.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_changes_remove_agent(socbs_changes *changes, uint32_t agent);

/**
 * States that an agent stands at the last step reported, and will not use the rest of its
 * permission. Others go round it. If it stopped between two locations, block the next as well.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_changes_break_down(socbs_changes *changes, uint32_t agent);

/**
 * Keeps plans out of a location, until it is unblocked. Moves already released into it stay
 * released, and an agent that is there may leave.
 *
 * Like every change, it holds only if the replan is adopted. If not, agents are released into the
 * location as before. For a spill or a person use `socbs_executor_close_location`, which needs no
 * search.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_changes_block(socbs_changes *changes, uint32_t location);

/**
 * Opens a blocked location again. This does not reopen a closed one.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_changes_unblock(socbs_changes *changes, uint32_t location);

/**
 * Commits each unchanged agent to up to this many more moves of the old plan than it has been
 * released into, so that it can still be released while the search runs. Default 0.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_changes_set_runway(socbs_changes *changes, uint32_t steps);

/**
 * Begins, solves and finishes a replan on this thread. No reports can be made meanwhile, even from
 * the callback, but agents may drive as far as they have been released. It may release agents.
 *
 * Free `*outcome` with `socbs_outcome_free`. Exclusive for the executor.
 * Errors: those of `socbs_executor_begin_replan` and `socbs_executor_finish_replan`.
 */
socbs_result socbs_executor_replan(socbs_executor *executor,
                                   const socbs_changes *changes,
                                   const socbs_options *options,
                                   socbs_outcome **outcome);

/**
 * Fixes the part of the old plan that the new one will keep: the released moves and the runway.
 *
 * Until the replan is finished or abandoned, reports are taken as ever, but nobody is released
 * past that part and nothing is reordered. So the new plan fits wherever the agents then are.
 * An earlier replan that is still under way becomes stale, which may release agents.
 *
 * Free `*replan` with `socbs_replan_free`. Exclusive for the executor.
 * Errors: SOCBS_ERROR_EXECUTION for an unknown agent or location, a goal that is blocked or
 * shared, or an agent added where another is or has been released.
 */
socbs_result socbs_executor_begin_replan(socbs_executor *executor,
                                         const socbs_changes *changes,
                                         socbs_replan **replan);

/**
 * Searches from the old plan, and afresh if that fails, and blocks until the search ends. The
 * deadline also covers the time spent in `socbs_executor_begin_replan`. What the search came to,
 * even an error, is told by `socbs_executor_finish_replan`.
 *
 * Exclusive for the replan. It does not touch the executor, which other threads may go on using.
 * Errors: SOCBS_ERROR_EXECUTION if the replan has been solved before.
 */
socbs_result socbs_replan_solve(socbs_replan *replan, const socbs_options *options);

/**
 * Ends a solved replan. The executor adopts the new plan if there is one, and otherwise goes on
 * with the old: see `socbs_outcome_adopted`. It may release agents.
 *
 * Free `*outcome` with `socbs_outcome_free`, and the replan as ever. Exclusive for both handles.
 * Errors that change nothing: SOCBS_ERROR_EXECUTION if the replan is not yet solved, is stale or
 * finished, or belongs to another executor.
 * Errors that end the replan as `socbs_executor_abandon_replan` does: SOCBS_ERROR_EXECUTION if an
 * agent said to have broken down has moved since; SOCBS_ERROR_INSTANCE for too many agents; any
 * error of `socbs_solve` that the search met.
 */
socbs_result socbs_executor_finish_replan(socbs_executor *executor,
                                          socbs_replan *replan,
                                          socbs_outcome **outcome);

/**
 * Goes on with the plan in force, and makes any replan under way stale. It may release agents.
 * It does not stop that replan's search: a `socbs_cancel_token` does.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_executor_abandon_replan(socbs_executor *executor);

/**
 * Frees a replan at any stage, or does nothing with NULL. This does not end it: unless it was
 * finished, agents stop at the end of their runway with SOCBS_REASON_REPLAN_DROPPED, until
 * `socbs_executor_abandon_replan`.
 *
 * Exclusive. Cannot fail.
 */
void socbs_replan_free(socbs_replan *replan);

/**
 * Makes a fleet in which robot `i` stands at `robots[i]`, and has no stops.
 *
 * Free `*fleet` with `socbs_fleet_free`. Thread-safe. Errors: SOCBS_ERROR_INSTANCE if a robot
 * cannot stand there; SOCBS_ERROR_ARGUMENT for over 100,000 robots.
 */
socbs_result socbs_fleet_new(const socbs_map *map,
                             const socbs_placement *robots,
                             size_t robot_count,
                             const socbs_fleet_settings *settings,
                             socbs_fleet **fleet);

/**
 * Frees a fleet, or does nothing with NULL. Exclusive. Cannot fail.
 */
void socbs_fleet_free(socbs_fleet *fleet);

/**
 * Extends and improves the routes for so many seconds, or until nothing is left to gain.
 *
 * Call it about once in the time of a drive, and soon after any change. Permission is never taken
 * back, and a call that finds nothing loses nothing. However short the time, every route is
 * extended, which takes some microseconds for each robot.
 *
 * Thread-safe: calls take turns. Errors: SOCBS_ERROR_OPTION if `seconds` is negative or NaN.
 */
socbs_result socbs_fleet_plan(const socbs_fleet *fleet, double seconds);

/**
 * Says what time it is, in the map's unit. Until this is first called, that unit is taken to be a
 * second of the wall clock. Time serves only to estimate, and to tell who is late.
 *
 * Thread-safe. Errors: SOCBS_ERROR_OPTION unless it is finite.
 */
socbs_result socbs_fleet_set_time(const socbs_fleet *fleet, double time);

/**
 * The plan of the last planning call, from where the robots were when that began. Its agents are
 * named by their robots' ids: see `socbs_plan_robots`.
 *
 * Free `*plan` with `socbs_plan_free`. Thread-safe. No errors of its own.
 */
socbs_result socbs_fleet_plan_in_force(const socbs_fleet *fleet, socbs_plan **plan);

/**
 * Lists the robot that each agent of a fleet's plan is, also once that has been saved and loaded.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ABSENT if its agents are not named by numbers;
 * SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_plan_robots(const socbs_plan *plan,
                               uint32_t *buffer,
                               size_t capacity,
                               size_t *count);

/**
 * Writes all that a restarted manager needs. An existing file is replaced whole or not at all, and
 * the call returns once the new one is on the disk.
 *
 * Thread-safe: calls take turns. Errors: SOCBS_ERROR_FILE if the file cannot be written.
 */
socbs_result socbs_fleet_save(const socbs_fleet *fleet, const char *file);

/**
 * Goes on from a snapshot, with the same ids, stops, closures and permissions.
 *
 * Free `*fleet` with `socbs_fleet_free`. Thread-safe. Errors: SOCBS_ERROR_FILE if the file cannot
 * be read or is of another floor; SOCBS_ERROR_PLAN or SOCBS_ERROR_INSTANCE if an exact recovery finds
 * its permissions unsafe under the map's rules; SOCBS_ERROR_ARGUMENT if `recovery` is not a `socbs_recovery`.
 */
socbs_result socbs_fleet_load(const socbs_map *map,
                              const char *file,
                              uint32_t recovery,
                              const socbs_fleet_settings *settings,
                              socbs_fleet **fleet);

/**
 * Makes the default settings.
 *
 * Free `*settings` with `socbs_fleet_settings_free`. Thread-safe. No errors of its own.
 */
socbs_result socbs_fleet_settings_new(socbs_fleet_settings **settings);

/**
 * Frees settings, or does nothing with NULL. Exclusive. Cannot fail.
 */
void socbs_fleet_settings_free(socbs_fleet_settings *settings);

/**
 * Sets how routes are chosen. Default SOCBS_METHOD_WINDOW.
 *
 * Exclusive. Errors: SOCBS_ERROR_ARGUMENT if `method` is not a `socbs_method`.
 */
socbs_result socbs_fleet_settings_set_method(socbs_fleet_settings *settings, uint32_t method);

/**
 * Sets how many drives past its last report a robot may be released. More lets robots keep their
 * speed, but what is released cannot be planned again. Default 2.
 *
 * Exclusive. Errors: SOCBS_ERROR_OPTION for 0.
 */
socbs_result socbs_fleet_settings_set_horizon(socbs_fleet_settings *settings, uint32_t drives);

/**
 * Makes a release go on past the horizon until it is so many metres long. Default 0.
 *
 * Exclusive. Errors: SOCBS_ERROR_OPTION unless it is finite and at least 0.
 */
socbs_result socbs_fleet_settings_set_horizon_metres(socbs_fleet_settings *settings, double metres);

/**
 * Makes a release go on past the horizon until it takes so long to drive. Default 0.
 *
 * Exclusive. Errors: SOCBS_ERROR_OPTION unless it is finite and at least 0.
 */
socbs_result socbs_fleet_settings_set_horizon_time(socbs_fleet_settings *settings, double time);

/**
 * Sets how many further drives may be released while a planning call runs. Default 1.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_fleet_settings_set_runway(socbs_fleet_settings *settings, uint32_t drives);

/**
 * Sets how many drives before it would be released a gate is asked for. Default 4.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_fleet_settings_set_gate_notice(socbs_fleet_settings *settings, uint32_t drives);

/**
 * Sets the time after which a robot that is late with a report, or a gate that stays shut, is planned
 * around. The default is the time of 30 typical drives.
 *
 * Exclusive. Errors: SOCBS_ERROR_OPTION unless it is finite and above 0.
 */
socbs_result socbs_fleet_settings_set_patience(socbs_fleet_settings *settings,
                                               double time);

/**
 * Sets the time without progress after which `socbs_fleet_stall` names a robot. The default is the
 * time of 150 typical drives.
 *
 * Exclusive. Errors: SOCBS_ERROR_OPTION unless it is finite and above 0.
 */
socbs_result socbs_fleet_settings_set_stall_time(socbs_fleet_settings *settings, double time);

/**
 * Sets whether every robot without a stop goes to park, as after `socbs_fleet_park`. Default false.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_fleet_settings_set_parks_idle(socbs_fleet_settings *settings, bool parks_idle);

/**
 * Sets the threads of a planning call, the caller's among them. Default 0, one for each core.
 *
 * Exclusive. Errors: SOCBS_ERROR_OPTION for over 256.
 */
socbs_result socbs_fleet_settings_set_threads(socbs_fleet_settings *settings, size_t threads);

/**
 * Sets the seed of every random choice. Default 0.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_fleet_settings_set_seed(socbs_fleet_settings *settings, uint64_t seed);

/**
 * Limits the work of one planning call, in units of about 30 ns. With one thread and no deadline,
 * the same calls then give the same releases. Time stands still but for `socbs_fleet_set_time`.
 * The default, UINT64_MAX, is no limit.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_fleet_settings_set_work_limit(socbs_fleet_settings *settings, uint64_t work);

/**
 * Limits the tables that steer robots round the traffic. Past it, new stops get smaller ones that
 * know only distances. The default is that of `socbs_options_set_memory_limit`.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_fleet_settings_set_memory_limit(socbs_fleet_settings *settings, size_t bytes);

/**
 * Makes the options of a call that ends after so many seconds.
 *
 * Free `*options` with `socbs_planning_options_free`. Thread-safe.
 * Errors: SOCBS_ERROR_OPTION if `seconds` is negative or NaN.
 */
socbs_result socbs_planning_options_new(double seconds, socbs_planning_options **options);

/**
 * Frees options, or does nothing with NULL. Exclusive. Cannot fail.
 */
void socbs_planning_options_free(socbs_planning_options *options);

/**
 * Sets the token that ends a call as its deadline would. NULL, the default, sets none.
 *
 * Exclusive. No errors of its own.
 */
socbs_result socbs_planning_options_set_cancel_token(socbs_planning_options *options,
                                                     const socbs_cancel_token *token);

/**
 * Does what `socbs_fleet_plan` does, but can be cancelled, and says what it did.
 *
 * Free `*report` with `socbs_planning_report_free`. Thread-safe: calls take turns. No errors of its own.
 */
socbs_result socbs_fleet_plan_with(const socbs_fleet *fleet,
                                   const socbs_planning_options *options,
                                   socbs_planning_report **report);

/**
 * Frees a report, or does nothing with NULL. Exclusive. Cannot fail.
 */
void socbs_planning_report_free(socbs_planning_report *report);

/**
 * False if the plan in force is still the old one: some robot is unconfirmed, or the call was
 * cancelled before its turn came.
 *
 * Thread-safe. No errors of its own.
 */
socbs_result socbs_planning_report_has_planned(const socbs_planning_report *report,
                                               bool *has_planned);

/**
 * Whether the token was cancelled by the time that the call ended.
 *
 * Thread-safe. No errors of its own.
 */
socbs_result socbs_planning_report_is_cancelled(const socbs_planning_report *report,
                                                bool *is_cancelled);

/**
 * In the units of `socbs_fleet_settings_set_work_limit`.
 *
 * Thread-safe. No errors of its own.
 */
socbs_result socbs_planning_report_work(const socbs_planning_report *report, uint64_t *work);

/**
 * The call's time on the wall clock.
 *
 * Thread-safe. No errors of its own.
 */
socbs_result socbs_planning_report_seconds(const socbs_planning_report *report, double *seconds);

/**
 * One of the call's counters. Each is 0 if it planned nothing.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ARGUMENT if `counter` is not a `socbs_counter`.
 */
socbs_result socbs_planning_report_counter(const socbs_planning_report *report,
                                           uint32_t counter,
                                           uint64_t *value);

/**
 * The release of each robot that may do more than when this was last called, asks for a gate, has
 * been found, or has had its released stop cancelled.
 *
 * Free `*releases` with `socbs_releases_free`. Thread-safe. No errors of its own.
 */
socbs_result socbs_fleet_take_releases(const socbs_fleet *fleet, socbs_releases **releases);

/**
 * One robot's release as it is now, whether or not it has been taken.
 *
 * Free `*releases` with `socbs_releases_free`.
 * Thread-safe. Errors: SOCBS_ERROR_EXECUTION if the robot is not on the floor.
 */
socbs_result socbs_fleet_release(const socbs_fleet *fleet,
                                 uint32_t robot,
                                 socbs_releases **releases);

/**
 * Lends the array of releases, which with its nodes lasts as long as the handle.
 *
 * Thread-safe. No errors of its own.
 */
socbs_result socbs_releases_items(const socbs_releases *releases,
                                  const socbs_route_release **items,
                                  size_t *count);

/**
 * Lends an array with the motion of each release, in the same order and for as long.
 *
 * Thread-safe. No errors of its own.
 */
socbs_result socbs_releases_motions(const socbs_releases *releases,
                                    const socbs_route_motion **items,
                                    size_t *count);

/**
 * Frees releases, or does nothing with NULL. Exclusive. Cannot fail.
 */
void socbs_releases_free(socbs_releases *releases);

/**
 * Says that a robot has wholly arrived at a released node. A report may be repeated, come late or
 * skip nodes, and one from a robot that has been removed is ignored.
 *
 * Thread-safe. Errors: SOCBS_ERROR_EXECUTION for an unknown robot, or a node that is not released.
 */
socbs_result socbs_fleet_report(const socbs_fleet *fleet, uint32_t robot, uint64_t sequence);

/**
 * Says that a robot has passed a released node, and has covered a share of the lane after it, from
 * 0 to 1. If its model reports progress, that frees the floor behind it. A robot that halts at the
 * `until` of its release must report that very share. It may be repeated or come late.
 *
 * Thread-safe. Errors: SOCBS_ERROR_EXECUTION for an unknown robot, or a point that is not released.
 */
socbs_result socbs_fleet_report_progress(const socbs_fleet *fleet,
                                         uint32_t robot,
                                         uint64_t sequence,
                                         double share);

/**
 * Says that a robot has done the stop of its release, and so is at that node.
 *
 * Thread-safe. Errors: SOCBS_ERROR_EXECUTION for an unknown robot or stop, one not released, or a
 * cancelled one that the robot has been planned on from.
 */
socbs_result socbs_fleet_report_done(const socbs_fleet *fleet, uint32_t robot, uint64_t stop);

/**
 * Gives a robot a stop after those that it has. Its `id` may not be that of one which is
 * unfinished or lately done.
 *
 * Thread-safe. Errors: SOCBS_ERROR_EXECUTION for an unknown robot, an id in use, or a stop that does
 * not fit the map; SOCBS_ERROR_ARGUMENT for over 2^24 locations.
 */
socbs_result socbs_fleet_add_stop(const socbs_fleet *fleet,
                                  uint32_t robot,
                                  uint64_t id,
                                  const socbs_stop *stop);

/**
 * Gives a robot these stops in place of its unfinished ones. Those that are not among them are
 * cancelled. One that is among them and has been released stays first. Both arrays have `stop_count` items.
 *
 * Thread-safe. Errors: those of `socbs_fleet_add_stop`; SOCBS_ERROR_ARGUMENT for over 10,000 stops.
 */
socbs_result socbs_fleet_replace_stops(const socbs_fleet *fleet,
                                       uint32_t robot,
                                       const uint64_t *ids,
                                       const socbs_stop *stops,
                                       size_t stop_count);

/**
 * Takes a stop away, unless it is finished. The robot still drives what it has been released for.
 *
 * Thread-safe. Errors: SOCBS_ERROR_EXECUTION for an unknown robot or stop.
 */
socbs_result socbs_fleet_cancel_stop(const socbs_fleet *fleet, uint32_t robot, uint64_t stop);

/**
 * How a stop stands. Each robot's last 64 finished stops are remembered.
 *
 * Thread-safe. Errors: SOCBS_ERROR_EXECUTION for an unknown robot or stop.
 */
socbs_result socbs_fleet_stop_status(const socbs_fleet *fleet,
                                     uint32_t robot,
                                     uint64_t stop,
                                     socbs_stop_status *status);

/**
 * Lists a robot's unfinished stops, in order. Another thread may change their number at any time.
 *
 * Thread-safe. Errors: SOCBS_ERROR_EXECUTION if the robot is not on the floor; SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_fleet_stops(const socbs_fleet *fleet,
                               uint32_t robot,
                               socbs_stop_status *buffer,
                               size_t capacity,
                               size_t *count);

/**
 * The robots on the floor.
 *
 * Free `*robots` with `socbs_robot_list_free`. Thread-safe. No errors of its own.
 */
socbs_result socbs_fleet_robots(const socbs_fleet *fleet, socbs_robot_list **robots);

/**
 * Lists their ids.
 *
 * Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_robot_list_items(const socbs_robot_list *robots,
                                    uint32_t *buffer,
                                    size_t capacity,
                                    size_t *count);

/**
 * Frees a list of robots, or does nothing with NULL. Exclusive. Cannot fail.
 */
void socbs_robot_list_free(socbs_robot_list *robots);

/**
 * Why a robot is not released further.
 *
 * Thread-safe. Errors: SOCBS_ERROR_EXECUTION if the robot is not on the floor.
 */
socbs_result socbs_fleet_standstill(const socbs_fleet *fleet,
                                    uint32_t robot,
                                    socbs_standstill *standstill);

/**
 * Adds a robot under an id that has never been used.
 *
 * Thread-safe. Errors: SOCBS_ERROR_EXECUTION if it cannot stand there, or another robot is there or
 * has been released to go there.
 */
socbs_result socbs_fleet_add_robot(const socbs_fleet *fleet,
                                   const socbs_placement *placement,
                                   uint32_t *robot);

/**
 * Says that a robot is off the floor. Others may use its place after the next planning call.
 *
 * Thread-safe. Errors: SOCBS_ERROR_EXECUTION if the robot is not on the floor.
 */
socbs_result socbs_fleet_remove_robot(const socbs_fleet *fleet, uint32_t robot);

/**
 * Says that a robot stands still, perhaps somewhere else than it should. It keeps its id and its
 * stops, and loses its release. This succeeds wherever on the map it is.
 *
 * `*robots` are those that are there too or have been released toward it. They get nothing further
 * until they report, and not then while it is in their way. Stop them, and say where each is found.
 *
 * Free `*robots` with `socbs_robot_list_free`.
 * Thread-safe. Errors: SOCBS_ERROR_EXECUTION for an unknown robot, location or model.
 */
socbs_result socbs_fleet_found(const socbs_fleet *fleet,
                               uint32_t robot,
                               const socbs_placement *placement,
                               socbs_robot_list **robots);

/**
 * Sets how many times a robot's time counts, from 1 to 1000. Default 1.
 *
 * Thread-safe. Errors: SOCBS_ERROR_EXECUTION for an unknown robot, or a priority out of range.
 */
socbs_result socbs_fleet_set_priority(const socbs_fleet *fleet, uint32_t robot, uint32_t priority);

/**
 * Releases a robot no further until it is resumed. The others are planned around it.
 *
 * Thread-safe. Errors: SOCBS_ERROR_EXECUTION if the robot is not on the floor.
 */
socbs_result socbs_fleet_hold(const socbs_fleet *fleet, uint32_t robot);

/**
 * Undoes `socbs_fleet_hold`.
 *
 * Thread-safe. Errors: SOCBS_ERROR_EXECUTION if the robot is not on the floor.
 */
socbs_result socbs_fleet_resume(const socbs_fleet *fleet, uint32_t robot);

/**
 * Whether a robot was found where its model may not stand, or out of line with no room to turn.
 * `socbs_fleet_standstill` says so only if the robot has no reason that comes before that.
 *
 * Thread-safe. Errors: SOCBS_ERROR_EXECUTION for an unknown robot.
 */
socbs_result socbs_fleet_is_off_lanes(const socbs_fleet *fleet, uint32_t robot, bool *is_off_lanes);

/**
 * Does what `socbs_fleet_add_robot` does, for a robot on the lane from its placement's location to
 * `to`. `share` is how much of the lane is behind it, from 0 to 1.
 *
 * Thread-safe. Errors: SOCBS_ERROR_EXECUTION if there is no such lane, the robot cannot drive on
 * along it, or another robot is in the way.
 */
socbs_result socbs_fleet_add_robot_along(const socbs_fleet *fleet,
                                         const socbs_placement *placement,
                                         uint32_t to,
                                         double share,
                                         uint32_t *robot);

/**
 * Does what `socbs_fleet_found` does, for a robot on the lane from its placement's location to
 * `to`. `share` is how much of the lane is behind it, from 0 to 1.
 *
 * Free `*robots` with `socbs_robot_list_free`. Thread-safe.
 * Errors: SOCBS_ERROR_EXECUTION for an unknown robot, lane or model, or a share out of range.
 */
socbs_result socbs_fleet_found_along(const socbs_fleet *fleet,
                                     uint32_t robot,
                                     const socbs_placement *placement,
                                     uint32_t to,
                                     double share,
                                     socbs_robot_list **robots);

/**
 * Releases nobody into a location until it is reopened. On a site, no body may come to cover its node
 * either. `*robots` are those that are there or have been released into it. Permission is never taken
 * back, so stopping those is up to you.
 *
 * Free `*robots` with `socbs_robot_list_free`.
 * Thread-safe. Errors: SOCBS_ERROR_EXECUTION for an unknown location.
 */
socbs_result socbs_fleet_close_location(const socbs_fleet *fleet,
                                        uint32_t location,
                                        socbs_robot_list **robots);

/**
 * Undoes `socbs_fleet_close_location`.
 *
 * Thread-safe. Errors: SOCBS_ERROR_EXECUTION for an unknown location.
 */
socbs_result socbs_fleet_reopen_location(const socbs_fleet *fleet, uint32_t location);

/**
 * As `socbs_fleet_close_location`, for one edge in one direction.
 *
 * Free `*robots` with `socbs_robot_list_free`.
 * Thread-safe. Errors: SOCBS_ERROR_EXECUTION for an unknown edge.
 */
socbs_result socbs_fleet_close_edge(const socbs_fleet *fleet,
                                    uint32_t from,
                                    uint32_t to,
                                    socbs_robot_list **robots);

/**
 * Undoes `socbs_fleet_close_edge`.
 *
 * Thread-safe. Errors: SOCBS_ERROR_EXECUTION for an unknown edge.
 */
socbs_result socbs_fleet_reopen_edge(const socbs_fleet *fleet, uint32_t from, uint32_t to);

/**
 * As `socbs_fleet_close_location`, for all that is within `radius` metres of the convex hull of some
 * points on one level of a site. It takes the place of any area with this `id`, which is yours to
 * choose. A robot that overlaps its rim may move away, and one whose centre is inside stays there.
 *
 * Free `*robots` with `socbs_robot_list_free`. Thread-safe.
 * Errors: SOCBS_ERROR_MAP unless the map is a site's and has that level, there are 1 to 1024 points,
 * and the numbers are in range.
 */
socbs_result socbs_fleet_close_area(const socbs_fleet *fleet,
                                    uint32_t id,
                                    const socbs_point *points,
                                    size_t point_count,
                                    double radius,
                                    uint32_t level,
                                    socbs_robot_list **robots);

/**
 * Undoes `socbs_fleet_close_area`, or does nothing if no area has this id.
 *
 * Thread-safe. No errors of its own.
 */
socbs_result socbs_fleet_reopen_area(const socbs_fleet *fleet, uint32_t id);

/**
 * Lets a robot that closures have shut in drive out to the open floor, by the way with the fewest
 * closed steps. What is closed later holds for it too. If it is on the open floor, is off the lanes
 * or has no way out, `*is_let_out` is false and nothing changes.
 *
 * Thread-safe. Errors: SOCBS_ERROR_EXECUTION for an unknown robot.
 */
socbs_result socbs_fleet_let_out(const socbs_fleet *fleet, uint32_t robot, bool *is_let_out);

/**
 * Lists the gates that robots are asking for, have been granted, or are using. Those of one door or
 * lift are in the order of the plan. Another thread may change their number at any time.
 *
 * Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_fleet_gate_requests(const socbs_fleet *fleet,
                                       socbs_gate_request *buffer,
                                       size_t capacity,
                                       size_t *count);

/**
 * The same requests, each with its door or lift and its turn there.
 *
 * Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_fleet_gate_turns(const socbs_fleet *fleet,
                                    socbs_gate_turn *buffer,
                                    size_t capacity,
                                    size_t *count);

/**
 * Lets a robot through a gate once. If it is not asking for it, `*is_asked` is false and nothing
 * changes.
 *
 * Thread-safe. Errors: SOCBS_ERROR_EXECUTION for an unknown robot or edge.
 */
socbs_result socbs_fleet_grant(const socbs_fleet *fleet,
                               uint32_t robot,
                               uint32_t from,
                               uint32_t to,
                               bool *is_asked);

/**
 * Sends a robot to a free one of the map's parking places, once it has no stop left. It comes back
 * there if it has to make way. A new stop ends the order.
 *
 * Thread-safe. Errors: SOCBS_ERROR_EXECUTION for an unknown robot, or a map without parking places.
 */
socbs_result socbs_fleet_park(const socbs_fleet *fleet, uint32_t robot);

/**
 * As `socbs_fleet_park`, at one of these places.
 *
 * Thread-safe. Errors: SOCBS_ERROR_EXECUTION for an unknown robot or location, or no place at all.
 */
socbs_result socbs_fleet_park_at(const socbs_fleet *fleet,
                                 uint32_t robot,
                                 const uint32_t *places,
                                 size_t place_count);

/**
 * The alarm, as of the last planning call. `*robots` are those whose next stops are possible and have
 * come no nearer for the stall time, from the longest. A wait in a queue that moves is no stall, but
 * one for a gate that stays shut is.
 *
 * Free `*robots` with `socbs_robot_list_free`.
 * Thread-safe. Errors: SOCBS_ERROR_ABSENT while every possible stop is getting on.
 */
socbs_result socbs_fleet_stall(const socbs_fleet *fleet,
                               socbs_stall *stall,
                               socbs_robot_list **robots);

/**
 * The time from a placement to a stop with nobody in the way. It allows for turns, braking and
 * closures.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ABSENT if there is no way; SOCBS_ERROR_EXECUTION if either does
 * not fit the map.
 */
socbs_result socbs_fleet_travel_time(const socbs_fleet *fleet,
                                     const socbs_placement *from,
                                     const socbs_stop *stop,
                                     double *time);

/**
 * Lists the robots that could make a stop after those that they have, from the one that could be
 * there soonest. A robot that is held, or has no way to one of its stops, is left out. The first
 * question about a stop builds a table, as does the first after a closure.
 *
 * Thread-safe. Errors: SOCBS_ERROR_EXECUTION if the stop does not fit the map; SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_fleet_rank(const socbs_fleet *fleet,
                              const socbs_stop *stop,
                              socbs_candidate *buffer,
                              size_t capacity,
                              size_t *count);

/**
 * When and where a robot will have made all its stops.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ABSENT if it is held, or has no way to one of them;
 * SOCBS_ERROR_EXECUTION if it is not on the floor.
 */
socbs_result socbs_fleet_availability(const socbs_fleet *fleet,
                                      uint32_t robot,
                                      socbs_availability *availability);

/**
 * Lists a robot's unfinished stops in order, each with the time until it should be there. The list
 * ends before the first that it has no way to, and is empty while the robot is held.
 *
 * Thread-safe. Errors: SOCBS_ERROR_EXECUTION if the robot is not on the floor; SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_fleet_expected_times(const socbs_fleet *fleet,
                                        uint32_t robot,
                                        socbs_expected_time *buffer,
                                        size_t capacity,
                                        size_t *count);

/**
 * What a fleet has done so far.
 *
 * Free `*figures` with `socbs_figures_free`. Thread-safe. No errors of its own.
 */
socbs_result socbs_fleet_figures(const socbs_fleet *fleet, socbs_figures **figures);

/**
 * Frees figures, or does nothing with NULL. Exclusive. Cannot fail.
 */
void socbs_figures_free(socbs_figures *figures);

/**
 * Those of all robots together.
 *
 * Thread-safe. No errors of its own.
 */
socbs_result socbs_figures_totals(const socbs_figures *figures, socbs_totals *totals);

/**
 * Of the unfinished stops, the one that was given first.
 *
 * Thread-safe. Errors: SOCBS_ERROR_ABSENT if there is none.
 */
socbs_result socbs_figures_oldest_stop(const socbs_figures *figures, socbs_oldest_stop *oldest);

/**
 * Lists the locations at which robots have waited, from the longest time.
 *
 * Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_figures_places(const socbs_figures *figures,
                                  socbs_place_figures *buffer,
                                  size_t capacity,
                                  size_t *count);

/**
 * Lists the robots on the floor, by ascending id.
 *
 * Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_figures_robots(const socbs_figures *figures,
                                  socbs_robot_figures *buffer,
                                  size_t capacity,
                                  size_t *count);

/**
 * Has a fleet write every call that changes it to a file, for `socbs replay` or `socbs_replay`.
 *
 * When the file has nearly half of `max_bytes`, it gets `.old` added to its name, and a new one is
 * begun. So does a file that is there already. A fleet with one thread and a work limit goes on from
 * its own snapshot whenever a file is begun, so that each file can be repeated exactly.
 *
 * Thread-safe. Errors: SOCBS_ERROR_OPTION unless `max_bytes` is from 64 KiB to 2 GiB;
 * SOCBS_ERROR_FILE if the file cannot be written.
 */
socbs_result socbs_fleet_record(const socbs_fleet *fleet,
                                const char *file,
                                uint64_t max_bytes);

/**
 * Ends a recording, if there is one.
 *
 * Thread-safe. Errors: SOCBS_ERROR_FILE if any of it could not be written.
 */
socbs_result socbs_fleet_stop_recording(const socbs_fleet *fleet);

/**
 * Repeats a recording on a map that has been built as it was for the fleet. Unless `trace_file` is
 * NULL, the moves that the robots reported are written there, for `socbs view`.
 *
 * Thread-safe. Errors: SOCBS_ERROR_FILE if a file cannot be read, understood or written.
 */
socbs_result socbs_replay(const socbs_map *map,
                          const char *file,
                          const char *trace_file,
                          socbs_replay_summary *summary);

/**
 * Makes them for a fleet's robots as they stand, at time 0. They have the delays and the seed of
 * `simulation`, or with NULL no delays.
 *
 * Free `*robots` with `socbs_simulated_robots_free`. Thread-safe. No errors of its own.
 */
socbs_result socbs_simulated_robots_new(const socbs_fleet *fleet,
                                        const socbs_simulation *simulation,
                                        socbs_simulated_robots **robots);

/**
 * Frees simulated robots, or does nothing with NULL. Exclusive. Cannot fail.
 */
void socbs_simulated_robots_free(socbs_simulated_robots *robots);

/**
 * Drives on until a time, in the map's unit. A robot that has been added or found begins from where
 * it is placed.
 *
 * Exclusive. Errors: SOCBS_ERROR_OPTION if the time is past or over 1e9, or the fleet is on another map.
 */
socbs_result socbs_simulated_robots_run_until(socbs_simulated_robots *robots,
                                              const socbs_fleet *fleet,
                                              double time);

/**
 * Lists the drives of the last run. A drive is listed when it begins, or for a robot that brakes
 * when it ends.
 *
 * Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
 */
socbs_result socbs_simulated_robots_moves(const socbs_simulated_robots *robots,
                                          socbs_traced_move *buffer,
                                          size_t capacity,
                                          size_t *count);

/**
 * Makes the default settings.
 *
 * Free `*settings` with `socbs_master_settings_free`. Thread-safe. No errors of its own.
 */
socbs_result socbs_master_settings_new(socbs_master_settings **settings);

/**
 * Frees settings, or does nothing with NULL. Exclusive. Cannot fail.
 */
void socbs_master_settings_free(socbs_master_settings *settings);

/**
 * Sets the time after which an order or a cancel that no state has acknowledged is sent again.
 * Default 0.5.
 *
 * Exclusive. Errors: SOCBS_ERROR_OPTION unless it is above 0.
 */
socbs_result socbs_master_settings_set_resend_interval(socbs_master_settings *settings,
                                                       double seconds);

/**
 * Sets the time without a state after which a vehicle that is under way is asked for one. Default 2.
 *
 * Exclusive. Errors: SOCBS_ERROR_OPTION unless it is above 0.
 */
socbs_result socbs_master_settings_set_poll_interval(socbs_master_settings *settings,
                                                     double seconds);

/**
 * Sets the time without a state after which a vehicle is taken to be offline. Default 65.
 *
 * Exclusive. Errors: SOCBS_ERROR_OPTION unless it is above 0.
 */
socbs_result socbs_master_settings_set_silence(socbs_master_settings *settings, double seconds);

/**
 * Sets the pause before a vehicle that has rejected an order is sent a new one. Default 5.
 *
 * Exclusive. Errors: SOCBS_ERROR_OPTION unless it is above 0.
 */
socbs_result socbs_master_settings_set_retry_interval(socbs_master_settings *settings,
                                                      double seconds);

/**
 * Sets how near to a node or a lane a vehicle must be in order to be on it. Give its model at least
 * this margin. Default 0.1.
 *
 * Exclusive. Errors: SOCBS_ERROR_OPTION unless it is above 0 and at most 10.
 */
socbs_result socbs_master_settings_set_tolerance(socbs_master_settings *settings, double metres);

/**
 * Has each stop without actions of its own get one of this type, with its dwell as the parameter
 * `duration`. With NULL, the default, its robot waits there until it has some.
 *
 * Exclusive. Errors: SOCBS_ERROR_ARGUMENT if the type is not UTF-8.
 */
socbs_result socbs_master_settings_set_dwell_action(socbs_master_settings *settings,
                                                    const char *action_type);

/**
 * Lists an action on the lanes from one node to another, or at a node that is given twice. If it is
 * required, every vehicle does it whenever it comes by. If not, it only lends its parameters to an
 * action of the same type at a stop.
 *
 * Exclusive. Errors: SOCBS_ERROR_ARGUMENT for an unknown node or blocking; SOCBS_ERROR_ABSENT if
 * there is no such lane.
 */
socbs_result socbs_layout_add_action(socbs_layout *layout,
                                     uint32_t from,
                                     uint32_t to,
                                     const socbs_vehicle_action *action,
                                     bool is_required);

/**
 * Sets the `mapId` that vehicles know a node by.
 *
 * Exclusive. Errors: SOCBS_ERROR_ARGUMENT if there is no such node, or the id is not UTF-8.
 */
socbs_result socbs_layout_set_map_id(socbs_layout *layout, uint32_t location, const char *map_id);

/**
 * Adds a model from a `factsheet` message of any version. It is named after the series, and its
 * outline is the rectangle round all its envelopes, with `margin` metres kept clear of that.
 *
 * Exclusive. Errors: SOCBS_ERROR_PROTOCOL if the message is malformed; SOCBS_ERROR_MAP for a number
 * out of range, a name given twice, or a 65th model.
 */
socbs_result socbs_robots_add_factsheet(socbs_robots *robots,
                                        const char *payload,
                                        size_t size,
                                        double margin);

/**
 * Makes a master control with no vehicles.
 *
 * Free `*master` with `socbs_master_free`. Thread-safe.
 * Errors: SOCBS_ERROR_PROTOCOL unless the fleet is on a layout or a grid, or for a bad action of the layout.
 */
socbs_result socbs_master_new(const socbs_fleet *fleet,
                              const socbs_master_settings *settings,
                              socbs_master **master);

/**
 * Frees a master control, or does nothing with NULL. Exclusive. Cannot fail.
 */
void socbs_master_free(socbs_master *master);

/**
 * Says which vehicle a robot of the fleet is. The robot keeps its place and any release, and is
 * released no further, until the vehicle has said where it is. An order that the vehicle still has is
 * cancelled first.
 *
 * Exclusive. Errors: SOCBS_ERROR_PROTOCOL if either is known already, or a name cannot be in a topic;
 * SOCBS_ERROR_EXECUTION for an unknown robot; SOCBS_ERROR_ARGUMENT for an unknown version.
 */
socbs_result socbs_master_add_vehicle(socbs_master *master,
                                      const socbs_fleet *fleet,
                                      uint32_t robot,
                                      const socbs_vehicle *vehicle);

/**
 * Says that a vehicle is off the floor. Its robot is removed from the fleet, if it is still there.
 *
 * Exclusive. Errors: SOCBS_ERROR_PROTOCOL if the robot is no vehicle.
 */
socbs_result socbs_master_remove_vehicle(socbs_master *master,
                                         const socbs_fleet *fleet,
                                         uint32_t robot);

/**
 * Gives a robot a stop, which is done once its vehicle has finished these actions there.
 *
 * Exclusive. Errors: as for `socbs_fleet_add_stop`; SOCBS_ERROR_PROTOCOL if the robot is no vehicle,
 * or an action cannot be sent; SOCBS_ERROR_ARGUMENT for over 1,024 actions.
 */
socbs_result socbs_master_add_stop(socbs_master *master,
                                   const socbs_fleet *fleet,
                                   uint32_t robot,
                                   uint64_t id,
                                   const socbs_stop *stop,
                                   const socbs_vehicle_action *actions,
                                   size_t action_count);

/**
 * Gives the actions of a stop that the fleet has already, as after a restart, or tries again after a
 * failure. It does not change actions that have been sent.
 *
 * Exclusive. Errors: as for `socbs_master_add_stop`; SOCBS_ERROR_EXECUTION for an unknown stop.
 */
socbs_result socbs_master_set_actions(socbs_master *master,
                                      const socbs_fleet *fleet,
                                      uint32_t robot,
                                      uint64_t id,
                                      const socbs_vehicle_action *actions,
                                      size_t action_count);

/**
 * Stops a vehicle as soon as it can. It keeps its stops, and gets a new order from where it then
 * stands, unless its robot is held.
 *
 * Exclusive. Errors: SOCBS_ERROR_PROTOCOL if the robot is no vehicle.
 */
socbs_result socbs_master_cancel(socbs_master *master, uint32_t robot);

/**
 * Takes in a message of a vehicle. One that is refused changes nothing.
 *
 * Exclusive. Errors: SOCBS_ERROR_PROTOCOL if it is malformed, stale, over 1 MiB or of no known
 * vehicle, or uses a part of 3.0 that is not supported.
 */
socbs_result socbs_master_receive(socbs_master *master,
                                  const socbs_fleet *fleet,
                                  const char *topic,
                                  const char *payload,
                                  size_t size);

/**
 * The topics whose messages `socbs_master_receive` needs, each with an empty payload.
 *
 * Free `*topics` with `socbs_messages_free`. Thread-safe. No errors of its own.
 */
socbs_result socbs_master_subscriptions(const socbs_master *master, socbs_messages **topics);

/**
 * All that is to be published now. Call it after each batch of other calls, and at least once in the
 * resend interval.
 *
 * Free `*messages` with `socbs_messages_free`. Exclusive. No errors of its own.
 */
socbs_result socbs_master_take_messages(socbs_master *master,
                                        const socbs_fleet *fleet,
                                        socbs_messages **messages);

/**
 * Lends the array of messages, which with its texts lasts as long as the handle.
 *
 * Thread-safe. No errors of its own.
 */
socbs_result socbs_messages_items(const socbs_messages *messages,
                                  const socbs_message **items,
                                  size_t *count);

/**
 * Frees messages, or does nothing with NULL. Exclusive. Cannot fail.
 */
void socbs_messages_free(socbs_messages *messages);

/**
 * What has happened since this was last called.
 *
 * Free `*events` with `socbs_events_free`. Exclusive. No errors of its own.
 */
socbs_result socbs_master_take_events(socbs_master *master, socbs_events **events);

/**
 * Lends the array of events, which with its texts lasts as long as the handle.
 *
 * Thread-safe. No errors of its own.
 */
socbs_result socbs_events_items(const socbs_events *events,
                                const socbs_event **items,
                                size_t *count);

/**
 * Frees events, or does nothing with NULL. Exclusive. Cannot fail.
 */
void socbs_events_free(socbs_events *events);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* SOCBS_H */
