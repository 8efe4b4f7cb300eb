//! Makes Python strings of tokens. Making one costs as much as cutting it did, so short ones are kept.

use std::sync::Mutex;

use pyo3::{
    prelude::*,
    types::{PyList, PyString},
};

use crate::text::mix;

const SLOTS: usize = 1 << 15;

type Slot = Option<(u64, Py<PyString>)>;

static KEPT: Mutex<Vec<Slot>> = Mutex::new(Vec::new());

/// A token of up to seven bytes, with its length.
fn key(token: &str) -> Option<u64> {
    (token.len() < 8).then(|| token.bytes().fold(token.len() as u64, |key, byte| key << 8 | u64::from(byte)))
}

pub(super) fn list<'py, 't>(
    python: Python<'py>,
    tokens: impl ExactSizeIterator<Item = &'t str>,
) -> PyResult<Bound<'py, PyList>> {
    // Never waits: the holder may be a thread that a fork left behind.
    let Ok(mut kept) = KEPT.try_lock() else { return PyList::new(python, tokens) };
    kept.resize_with(SLOTS, || None);
    let string = |token: &str| {
        let Some(key) = key(token) else { return PyString::new(python, token) };
        match &mut kept[mix(key) as usize % SLOTS] {
            Some((held, string)) if *held == key => string.bind(python).clone(),
            slot => slot.insert((key, PyString::new(python, token).unbind())).1.bind(python).clone(),
        }
    };
    PyList::new(python, tokens.map(string))
}
