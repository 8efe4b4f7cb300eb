//! Tokens and their kinds.

use std::ops::Range;

/// What a token is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TokenKind {
    /// A word that the model found.
    Word,
}

impl TokenKind {
    /// The kind's name, as in JSON output.
    pub fn name(self) -> &'static str {
        "word"
    }
}

/// A token as a range of bytes, counted from the start of its record.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Span {
    pub(crate) start: u32,
    pub(crate) end: u32,
    pub(crate) kind: TokenKind,
    /// From 0 to 1, when it was asked for.
    pub(crate) confidence: Option<f32>,
}

/// A span of the input that is one word, or one other unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Token<'t> {
    text: &'t str,
    span: Span,
}

impl<'t> Token<'t> {
    pub(crate) fn new(record: &'t str, span: Span) -> Token<'t> {
        Token { text: &record[span.start as usize..span.end as usize], span }
    }

    /// The token's text, borrowed from the input.
    pub fn text(&self) -> &'t str {
        self.text
    }

    /// Where the token stands in the input, in bytes.
    pub fn range(&self) -> Range<usize> {
        self.span.start as usize..self.span.end as usize
    }

    /// What the token is.
    pub fn kind(&self) -> TokenKind {
        self.span.kind
    }

    /// How sure the model is of this token, from 0 to 1, if the segmenter was built to say.
    pub fn confidence(&self) -> Option<f32> {
        self.span.confidence
    }
}
