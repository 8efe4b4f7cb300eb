#![no_main]

use std::sync::LazyLock;

use qieci::Segmenter;

static SEGMENTER: LazyLock<Segmenter> = LazyLock::new(|| Segmenter::builder().build().unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for line in String::from_utf8(qieci::fuzzing::sgml(&SEGMENTER, bytes)).unwrap().lines() {
        serde_json::from_str::<serde_json::Value>(line).unwrap();
    }
});
