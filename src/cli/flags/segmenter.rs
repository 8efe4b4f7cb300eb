//! How to cut.

use std::path::PathBuf;

use crate::{Decoder, Rule, Standard, TokenKind, job::SegmenterConfig};

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Segmentation")]
pub(in crate::cli) struct SegmenterFlags {
    /// general keeps names whole; pku parts surname and given name [default: QIECI_STANDARD, else pku]
    #[arg(long, value_name = "NAME")]
    standard: Option<Standard>,
    /// Use this model in place of the embedded one
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// crf, joint, perceptron, dual, dual-gated, generative or latent [default: the model's best]
    #[arg(long, value_name = "NAME")]
    decoder: Option<Decoder>,
    /// A compiled lexicon or a word list, read as evidence (repeatable)
    #[arg(long = "lexicon", value_name = "FILE")]
    lexicons: Vec<PathBuf>,
    /// Words that always stay whole (repeatable)
    #[arg(long = "user-dict", value_name = "FILE")]
    user_dicts: Vec<PathBuf>,
    /// Switch every protection and repair rule off
    #[arg(long)]
    no_rules: bool,
    /// Switch these rules off (repeatable, or separated by commas)
    #[arg(long = "disable-rule", value_name = "RULE", value_delimiter = ',')]
    disabled_rules: Vec<Rule>,
    /// Keep every match of this regex whole (repeatable)
    #[arg(long = "protect", value_name = "REGEX")]
    patterns: Vec<String>,
    /// More emoticons, one a line (repeatable)
    #[arg(long, value_name = "FILE")]
    emoticons: Vec<PathBuf>,
    /// Also emit the words inside long words and the parts of protected tokens
    #[arg(long)]
    search: bool,
    /// Cut queries for an index of --search tokens: keep known terms whole
    #[arg(long, conflicts_with = "search")]
    query: bool,
    /// Leave these words out, one a line (repeatable)
    #[arg(long, value_name = "FILE")]
    stopwords: Vec<PathBuf>,
    /// Leave tokens of these kinds out (repeatable, or separated by commas)
    #[arg(long = "drop", value_name = "KIND", value_delimiter = ',')]
    dropped_kinds: Vec<TokenKind>,
    /// Give each token a confidence from 0 to 1, in JSON output
    #[arg(long)]
    confidence: bool,
    /// Give each token its part of speech: word/tag in text, "pos" in JSON, XPOS in CoNLL-U
    #[arg(long)]
    pos: bool,
    /// Keep only tokens with these tags; n* is all that start with n (repeatable, or separated by commas)
    #[arg(long = "keep-pos", value_name = "TAGS", value_delimiter = ',')]
    kept_tags: Vec<String>,
}

impl SegmenterFlags {
    pub(in crate::cli) fn into_options(self) -> SegmenterConfig {
        SegmenterConfig {
            standard: self.standard,
            model: self.model,
            decoder: self.decoder,
            lexicons: self.lexicons,
            user_dicts: self.user_dicts,
            no_rules: self.no_rules,
            disabled_rules: self.disabled_rules,
            patterns: self.patterns,
            emoticons: self.emoticons,
            search: self.search,
            query: self.query,
            stopwords: self.stopwords,
            dropped_kinds: self.dropped_kinds,
            confidence: self.confidence,
            pos: self.pos,
            kept_tags: self.kept_tags,
            keywords: None,
            text_encoding: None,
        }
    }
}
