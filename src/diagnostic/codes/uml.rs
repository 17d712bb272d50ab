//! Codes 05xx: UML and pictures.

codes! {
    OLD_XMI = "E0501", "The file is XMI 1.x, which holds UML 1; only UML 2 is read.";
    BROKEN_MODEL = "E0502", "A UML model with `devs` code in it has a dangling reference or a transition without an end.";
    ENDLESS = "E0503", "A state machine contains itself, or its pseudostates form a loop.";
    NOT_XML_TEXT = "E0504", "A name holds a character that XML cannot hold.";
    DANGLING = "W0501", "A reference leads nowhere, or a transition lacks an end; what needs it was left out.";
    OTHER_FILE = "W0502", "A link leads into another file, which is never opened.";
    FOREIGN_CODE = "W0503", "A guard, action or time is in another language, and became a parameter or a port.";
    ILL_FORMED = "W0504", "UML gives part of the model no meaning; the message says how it was read.";
    CHOSEN_MAIN = "W0505", "The file has several top models, and one was taken as the main one.";
    KEPT_ATTRIBUTE = "W0506", "An enum or boolean variable stays an attribute and is not spelled out as UML states.";
    PLAIN_LAYOUT = "W0507", "A picture was set out in plain columns: it is too large for the layered layout, or the feature `layout` is off.";
}
