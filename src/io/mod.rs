//! Files and streams: compression, encodings, record formats, sources and sinks.

pub(crate) mod corpus;
pub(crate) mod files;
pub(crate) mod lexicon;
pub(crate) mod settings;
