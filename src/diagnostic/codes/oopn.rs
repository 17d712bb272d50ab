//! Codes 06xx: Object Oriented Petri Nets.

codes! {
    BAD_SUPERCLASS = "E0601", "A class's superclass is not defined, or the class inherits from itself.";
    NO_SUCH_PLACE = "E0602", "An arc names a place that neither its method nor its class has.";
    MALFORMED_CLASS = "E0603", "A class has something that PNtalk does not allow where it stands.";
    MAIN_CLASS = "W0601", "The model names no main class, or one that does not exist.";
    ODD_SPELLING = "W0602", "A curly quote was read as a backtick, or a space before a colon was passed over.";
    REDECLARED = "W0603", "A place, transition, method or port is declared twice; the last one counts.";
    NO_PARAMETER_PLACE = "W0604", "A method has no place for one of its parameters, or no place `return`.";
    WILL_FAIL = "W0605", "A variable is never bound, or a class or message is unknown: reaching it stops the run.";
    PORT_ACTION = "W0606", "A port has an action, or a negative predicate has outputs; they are never run.";
}
