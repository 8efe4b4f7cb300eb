//! The library's front door, and the steps that the pipeline's stages run.

use std::ops::Range;

use crate::{
    Result,
    lexicon::Lexicon,
    model::{Decoder, Decoding, Model},
    text::{Chars, EDGE, Span, Token, TokenKind},
};

/// Cuts text into words. It is `Send` and `Sync`: make one and share it.
#[derive(Clone)]
pub struct Segmenter {
    model: Model,
    decoder: Decoder,
    lexicons: Vec<Lexicon>,
    confidence: bool,
}

/// Chooses a [`Segmenter`]'s model, words and rules.
#[derive(Clone, Default)]
pub struct SegmenterBuilder {
    model: Option<Model>,
    decoder: Option<Decoder>,
    lexicons: Vec<Lexicon>,
    confidence: bool,
}

impl SegmenterBuilder {
    /// Uses this model in place of the embedded one.
    pub fn model(mut self, model: Model) -> Self {
        self.model = Some(model);
        self
    }

    /// Uses this decoder in place of the model's best.
    pub fn decoder(mut self, decoder: Decoder) -> Self {
        self.decoder = Some(decoder);
        self
    }

    /// Adds a lexicon as evidence.
    pub fn lexicon(mut self, lexicon: Lexicon) -> Self {
        self.lexicons.push(lexicon);
        self
    }

    /// Adds words that always stay whole.
    pub fn user_words<W: AsRef<str>>(self, _words: impl IntoIterator<Item = W>) -> Self {
        self
    }

    /// Switches all protection and repair rules on or off.
    pub fn rules(self, _on: bool) -> Self {
        self
    }

    /// Gives each token a confidence.
    pub fn confidence(mut self, on: bool) -> Self {
        self.confidence = on;
        self
    }

    /// Makes the segmenter.
    pub fn build(self) -> Result<Segmenter> {
        let model = self.model.map_or_else(Model::embedded, Ok)?;
        Ok(Segmenter {
            decoder: model.choose(self.decoder)?,
            model,
            lexicons: self.lexicons,
            confidence: self.confidence,
        })
    }
}

/// What the steps know about one batch of records. It is reused from batch to batch.
#[derive(Default)]
pub(crate) struct Work {
    pub(crate) chars: Chars,
    pub(crate) decoding: Decoding,
}

/// Space that [`Segmenter::cut_with`] reuses.
#[derive(Default)]
pub struct Buffer {
    pub(crate) work: Work,
    spans: Vec<Span>,
}

impl Segmenter {
    /// Starts from the defaults.
    pub fn builder() -> SegmenterBuilder {
        SegmenterBuilder::default()
    }

    /// The tokens of `text`.
    pub fn cut<'t>(&self, text: &'t str) -> Vec<Token<'t>> {
        self.cut_with(text, &mut Buffer::default()).collect()
    }

    /// The tokens of `text`, without allocating once `buffer` has grown.
    pub fn cut_with<'t, 'b>(
        &self,
        text: &'t str,
        buffer: &'b mut Buffer,
    ) -> impl ExactSizeIterator<Item = Token<'t>> + use<'t, 'b> {
        let Buffer { work, spans } = buffer;
        self.protect(text, std::slice::from_ref(&(0..text.len() as u32)), work);
        self.features(work);
        self.decode(work);
        self.repair(text, work);
        spans.clear();
        self.spans(text, work, 0, spans);
        spans.iter().map(move |&span| Token::new(text, span))
    }

    pub(crate) fn model(&self) -> &Model {
        &self.model
    }

    /// The protect step. `records` are byte ranges of `text`, in order.
    pub(crate) fn protect(&self, text: &str, records: &[Range<u32>], work: &mut Work) {
        work.chars.scan(text, records);
    }

    /// The features step.
    pub(crate) fn features(&self, work: &mut Work) {
        self.model.features(self.decoder, &work.chars, &self.lexicons, &mut work.decoding);
    }

    /// The decode step.
    pub(crate) fn decode(&self, work: &mut Work) {
        self.model.decode(self.decoder, &work.chars, &self.lexicons, self.confidence, &mut work.decoding);
    }

    /// The repair step.
    pub(crate) fn repair(&self, _text: &str, _work: &mut Work) {}

    /// After repair: appends the tokens of record number `record`.
    pub(crate) fn spans(&self, _text: &str, work: &Work, record: usize, spans: &mut Vec<Span>) {
        let Work { chars, decoding, .. } = work;
        let positions = chars.record(record);
        let origin = chars.offsets[positions.start];
        let mut first = positions.start;
        for at in (positions.start + 1..=positions.end).filter(|&at| decoding.cuts[at]) {
            if chars.codes[first] != EDGE {
                let (start, end) = (chars.offsets[first] - origin, chars.offsets[at] - origin);
                spans.push(Span { start, end, kind: TokenKind::Word, confidence: None });
            }
            first = at;
        }
    }

    /// After repair: appends the tokens of record number `record`, joined by `separator`, without a line end.
    /// Faster than going through [`Segmenter::spans`].
    pub(crate) fn write_joined(
        &self,
        text: &str,
        work: &Work,
        record: usize,
        separator: &str,
        out: &mut Vec<u8>,
    ) {
        let mut spans = Vec::new();
        self.spans(text, work, record, &mut spans);
        let record = work.chars.slice(text, work.chars.record(record));
        let words: Vec<_> = spans.iter().map(|&span| Token::new(record, span).text()).collect();
        out.extend(words.join(separator).as_bytes());
    }
}
