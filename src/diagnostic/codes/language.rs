//! Codes 01xx: names, types and couplings of DEVS models. Codes 02xx: building and running them.

codes! {
    UNKNOWN_NAME = "E0101", "A name is not defined where it is used, or stands for another sort of thing.";
    REPEATED = "E0102", "Something is defined or given twice.";
    MISMATCH = "E0103", "A value has the wrong type, or its type cannot be told.";
    ARGUMENTS = "E0104", "An argument is missing, unknown or one too many.";
    MISPLACED = "E0105", "A statement, a random draw, `now`, `elapsed` or `remaining` is used where it has no meaning.";
    READ_ONLY = "E0106", "A statement changes something that is not a state variable or a `let`.";
    COUPLING = "E0107", "A port is used against its direction, or an array without an index.";
    CYCLE = "E0108", "A record, a function or an import depends on itself.";
    NO_MAIN = "E0109", "There is no main model, or it cannot be told which one is meant.";
    NO_RESULT = "E0110", "A function can end without a result.";
    UNREACHABLE_RULE = "W0101", "A rule can never run, since an earlier one has no guard.";
    MIXED_SEMANTICS = "W0102", "A model runs under other semantics than those it was written for.";
    ENDLESS_DATE = "W0103", "An `at` rule changes nothing that its date or its guard reads, so it would run for ever at that date.";

    FAULT = "E0201", "A rule or a coupling could not be carried out: an overflow, an index out of range, a negative time advance, a failed `assert`.";
    ZERO_TIME_LOOP = "E0202", "The model keeps making transitions without letting time pass.";
    EVENT = "E0203", "An input event cannot be read or delivered.";
    USAGE = "E0204", "An option is malformed or does not fit the model.";
    EXTERN = "E0205", "The model has an `extern atomic`, whose behaviour only generated code can be given.";
    RUN_CUT = "W0201", "A run with no bound was stopped while the model was still active.";
}
