//! Tests of corpus_jobs.
