#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = qieci::fuzzing::checkpoint(&qieci_fuzz::resealed(bytes));
});
