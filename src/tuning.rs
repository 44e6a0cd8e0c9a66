//! The constants that were chosen by trial, all in one place. None bears on whether a plan is valid.
//!
//! To try another value, compare solves on one thread with a work limit, which repeat exactly, and do so
//! on floors of several kinds. Times are in typical moves and work in the units of the meter, so that
//! they mean the same on every floor.

/// How a solve moves from one phase to the next.
pub(crate) mod phases {
    /// Work for each step of each agent's shortest route that the configuration search gets to itself.
    /// It rarely needs a tenth of that.
    pub const HEAD_START: u64 = 2000;

    /// A first plan whose agents take this many times their distances is held up by jams. Short of that,
    /// detours that keep agents apart cost more time than they save.
    pub const JAM: f64 = 2.0;

    /// Crowding is the visits that a location can expect. Below this, the whole tree's root is quick, and far better than following bare routes.
    pub const CROWDED: f64 = 5.0;

    /// Agents follow their routes for this much work for each step, besides the work that the first plan
    /// took. By then those that are left are going round in circles, and do better without.
    pub const FOLLOWING_WORK: u64 = 12;

    /// After this many times that work, the attempt is given up.
    pub const FOLLOWING_FACTOR: u64 = 6;

    /// Straight paths hug the walls, where agents planned later often have no choice but to follow. So
    /// a fleet larger than this leaves it to the end to straighten them.
    pub const SMALL_FLEET: usize = 16;

    /// With less work than this for each visit, the whole fleet's root may not be finished in time.
    pub const SCARCE_WORK: f64 = 700.0;
}

/// LaCAM and PIBT.
pub(crate) mod first_plan {
    /// Successors for each agent that a node gets from the generator before it turns to single moves.
    pub const GENERATED_PER_AGENT: u64 = 12;

    /// One rediscovery in this many goes back to the start, which frees a search that is going round.
    pub const RESTART_ODDS: u32 = 1000;

    /// One pushed agent in this many steps aside at random, which ends any dance that repeats.
    pub const WHIM_ODDS: u64 = 32;

    /// An agent that has been pushed back this often goes by the shortest way instead, which the swap
    /// rule can always clear.
    pub const MOST_SETBACKS: u32 = 40;
}

/// A solve's traffic assignment and its congestion costs.
pub(crate) mod traffic {
    /// A round that gains less than this share is the last, and there are at most this many.
    pub const LEAST_GAIN: f64 = 0.004;
    pub const MOST_ROUNDS: usize = 12;

    /// Past this share of the call, routes are taken as they are once every agent has one.
    pub const MOST_SHARE: f64 = 0.35;

    /// A route that turns back more often than this is seldom much cheaper.
    pub const REVERSALS: usize = 6;

    /// The same where turns take time, so that routes have few, and passes are dearer.
    pub const REVERSALS_WITH_POSES: usize = 4;

    /// The steps that an agent waits for each other on its route, and for each that comes the other way.
    pub const MEETING_WAIT: f64 = 0.02;
    pub const ONCOMING_WAIT: f64 = 0.3;

    /// What an agent that comes the other way costs where the two cannot pass, as a share of a Type-2
    /// edge and a step of waiting. One of them may have to back out.
    pub const JAM_SHARE: f64 = 0.5;

    /// The owner of a goal waits for every visitor. Those are taken to come at any time up to this many
    /// mean trips, and to be to blame for this share of the wait.
    pub const LATEST_VISIT: f64 = 1.3;
    pub const TRESPASS_SHARE: f64 = 0.8;
}

/// The conflict tree over the whole fleet, and its restarts.
pub(crate) mod whole_tree {
    /// Expansions without a new low in conflicts that the first tree is allowed.
    pub const PATIENCE: u64 = 64;

    /// The same where the agents can be sent along a root, and push each other aside at its conflicts.
    pub const FOLLOWED_PATIENCE: u64 = 12;

