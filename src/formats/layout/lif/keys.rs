//! The keys that each object has in LIF 1.0 or in a draft of 2.0. Each is honoured, or is warned of
//! where it is read, or bears on neither safety nor routes.

pub(super) const ROOT: &[&str] = &["layouts", "origins", "metaInformation", "$schema"];

pub(super) const ORIGIN: &[&str] =
    &["originId", "layouts", "originDescription", "originDescriptor"];

pub(super) const LAYOUT: &[&str] = &[
    "layoutId",
    "layoutLevelId",
    "nodes",
    "edges",
    "stations",
    "layoutVersion",
    "layoutName",
    "layoutDescription",
    "layoutDescriptor",
];

pub(super) const NODE: &[&str] = &[
    "nodeId",
    "nodePosition",
    "vehicleTypeNodeProperties",
    "mapId",
    "mobileRobotTypeNodeProperties",
    "nodeName",
    "nodeDescription",
    "nodeDescriptor",
];

pub(super) const POSITION: &[&str] = &["x", "y"];

pub(super) const NODE_PROPERTIES: &[&str] = &[
    "vehicleTypeId",
    "theta",
    "actions",
    "vehicleTypeIds",
    "mobileRobotTypeIds",
    "mobileRobotTypes",
    "requiredActions",
    "feasibleActions",
    "forbiddenActionTypes",
    "loadRestriction",
    "allowedDeviationXY",
    "maximumAllowedDeviation",
];

pub(super) const EDGE: &[&str] = &[
    "edgeId",
    "startNodeId",
    "endNodeId",
    "vehicleTypeEdgeProperties",
    "mobileRobotTypeEdgeProperties",
    "edgeName",
    "edgeDescription",
    "edgeDescriptor",
];

pub(super) const EDGE_PROPERTIES: &[&str] = &[
    "vehicleTypeId",
    "rotationAllowed",
    "vehicleOrientation",
    "orientationType",
    "rotationAtStartNodeAllowed",
    "rotationAtEndNodeAllowed",
    "maxSpeed",
    "maxRotationSpeed",
    "minHeight",
    "maxHeight",
    "loadRestriction",
    "actions",
    "trajectory",
    "reentryAllowed",
    "vehicleTypeIds",
    "mobileRobotTypeIds",
    "mobileRobotTypes",
    "vehicleOrientations",
    "mobileRobotOrientations",
    "reachOrientationBeforeEntering",
    "maximumSpeed",
    "maximumRotationSpeed",
    "minimumLoadHandlingDeviceHeight",
    "maximumMobileRobotHeight",
    "requiredActions",
    "feasibleActions",
    "forbiddenActionTypes",
    "physicalLineGuidedProperty",
    "allowedDeviationXY",
    "corridor",
];

pub(super) const ROBOT_TYPE: &[&str] = &["manufacturer", "seriesName"];

pub(super) const LOAD_RESTRICTION: &[&str] = &["unloaded", "loaded", "loadSetNames"];

pub(super) const ACTION: &[&str] = &[
    "actionType",
    "requirementType",
    "required",
    "blockingType",
    "actionParameters",
    "actionDescription",
    "actionDescriptor",
];

pub(super) const TRAJECTORY: &[&str] = &["degree", "knotVector", "controlPoints"];

pub(super) const CONTROL_POINT: &[&str] = &["x", "y", "weight"];

pub(super) const LINE_GUIDANCE: &[&str] = &["direction", "length"];

pub(super) const STATION: &[&str] = &[
    "stationId",
    "interactionNodeIds",
    "stationName",
    "stationDescription",
    "stationDescriptor",
    "stationType",
    "stationHeight",
    "stationPosition",
];
