//! Tests of user_words.