    /// Such a tree is not searched at all if its root has more conflicts than this.
    pub const MOST_CONFLICTS: usize = 150;

    /// The share of the work that such a tree gets once it has its root, and that any other promising
    /// tree gets.
    pub const FOLLOWED_SHARE: f64 = 0.5;
    pub const SHARE: f64 = 0.2;

    /// A root must be cheaper than the incumbent by this share, since resolving conflicts adds to it.
    pub const PROMISE: f64 = 0.03;

    /// With agents on more than this share of the locations, goals block the way, and those that pass
    /// one are planned before its owner. On an emptier floor that only keeps the owners waiting.
    pub const DENSE: f64 = 0.05;

    /// A tree is also given up after half the work of its root without a new low, or this much.
    pub const LEAST_PATIENT_WORK: u64 = 300_000;

    /// The `Settings::widening` of a root that keeps near known routes, and of one whose predecessor
    /// could not settle its conflicts.
    pub const GUIDED_WIDENING: f64 = 3.0;
    pub const RETRY_WIDENING: f64 = 16.0;

    /// Added to the greed of a root that keeps near known routes, or is short of work.
    pub const ROOT_GREED: f64 = 0.08;

    /// The low level's settings when a warm start repairs a plan.
    pub const REPAIR_GREED: f64 = 0.25;
    pub const REPAIR_NODE_LIMIT: usize = 200_000;
}

/// Any conflict tree, and its low level.
pub(crate) mod tree {
    /// This many branchings without progress weigh as much as one more conflict. Labels are all but
    /// unlimited, so a branch can go on for ever at one cost; this is what makes the tree leave it.
    pub const PATIENCE: usize = 4;

    /// Two paths that merely cross share about this many locations. More means that they took one lane.
    pub const CROSSING: usize = 3;

    /// How often an agent is planned again because of paths that appeared meanwhile.
    pub const RETRIES: usize = 2;

    /// The low level gives up on a bypass after so many nodes.
    pub const BYPASS_NODE_LIMIT: usize = 50_000;

    /// How many drives from its route an agent may stray.
    pub const LEEWAY: u32 = 2;

    /// Under `Pricing::Crowding`, the detour worth making to avoid a Type-2 edge, in moves.
    pub const CROWDING_PRICE: u64 = 2;
}

/// The neighbourhood search that improves a solve's plan.
pub(crate) mod groups {
    /// Under `time`, how many agents are tried for one that loses any time, to form a group round.
    pub const LONGEST_SEARCH_FOR_SEED: usize = 16;

    /// A group's tree is given up after this many expansions: another group is the better bet.
    pub const GROUP_EXPANSIONS: usize = 4;

    /// In a large fleet, bends count only from this share of the call on.
    pub const STRAIGHTEN_FROM: f64 = 0.88;

    /// How often a result that other workers' changes have spoilt is planned again along its routes.
    pub const REORDERINGS: usize = 2;

    /// Draws in vain after which a group stays as small as it is.
    pub const DRAWS_PER_MEMBER: usize = 24;

    /// A group's low-level search is given up after so many nodes: another group is the better bet.
    pub const GROUP_NODE_LIMIT: usize = 30_000;

    /// A path that a simulation will judge need not be the cheapest by a rough price.
    pub const PROPOSAL_GREED: f64 = 0.1;

    /// Under `Manner::InGaps`, a step may hold another agent up by a random number of moves up to this.
    pub const MOST_DELAY: u64 = 6;

    /// In that manner the others keep their slack, so a delay is priced as holding up at most this many.
    pub const MOST_KNOCK_ON: u64 = 6;

    /// The share of the work that goes to the lower bound, until it has converged.
    pub const BOUND_SHARE: f64 = 0.06;

    /// The share of one worker's work that goes to the exact search, on an instance that suits it.
    pub const EXACT_SHARE: f64 = 0.7;
}

