//! Scores a segmenter against a gold corpus.
