#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(lexicon) = qieci::fuzzing::lexicon(&qieci_fuzz::resealed(bytes)) {
        qieci_fuzz::check_cutting(qieci::Segmenter::builder().lexicon(lexicon));
    }
});