/// How work is shared among the kinds of search.
pub(crate) mod scheduler {
    /// The most of its record that an arm keeps at each of its turns.
    pub const MEMORY: f64 = 0.99;

    /// It also forgets over this share of all the work so far. Otherwise an arm whose turns are dear
    /// would live for long on its first gains.
    pub const HORIZON: f64 = 0.03;

    /// The share of a kind that gains nothing, against that of the best.
    pub const LEAST_FLOOR: f64 = 0.02;
    pub const MOST_FLOOR: f64 = 0.25;

    /// That share is this over the share of the cost that as much work again would save.
    pub const STALL: f64 = 0.006;
}

/// The Lagrangian lower bound.
pub(crate) mod bound {
    /// All routes flock to whatever is cheap, so prices must move gently and on a smoothed signal.
    pub const STEP: f32 = 0.1;
    pub const MOMENTUM: f32 = 0.7;

    /// The bound has stopped rising long before this many rounds.
    pub const MOST_ROUNDS: u32 = 400;
}

/// The first phase of the `delay` objective.
pub(crate) mod surrogate {
    /// If the delay of a move varied by this many steps, a Type-2 edge would be as bad as a move.
    pub const EVEN_SPREAD: f64 = 60.0;

    /// With less work for each visit, finish times alone do better: keeping agents apart costs time before it saves any.
    pub const LEAST_WORK_PER_VISIT: f64 = 1200.0;

    /// On a floor with less crowding, the weighted cost leads the search astray.
    pub const LEAST_CROWDING: f64 = 2.0;

    /// The work grows by this factor from one review to the next.
    pub const SPACING: f64 = 1.3;

    /// The first phase ends after so many reviews in a row have each gained less than this share.
    pub const MOST_MISSES: u32 = 2;
    pub const LEAST_GAIN: f64 = 0.004;
}

/// Repairing an earlier plan.
pub(crate) mod warm_start {
    /// Trees after which planning afresh is the better bet.
    pub const MOST_ROUNDS: u64 = 3;

    /// Likewise the work, for each visit kept and besides. It is about what planning afresh takes.
    pub const WORK_PER_VISIT: u64 = 50;
    pub const LEAST_WORK: u64 = 500_000;
}

/// The length of a fleet's window, and the shares of its planning call.
pub(crate) mod window {
    /// A window's length is this times the square root of the work for each robot, within these limits.
    pub const WINDOW_GROWTH: f64 = 0.6;
    pub const SHORTEST_WINDOW: f64 = 3.0;
    pub const USUAL_WINDOW: f64 = 16.0;

    /// A small fleet can afford more than the usual window. While the length that it can afford goes
    /// from the first of these to the second, its window grows from the usual to the longest.
    pub const AMPLE_WORK: [f64; 2] = [45.0, 65.0];
    pub const LONGEST_WINDOW: f64 = 28.0;

    /// Congestion costs are at their highest up to the first length, and normal from the second on.
    pub const SHORT_WINDOW: f64 = 4.0;
    pub const NORMAL_WINDOW: f64 = 12.0;

    /// The share of a call after which it is too late to set up the neighbourhood search.
    pub const LATEST_IMPROVEMENT: f64 = 0.8;

    /// The share of a call after which no missing table is begun, and that at which one is paused.
    pub const SHARES_FOR_NEEDED: [f64; 2] = [0.6, 0.75];

    /// Tables also leave the later stages the share that they took lately, and this much for guide
    /// paths. But they may always go on up to the least share.
    pub const GUIDE_PATH_SHARE: f64 = 0.1;
    pub const LEAST_TABLE_SHARE: f64 = 0.3;

    /// However late it is, this many robots with new tables get their guide paths, or one in 32.
    pub const FEWEST_GUIDE_PATHS: usize = 4;

    /// However late it is, this much work for each table in use goes to missing tables. With less, a
    /// large fleet on a small budget would stand still for lack of them.
    pub const ASSURED_WORK: u64 = 100;

