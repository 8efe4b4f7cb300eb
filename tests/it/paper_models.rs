//! Tests of paper_models.
