//! Tests of adapt.
