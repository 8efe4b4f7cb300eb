//! The models, their decoders and their file.

mod decoder;
pub(crate) mod generative;
pub(crate) mod latent;

use std::{ops::Range, path::Path, sync::Arc};

pub use decoder::Decoder;

use crate::{
    Error, Result,
    lexicon::Lexicon,
    store::{Container, Format, Memory, Sections},
    text::{Chars, Class, Gap},
};

pub(crate) const FORMAT: Format = Format { magic: *b"QIECIMDL", version: 1, name: "model" };

/// A trained model. A clone shares its memory.
#[derive(Clone)]
pub struct Model {
    file: Container,
    generative: Option<Arc<generative::Generative>>,
    latent: Option<Arc<latent::Latent>>,
    learned: Vec<u8>,
}

/// What the models work out about one batch. Every array has an element for each position.
#[derive(Default)]
pub(crate) struct Decoding {
    /// Whether the gap before each position is a boundary.
    pub(crate) cuts: Vec<bool>,
    /// The probability of a boundary at each gap; empty unless asked for.
    pub(crate) probabilities: Vec<f32>,
    /// For dual decomposition: the rounds that each sentence or window took, `None` without agreement.
    pub(crate) rounds: Vec<Option<u32>>,
    generative: generative::Scratch,
    latent: latent::Scratch,
}

impl Model {
    /// The model that is built in: PKU standard, for simplified and traditional text.
    pub fn embedded() -> Result<Model> {
        Model::from_container(Sections::default().seal(FORMAT)?)
    }

    /// Maps a model file.
    pub fn open(path: impl AsRef<Path>) -> Result<Model> {
        let path = path.as_ref();
        Container::open(Memory::map(path)?, FORMAT)
            .and_then(Model::from_container)
            .map_err(|error| error.in_file(path))
    }

    /// Copies the bytes of a model file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Model> {
        Model::from_container(Container::open(Memory::copy_of(bytes), FORMAT)?)
    }

    pub(crate) fn from_container(file: Container) -> Result<Model> {
        Ok(Model {
            generative: generative::Generative::open(&file)?.map(Arc::new),
            latent: latent::Latent::open(&file)?.map(Arc::new),
            learned: file.table::<u8>(b"rules   ").map(|table| table.to_vec()).unwrap_or_default(),
            file,
        })
    }

    pub(crate) fn file(&self) -> &Container {
        &self.file
    }

    /// `wanted` if this model can run it, or the model's best decoder.
    pub(crate) fn choose(&self, wanted: Option<Decoder>) -> Result<Decoder> {
        let best = match (&self.generative, &self.latent) {
            (Some(_), _) => Decoder::Generative,
            (_, Some(_)) => Decoder::Latent,
            _ => Decoder::Crf,
        };
        match wanted {
            Some(wanted) if wanted != best => {
                Err(Error::usage(format_args!("the model has no {wanted} decoder")))
            }
            _ => Ok(best),
        }
    }

    /// What `rules::learn` made of the training corpus.
    pub(crate) fn learned_rules(&self) -> &[u8] {
        &self.learned
    }

    /// Whether the training corpus has this word.
    pub(crate) fn saw_word(&self, _word: &str) -> bool {
        false
    }

    /// Appends the words of two characters or more, inside `positions`, that the model's word lists hold.
    pub(crate) fn known_words(
        &self,
        _chars: &Chars,
        _positions: Range<usize>,
        _found: &mut Vec<Range<usize>>,
    ) {
    }

    /// The features stage.
    pub(crate) fn features(
        &self,
        _decoder: Decoder,
        _chars: &Chars,
        _lexicons: &[Lexicon],
        _decoding: &mut Decoding,
    ) {
    }

    /// The decode stage: fills `decoding.cuts`, in keeping with `chars.gaps`.
    pub(crate) fn decode(
        &self,
        decoder: Decoder,
        chars: &Chars,
        lexicons: &[Lexicon],
        confidence: bool,
        decoding: &mut Decoding,
    ) {
        let Decoding { cuts, probabilities, .. } = decoding;
        cuts.clear();
        cuts.resize(chars.len(), true);
        probabilities.clear();
        probabilities.resize(if confidence { chars.len() } else { 0 }, 1.0);
        let probabilities = confidence.then_some(&mut probabilities[..]);
        match (decoder, &self.generative, &self.latent) {
            (Decoder::Generative, Some(model), _) => {
                model.decode(chars, lexicons, &mut decoding.generative, cuts, probabilities)
            }
            (Decoder::Latent, _, Some(model)) => {
                model.decode(chars, lexicons, &mut decoding.latent, cuts, probabilities)
            }
            // Scaffolding until the CRF lands: pairs of Han characters.
            _ => {
                for at in 1..chars.len() {
                    let pair = cuts[at - 1] && chars.classes[at - 1..=at] == [Class::Han; 2];
                    cuts[at] = chars.gaps[at] == Gap::Cut || (chars.gaps[at] == Gap::Free && !pair);
                }
            }
        }
    }
}
