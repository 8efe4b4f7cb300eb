//! Words that users force.
