//! PNtalk.