    /// The same for a small fleet, which then still gets a table in one call on most floors.
    pub const LEAST_TABLE_WORK: u64 = 20_000;

    /// As [`SHARES_FOR_NEEDED`], for a table that only lacks the latest congestion costs.
    pub const SHARES_FOR_RENEWALS: [f64; 2] = [0.12, 0.3];

    /// Congestion costs are worked out again if that takes at most this share of the call's work
    /// and of the work that has gone into tables since the last time.
    pub const SHARE_FOR_CONGESTION: f64 = 0.05;

    /// A worker stops early after so many passes over the fleet that gain nothing.
    pub const FRUITLESS_PASSES: u32 = 120;

    /// The most robots that are planned again together.
    pub const LARGEST_GROUP: usize = 5;
}

/// How a fleet favours robots that have lost time, and rescues them.
pub(crate) mod fairness {
    /// The weight of a robot that has lost no time. It is more than 1 so that weights can grow
    /// smoothly.
    pub const BASE_WEIGHT: u32 = 16;

    /// A robot's delay counts once more each time that it has lost this many drives on its leg.
    pub const DRIVES_PER_WEIGHT: u64 = 34;

    /// A robot that has lost this many drives on its leg is overdue.
    pub const OVERDUE_DRIVES: u64 = 100;

    /// In PIBT's order, doubling the caller's priority counts as this many drives of age.
    pub const HEAD_START: u32 = 10;

    /// A leg that has taken this many times its length counts as lost time, however it is going.
    pub const LONGEST_LEG: u64 = 6;

    /// The share of all calls that rescues may take, and the most of one.
    pub const SHARE: f64 = 0.15;
    pub const MOST_SHARE: f64 = 0.4;

    /// A robot is rescued once it has lost this many drives, or will have by the end of the window,
    /// plus this many times the fleet's mean. Those drives are as long as the ones that it waits for.
    pub const STALL_DRIVES: u64 = 24;
    pub const STALL_RATIO: u64 = 8;

    /// But they count as at most this many typical ones, so that a rescue comes well before the alarm.
    pub const LONGEST_AWAITED_DRIVE: f64 = 2.0;

    /// The fleet's mean is over at least this many robots, or two that block each other would set the standard.
    pub const SMALLEST_CROWD: usize = 32;

    /// The mean does not count once nobody has been rescued for this many drives, or a jam that holds
    /// much of the fleet would last for ever. With a shorter pause, rescues would choke a crowd.
    pub const LONGEST_PAUSE: u64 = 100;

    /// The hops of a leg's first rescue. Each further one goes twice as far.
    pub const FIRST_REACH: usize = 6;

    /// How many robots near a stalled one give up their routes for its first rescue. Each that fails
    /// doubles this.
    pub const FIRST_NEIGHBOURS: usize = 12;
}

/// Clearing the way for one robot.
pub(crate) mod clearing {
    /// In moves, what each hop left to the traveller counts for, and each robot on them.
    pub const HOP_WEIGHT: usize = 8;
    pub const OBSTACLE_WEIGHT: usize = 16;

    /// The same for each earlier node with the traveller in the same place and as many in its way.
    pub const REPEAT_WEIGHT: usize = 4;

    /// Single moves of the other robots are tried as late as nodes that are this many moves dearer.
    pub const SINGLE_MOVE_PENALTY: usize = 32;

    /// The work of a first search. Each that fails is given more, up to the most, which bounds its memory.
    pub const FIRST_WORK: u64 = 100_000;
    pub const MOST_WORK: u64 = 25_000_000;
}

/// Who may go into dead ends, rooms and corridors, and where the others wait. Lengths are in drives.
pub(crate) mod admission {
    /// A corridor is a bottleneck if the way round it is longer than itself by more than this.
    pub const LONG_DETOUR: usize = 30;

