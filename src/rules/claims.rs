//! What the rules have settled about a batch, besides its gaps.

use std::ops::Range;

use crate::{
    lexicon::user::Matching,
    text::{Gap, Hits, TokenKind},
};

#[derive(Default)]
pub(crate) struct Claims {
    /// For each position inside a protected span, the kind of that span.
    pub(crate) kinds: Vec<Option<TokenKind>>,
    /// Spans that must not come out as one token.
    pub(crate) banned: Vec<Range<usize>>,
    pub(super) matching: Matching,
    pub(super) hits: Hits,
}

/// The gaps and kinds of a batch, as protection writes them.
pub(super) struct Lattice<'a> {
    pub(super) gaps: &'a mut [Gap],
    pub(super) kinds: &'a mut [Option<TokenKind>],
}

impl Lattice<'_> {
    /// Makes `span` one token.
    #[inline]
    pub(super) fn claim(&mut self, span: Range<usize>, kind: TokenKind) {
        for at in span.clone() {
            (self.gaps[at], self.kinds[at]) = (Gap::Join, Some(kind));
        }
        (self.gaps[span.start], self.gaps[span.end]) = (Gap::Cut, Gap::Cut);
    }

    /// Forbids cuts inside `span`, and leaves its edges to the model.
    #[inline]
    pub(super) fn glue(&mut self, span: Range<usize>) {
        self.gaps[span.start + 1..span.end].fill(Gap::Join);
    }

    /// The first claimed position in `span`, or its end.
    pub(super) fn unclaimed_until(&self, span: Range<usize>) -> usize {
        const BLOCK: usize = 32;
        let is_free =
            |block: &&[Option<TokenKind>]| block.iter().fold(true, |free, kind| free & kind.is_none());
        let skipped =
            span.start + BLOCK * self.kinds[span.clone()].chunks_exact(BLOCK).take_while(is_free).count();
        (skipped..span.end).find(|&at| self.kinds[at].is_some()).unwrap_or(span.end)
    }
}
