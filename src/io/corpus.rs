//! Reads labelled corpora.

use std::path::Path;

use encoding_rs::Encoding;

use crate::{Result, text::Sentence};

/// How to read a labelled corpus.
#[derive(Clone, Debug, Default, clap::Args)]
pub(crate) struct CorpusOptions {
    /// The corpus's encoding [default: detected]
    #[arg(long, value_name = "NAME", value_parser = super::files::parse_encoding)]
    pub(crate) encoding: Option<&'static Encoding>,
}

/// The sentences of a corpus; blank lines are left out.
pub(crate) fn read_corpus(path: &Path, options: &CorpusOptions) -> Result<Vec<Sentence>> {
    let mut corpus = Vec::new();
    super::files::read_lines(path, options.encoding, |_, line| {
        corpus.extend(
            Some(Sentence::from_words(line.split_whitespace())).filter(|sentence| !sentence.text.is_empty()),
        );
        Ok(())
    })?;
    Ok(corpus)
}
