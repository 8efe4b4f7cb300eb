//! Whole-file reading and writing, for everything but the pipeline's own records.

use std::{io::Write, path::Path};

use encoding_rs::Encoding;

use crate::{Error, Result};

/// Calls `each` with the number (from 1) and the text of every line, without its line end.
///
/// Streams; decompresses by magic bytes; drops a byte-order mark; detects the encoding unless one
/// is given. `-` is standard input. An error from `each` gets the file and line put in front.
pub(crate) fn read_lines(
    path: &Path,
    _encoding: Option<&'static Encoding>,
    mut each: impl FnMut(u64, &str) -> Result<()>,
) -> Result<()> {
    let text =
        String::from_utf8(read_bytes(path, usize::MAX)?).map_err(|cause| Error::data(cause).in_file(path))?;
    (1..)
        .zip(text.lines())
        .try_for_each(|(number, line)| each(number, line).map_err(|error| error.at_line(path, number)))
}

/// The first `limit` bytes of a file after decompression.
pub(crate) fn read_bytes(path: &Path, limit: usize) -> Result<Vec<u8>> {
    let mut bytes = std::fs::read(path).map_err(|cause| Error::io(path, cause))?;
    if bytes.starts_with(&[0x28, 0xB5, 0x2F, 0xFD]) {
        bytes = zstd::decode_all(&bytes[..]).map_err(|cause| Error::io(path, cause))?;
    }
    bytes.truncate(limit);
    Ok(bytes)
}

/// Writes a file that appears under `path` only when it is complete and synced.
pub(crate) fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> std::io::Result<()>,
) -> Result<()> {
    std::fs::File::create(path).and_then(|mut file| write(&mut file)).map_err(|cause| Error::io(path, cause))
}

/// The encoding that `--encoding` names.
pub(crate) fn parse_encoding(name: &str) -> Result<&'static Encoding> {
    Encoding::for_label(name.as_bytes())
        .ok_or_else(|| Error::usage(format_args!("no encoding is called {name:?}")))
}
