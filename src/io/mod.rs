//! Files and streams: compression, encodings, record formats, sources and sinks.

pub(crate) mod batch;
pub(crate) mod compression;
pub(crate) mod corpus;
mod encoding;
pub(crate) mod files;
pub(crate) mod format;
pub(crate) mod http;
pub(crate) mod input;
pub(crate) mod lexicon;
pub(crate) mod nats;
pub(crate) mod output;
pub(crate) mod paths;
mod runtime;
pub(crate) mod settings;
pub(crate) mod sink;
pub(crate) mod source;
mod stop;
pub(crate) mod user_dict;

pub(crate) use stop::Stop;
