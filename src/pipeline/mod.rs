//! Staged actors over bounded channels.
