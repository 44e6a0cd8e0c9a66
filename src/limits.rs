//! The largest inputs accepted. Anything larger is refused before memory is set aside for it.

/// Locations of a graph, or cells of a grid, free or blocked.
pub const MAX_LOCATIONS: usize = 1 << 24;
/// Directed edges of a map.
pub const MAX_EDGES: usize = 1 << 26;
/// Agents of an instance or a plan.
pub const MAX_AGENTS: usize = 100_000;
/// Visits of a plan, over all its paths.
pub const MAX_VISITS: usize = 1 << 28;
/// Worker threads of one call.
pub const MAX_THREADS: usize = 256;
/// Bytes of a file that is read.
pub const MAX_FILE_BYTES: u64 = 1 << 30;
/// Levels of lists and mappings in a YAML file.
pub const MAX_YAML_DEPTH: usize = 64;
/// What the aliases of a YAML file stand for, all together: one for each value and each byte of text.
pub const MAX_YAML_ALIASED: usize = 1 << 24;
/// Characters of one item of a YAML file, such as a name or a bracket within a list.
pub const MAX_YAML_LOOKAHEAD: usize = 1 << 22;
/// Robot models of a map.
pub const MAX_MODELS: usize = 64;
/// The overlaps, zones and edge conflicts that one location or move is part of.
pub const MAX_OVERLAPS: usize = 1024;
/// Moves and turns in one pass through locations where nobody may stop.
pub const MAX_PASSAGE: usize = 256;
/// Stops of one job.
pub const MAX_STOPS: usize = 10_000;
/// The priority of a job.
pub const MAX_PRIORITY: u32 = 1000;
/// Finished stops of one robot whose states a fleet remembers.
pub const MAX_FINISHED_STOPS: usize = 64;
/// Bytes of a layout file.
pub const MAX_LAYOUT_BYTES: u64 = 1 << 28;
/// Nodes of a layout, or cells laid over an occupancy map.
pub const MAX_NODES: usize = 1 << 21;
/// Bytes that it is estimated to take to compile the cells over an occupancy map.
pub const MAX_GRID_BYTES: u64 = 3_500_000_000;
/// Lanes of a layout, and the points of all their curves and envelopes.
pub const MAX_LANES: usize = 1 << 23;
/// Metres from the origin of a layout, along either axis.
pub const MAX_METRES: f64 = 1e7;
/// Nodes and lanes, counted for each model, that a robot on one node or lane could touch others on.
pub const MAX_NEIGHBOURS: usize = 4096;
/// The steps that the search for overlaps may take: so many, and more for each piece of a footprint.
/// A real layout needs a small part of that, and a tangle must not take hours.
pub(crate) const BASE_SEARCH_EFFORT: usize = 1 << 24;
pub(crate) const SEARCH_EFFORT_PER_PIECE: usize = 1024;
/// Levels of elements in an XML file.
pub const MAX_XML_DEPTH: usize = 64;
/// Attributes of one element of an XML file.
pub const MAX_XML_ATTRIBUTES: usize = 256;
/// Pixels of the image of an occupancy map.
pub const MAX_PIXELS: u64 = 1 << 26;
/// Bytes of the id of a node or a lane in a layout file.
pub const MAX_NAME_BYTES: usize = 1024;
/// Metres from the `x` and `y` of a stops file to the node of a layout that they name.
pub const MAX_METRES_FROM_NODE: f64 = 0.25;
/// Locations of a stops file in all its different lists of alternatives, and in each robot's
/// parking places.
pub const MAX_LISTED_LOCATIONS: usize = 1 << 26;

/// The parts into which one lane is cut for a model that reports its progress or halts within lanes.
/// A longer lane gets longer parts than the model's spacing.
pub const MAX_LANE_PARTS: usize = 64;

/// The gentlest acceleration or braking, in metres a second squared.
pub(crate) const LEAST_ACCELERATION: f64 = 0.001;

/// The bytes of a VDA 5050 message that is read, and of the parameters of one action.
pub const MAX_MESSAGE_BYTES: usize = 1 << 20;
