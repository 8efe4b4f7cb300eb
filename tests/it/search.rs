//! Search tokens, stop words, and dropped kinds.

use proptest::{prelude::*, test_runner::TestRunner};
use qieci::Segmenter;

use crate::support::{Scratch, corpus, seeded};

#[test]
fn inner_words_and_parts_come_too() {
    let scratch = Scratch::new();
    assert_eq!(scratch.qieci("cut --search", "自然科学"), "自然 自然科学 科学\n");
    assert_eq!(
        scratch.qieci("cut --search", "user_id li@a.cn 3.14"),
        "user user_id id li li@a.cn a cn 3.14\n"
    );
}

#[test]
fn offsets_never_go_backwards_no_span_repeats_and_no_token_is_missing() {
    let (plain, search) =
        (Segmenter::builder().build().unwrap(), Segmenter::builder().search(true).build().unwrap());
    let ordered = |text: String| {
        let tokens = search.cut(&text);
        prop_assert!(
            tokens.iter().map(|token| (token.range().start, token.range().end)).is_sorted_by(|a, b| a < b)
        );
        prop_assert!(plain.cut(&text).iter().all(|token| tokens.contains(token)));
        Ok(())
    };
    TestRunner::new(seeded(1000)).run(&corpus::any_text(), ordered).unwrap();
}

#[test]
fn stop_words_and_kinds_are_left_out_and_lines_stay_aligned() {
    let scratch = Scratch::new();
    scratch.write("stop.txt", "\u{FEFF}的\r\nthe\r\n我们\r\n");
    let output = scratch
        .qieci("cut --stopwords stop.txt --drop punctuation,url", "我們的历史，The http://a.cn\n的。\n好");
    assert_eq!(output, "历史\n\n好\n");
    scratch.refuses("cut --drop verbs", "", 2, &["choose from word"]);
}
