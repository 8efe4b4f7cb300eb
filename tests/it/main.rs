//! Tests of the command and the library as users meet them.
#![allow(dead_code)]

mod support;

mod adapt;
mod corpus_jobs;
mod cut;
mod eval;
mod lexicon;
mod library;
mod paper_models;
mod rules;
mod shell;
mod streams;
mod train;
mod user_words;
