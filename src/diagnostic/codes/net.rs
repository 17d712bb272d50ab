//! Codes 03xx: Petri nets and their formats.

codes! {
    REPEATED_NODE = "E0301", "Two nodes of a net have the same id.";
    BAD_ARC = "E0302", "An arc names a node that does not exist, or does not join a place and a transition.";
    BAD_COUNT = "E0303", "A marking, weight or capacity is not a whole number in its range.";
    BAD_TIMING = "E0304", "A delay, rate, priority or choice weight is out of range or cannot be read.";
    NO_NET = "E0305", "The file holds no net, or only nets without a place or a transition.";
    BAD_REFERENCE = "E0306", "A reference node leads nowhere, to the wrong kind of node, or back to itself.";
    UNKNOWN_ARC_KIND = "E0307", "An arc is of a kind that devsmith does not know.";
    BAD_COLOUR = "E0308", "A sort or term of a coloured net is undeclared, ill-typed, infinite or not supported.";
    INEXPRESSIBLE = "E0309", "The target format cannot express the net without changing how it fires.";
    BAD_FORMULA = "E0320", "A formula of a net uses what it may not, or has no value.";
    UNBOUND = "E0321", "A parameter of a net needs a value.";
    BAD_POLICY = "E0322", "A net's order of priority has a cycle, or stands beside priority numbers.";
    FLUID = "E0340", "A net has fluid places or continuous transitions.";
    UNMODELLED = "W0301", "Something in the file affects behaviour, and was ignored or approximated.";
    SKIPPED_NET = "W0302", "A net of the file is empty or switched off, and was left out.";
    ENCODED = "W0303", "The target format lacks a feature of the net, which was written in another form.";
    ASSUMED_DIALECT = "W0310", "Two tools write this file and run it differently, and one was assumed.";
    LAST_BINDING = "W0340", "A template of a GreatSPN project has no `--set`, and takes its last value in the editor.";
}
