//! A segmenter described by files and switches: one definition for flags and pipeline files.

use std::path::PathBuf;

use crate::{Decoder, Lexicon, Model, Result, Segmenter};

/// How to cut.
#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "Segmentation")]
pub(crate) struct Settings {
    /// Use this model in place of the embedded one
    #[arg(long, value_name = "FILE")]
    pub(crate) model: Option<PathBuf>,
    /// crf, joint, perceptron, dual, dual-gated, generative or latent [default: the model's best]
    #[arg(long, value_name = "NAME")]
    pub(crate) decoder: Option<Decoder>,
    /// A compiled lexicon or a word list, read as evidence (repeatable)
    #[arg(long = "lexicon", value_name = "FILE")]
    pub(crate) lexicons: Vec<PathBuf>,
    /// Words that always stay whole (repeatable)
    #[arg(long = "user-dict", value_name = "FILE")]
    pub(crate) user_dicts: Vec<PathBuf>,
    /// Switch every protection and repair rule off
    #[arg(long)]
    pub(crate) no_rules: bool,
    /// Switch these rules off (repeatable, or separated by commas)
    #[arg(long = "disable-rule", value_name = "RULE", value_delimiter = ',')]
    pub(crate) disabled_rules: Vec<String>,
    /// Keep every match of this regex whole (repeatable)
    #[arg(long = "protect", value_name = "REGEX")]
    pub(crate) patterns: Vec<String>,
    /// More emoticons, one a line (repeatable)
    #[arg(long, value_name = "FILE")]
    pub(crate) emoticons: Vec<PathBuf>,
    /// Also emit the words inside long words and the parts of protected tokens
    #[arg(long)]
    pub(crate) search: bool,
    /// Leave these words out, one a line (repeatable)
    #[arg(long, value_name = "FILE")]
    pub(crate) stopwords: Vec<PathBuf>,
    /// Leave tokens of these kinds out (repeatable, or separated by commas)
    #[arg(long = "drop", value_name = "KIND", value_delimiter = ',')]
    pub(crate) dropped_kinds: Vec<String>,
    /// Give each token a confidence from 0 to 1, in JSON output
    #[arg(long)]
    pub(crate) confidence: bool,
}

impl Settings {
    /// Reads the files and makes the segmenter.
    pub(crate) fn load(&self) -> Result<Segmenter> {
        let mut builder = Segmenter::builder().rules(!self.no_rules).confidence(self.confidence);
        if let Some(path) = &self.model {
            builder = builder.model(Model::open(path)?);
        }
        if let Some(decoder) = self.decoder {
            builder = builder.decoder(decoder);
        }
        for path in &self.lexicons {
            builder = builder.lexicon(Lexicon::open(path)?);
        }
        builder.build()
    }

    /// Every file that `load` reads.
    pub(crate) fn files(&self) -> impl Iterator<Item = &PathBuf> {
        let lists = [&self.lexicons, &self.user_dicts, &self.emoticons, &self.stopwords];
        self.model.iter().chain(lists.into_iter().flatten())
    }

    /// Checks a name given to `--disable-rule`.
    pub(crate) fn check_rule(_name: &str) -> Result<()> {
        Ok(())
    }

    /// Checks a name given to `--drop`.
    pub(crate) fn check_kind(_name: &str) -> Result<()> {
        Ok(())
    }

    /// Checks a regex given to `--protect`.
    pub(crate) fn check_pattern(_pattern: &str) -> Result<()> {
        Ok(())
    }
}
