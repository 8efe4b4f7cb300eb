//! Rules: protection before decoding, repair after it.

use crate::text::Sentence;

/// What the repair rules learn from a model's corpus, as bytes for the model file to keep.
pub(crate) fn learn(_corpus: &[Sentence]) -> Vec<u8> {
    Vec::new()
}
