//! Codes 03xx: Petri nets and their formats.

codes! {
    REPEATED_NODE = "E0301", "Two nodes of a net have the same id.";
    BAD_ARC = "E0302", "An arc names a node that does not exist, or does not join a place and a transition.";
    BAD_COUNT = "E0303", "A marking, weight or capacity is not a whole number in its range.";
    BAD_TIMING = "E0304", "A delay, rate, priority or choice weight is out of range or cannot be read.";
}
