//! The `cdpp` trace.
