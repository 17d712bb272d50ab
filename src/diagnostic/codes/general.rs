//! Codes 00xx: files, formats and limits.

codes! {
    IO = "E0001", "A file cannot be read or written.";
    ENCODING = "E0002", "The bytes are not text in the declared or detected encoding.";
    UNKNOWN_FORMAT = "E0003", "The input is in no format that devsmith reads.";
    SYNTAX = "E0004", "The text does not follow its format's grammar.";
    LIMIT = "E0005", "The input passes one of the limits in [limits.md](limits.md).";
    WRONG_KIND = "E0006", "The command or target format does not apply to this kind of model.";
    VERSION = "E0007", "The file is in a format version that this release does not know.";
    TEMPLATE = "E0008", "A template cannot be rendered.";
    DENIED = "E0009", "There are warnings, and warnings are denied.";
    CONFINED = "E0010", "A model refers to a file outside the folder of `--confine`.";
    GUESSED_ENCODING = "W0001", "The file is not UTF-8 and names no encoding; it was read as Windows-1252.";
    DROPPED = "W0002", "The target format has no place for something in the model, which was left out.";
    RENAMED = "W0003", "A name is not legal in the target format and was changed.";
    UNUSED_OPTION = "W0004", "An option has no effect on this model.";
    EXTERNAL_DTD = "W0005", "An XML file names a DTD in another file, which is never opened.";
}
