//! Codes 04xx: CD++.

codes! {}
