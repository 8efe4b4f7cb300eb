//! The segmenter as a Python class. No method holds the GIL while it cuts.

use std::{cell::Cell, num::NonZeroUsize, path::PathBuf};

use pyo3::{prelude::*, pybacked::PyBackedStr, types::PyList};

use super::{PlainWish, batch, exception, from_plain, strings};
use crate::{Buffer, Lexicon, Model, Result, Segmenter};

thread_local! {
    static BUFFER: Cell<Option<Box<Buffer>>> = const { Cell::new(None) };
}

/// The buffer is taken out meanwhile, since a finaliser that Python runs may cut text too.
fn with_buffer<T>(work: impl FnOnce(&mut Buffer) -> T) -> T {
    let mut buffer = BUFFER.take().unwrap_or_default();
    let result = work(&mut buffer);
    BUFFER.set(Some(buffer));
    result
}

/// The fields of `qieci._options.Options`.
#[derive(FromPyObject)]
struct Options {
    model: Option<PathBuf>,
    lexicons: Vec<PathBuf>,
    wishes: Vec<PlainWish>,
    decoder: Option<String>,
    rules: bool,
    search: bool,
}

impl Options {
    fn build(self) -> Result<Segmenter> {
        let model = self.model.map_or_else(Model::embedded, Model::open)?;
        let mut builder = Segmenter::builder().model(model).rules(self.rules).search(self.search);
        if let Some(name) = self.decoder {
            builder = builder.decoder(name.parse()?);
        }
        for path in self.lexicons {
            builder = builder.lexicon(Lexicon::open(path)?);
        }
        builder.wishes(self.wishes.into_iter().map(from_plain)).build()
    }
}

#[pyclass(frozen, module = "qieci._native")]
pub(super) struct Cutter(Segmenter);

#[pymethods]
impl Cutter {
    #[new]
    fn new(python: Python, options: Options) -> PyResult<Cutter> {
        python.detach(|| options.build()).map(Cutter).map_err(exception)
    }

    fn cut<'py>(&self, python: Python<'py>, text: &str) -> PyResult<Bound<'py, PyList>> {
        with_buffer(|buffer| {
            let tokens = python.detach(|| self.0.cut_with(text, buffer));
            strings::list(python, tokens.map(|token| token.text()))
        })
    }

    /// Offsets count code points, as Python's indices do.
    fn tokenize<'t>(&self, python: Python, text: &'t str) -> Vec<(&'t str, usize, usize, &'static str)> {
        let (mut counted, mut start) = (0, 0);
        let place = |token: crate::Token<'t>| {
            let byte = token.range().start;
            start += text[std::mem::replace(&mut counted, byte)..byte].chars().count();
            (token.text(), start, start + token.text().chars().count(), token.kind().name())
        };
        python.detach(|| with_buffer(|buffer| self.0.cut_with(text, buffer).map(place).collect()))
    }

    fn cut_batch<'py>(
        &self,
        python: Python<'py>,
        texts: Vec<PyBackedStr>,
        threads: Option<NonZeroUsize>,
    ) -> PyResult<Vec<Bound<'py, PyList>>> {
        let texts: Vec<&str> = texts.iter().map(|text| &**text).collect();
        let all = python.detach(|| batch::cut_all(&self.0, &texts, threads));
        all.into_iter().map(|tokens| strings::list(python, tokens.into_iter())).collect()
    }

    fn dictionary_words(&self, python: Python, text: &str) -> Vec<(usize, usize)> {
        python.detach(|| self.0.dictionary_words(text))
    }
}
