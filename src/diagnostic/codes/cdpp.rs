//! Codes 04xx: CD++.

codes! {
    BAD_LINK = "E0401", "A link of a `.ma` file has no partner, or names a component or port that does not exist.";
    BAD_MACRO = "E0402", "A macro is not defined in any included file, or its definition has no end.";
    BAD_PARAMETER = "E0403", "A time or a number in a CD++ file is malformed or out of range.";
    BAD_COMPONENT = "E0404", "A component of a `.ma` file is malformed, has no section, or contains itself.";
    BAD_GRAPH = "E0405", "A DEVS graph uses a state, port, variable or function that it does not declare.";
    BEYOND_LIBRARY = "E0406", "The pnPlace and pnTrans library cannot express the net.";
    CELL_DEVS = "E0407", "The model has a Cell-DEVS space, which devsmith carries but does not run.";
    BAD_LOG = "E0408", "The file is not a CD++ message log of this net.";
    ODDITY = "W0401", "Something in a CD++ file has no effect, or probably not the one that was meant.";
    OWN_CLASS = "W0402", "A class has a stock name but other ports or parameters, so it was read as an `extern atomic`.";
    UNSAFE_LIBRARY = "W0403", "The pnPlace and pnTrans library is correct only under classic DEVS, with the places listed first.";
    COARSE_TIME = "W0404", "A time may be finer than the millisecond that CD++ counts in.";
}
