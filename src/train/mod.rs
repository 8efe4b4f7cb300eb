//! Training.

mod generative;
mod latent;

use crate::{
    Result,
    lexicon::Lexicon,
    model::{Decoder, FORMAT, Model},
    rules,
    store::Sections,
    text::Sentence,
};

/// What to train on.
pub(crate) struct Task<'a> {
    pub(crate) corpus: &'a [Sentence],
    /// Lexicons that the model learns to use when given, and to do without.
    pub(crate) lexicons: &'a [Lexicon],
    pub(crate) seed: u64,
    /// Passes over the corpus, if not the trainer's own number.
    pub(crate) epochs: Option<usize>,
    /// Hears of each finished pass: the model's name, passes done, passes in all, mean loss.
    pub(crate) progress: &'a (dyn Fn(&str, usize, usize, f64) + Sync),
}

/// Trains all that `decoder` needs.
pub(crate) fn train(task: &Task, decoder: Decoder) -> Result<Model> {
    let mut sections = Sections::default();
    sections.put_bytes(b"rules   ", rules::learn(task.corpus));
    match decoder {
        Decoder::Generative => generative::train(task, &mut sections)?,
        Decoder::Latent => latent::train(task, &mut sections)?,
        _ => {}
    }
    Model::from_container(sections.seal(FORMAT)?)
}