    /// A bottleneck that is longer than this has a direction even if it has no room for queues.
    pub const LONG_CORRIDOR: usize = 20;

    /// A room admits robots to this share of its locations, or to all but this many times the
    /// square root of their number if that is more. A smaller part of the floor is no room.
    pub const ROOM_SHARE: f64 = 0.4;
    pub const ROOM_MARGIN: f64 = 1.0;
    pub const SMALLEST_ROOM: usize = 5;

    /// A robot asks for admission when its route ends this far from the entrance, or further by
    /// two for each robot in the queue.
    pub const NOTICE: usize = 3;

    /// The first robot of a queue waits this far from the entrance, and each further one a drive
    /// behind, up to the most.
    pub const STANDOFF: usize = 2;
    pub const MOST_STANDOFF: usize = 16;

    /// A corridor or zone keeps its direction for this long while robots wait on the other side.
    pub const BATCH: u32 = 15;

    /// That time goes with the ratio of the two queues within these limits, so that both wait alike.
    pub const BATCH_FACTORS: [f32; 2] = [0.5, 3.0];

    /// It gives the direction up sooner if the next robot is further behind the last than this.
    pub const GAP: u32 = 1;

    /// How many more robots are admitted to a corridor than it has locations. They keep it busy, and
    /// more would crowd its mouth.
    pub const PLATOON: usize = 3;

    /// In the queue of an entrance, waiting this long makes up for being one drive further away.
    pub const WAIT_PER_DRIVE: u32 = 2;

    /// A robot leaves the lanes if it would wait longer than the first of these, and comes back
    /// when it would wait less than the second.
    pub const LONG_WAIT: [u32; 2] = [40, 20];

    /// What each robot ahead in the queue of a room, lift or zone is taken to cost.
    pub const PASSAGE: u32 = 6;

    /// A waiting robot's time counts one part in this many of a working one's.
    pub const WAITING_DISCOUNT: u32 = 4;

    /// How many locations a robot looks through for a place that is out of the way.
    pub const NEARBY_LOCATIONS: usize = 2000;

    /// The work in one call after which no further search for a place is begun.
    pub const PLACE_WORK: u64 = 20_000;

    /// A robot that has found no place looks again after this long.
    pub const RETRY: u32 = 20;

    /// An idle robot that has not got to its place in this time stays where it is.
    pub const LONGEST_ERRAND: u32 = 200;
}

/// A fleet's congestion costs.
pub(crate) mod flows {
    /// The typical drives over which rates are averaged. With fewer, aisles would change direction too
    /// often.
    pub const MEMORY: f32 = 35.0;

    /// Vertex congestion: the drives that a location costs for each robot that enters it in a drive's
    /// time.
    pub const CROWDING: f32 = 0.6;

    /// The share of a lane's own traffic that is set against the oncoming, so that the majority wins.
    pub const MAJORITY: f32 = 0.6;

    /// A highway counts as taken by this share of the fleet's mean rate.
    pub const HIGHWAY: f32 = 0.4;
    pub const HIGHWAY_IN_SHORT_WINDOW: f32 = 1.5;

    /// The share of the congestion costs that is charged in the longest window.
    pub const SHARE_IN_LONG_WINDOW: f32 = 0.4;
}

/// A robot is advised no speed below this share of its lane's. It then halts instead.
pub(crate) const LEAST_ADVISED_SHARE: f64 = 0.1;

/// How a fleet learns by how much trips take longer than planned.
pub(crate) mod estimates {
    /// Each trip counts this much, so the last few dozen decide.
    pub const LEARNING_RATE: f64 = 0.1;

    /// A trip counts as off by at most this factor, so that a breakdown teaches little.
    pub const GREATEST_SURPRISE: f64 = 1.25;

    /// Expected times are never longer than this many times the planned ones, and never shorter than those.
    pub const SLOWEST_PACE: f64 = 3.0;
}
