//! Word files are reloaded while a job runs.

use rustix::process::Signal;

use crate::{
    http::Server,
    support::{Scratch, wait_until},
};

#[test]
fn a_changed_dictionary_takes_effect_and_a_bad_one_keeps_the_old() {
    let scratch = Scratch::new();
    scratch.write("user.txt", "北京\n");
    let mut server = Server::start(&scratch, "--user-dict user.txt");
    assert_eq!(server.ask("POST /cut", "我们在学习").1, "我们 在 学习\n");
    scratch.write("user.txt", "们在\n");
    wait_until("the new word", || server.ask("POST /cut", "我们在学习").1 == "我 们在 学习\n");
    scratch.write("user.txt", "长".repeat(300));
    assert!(server.job.logged("keeping the old word files: ").starts_with("user.txt: line 1"));
    assert_eq!(server.ask("POST /cut", "我们在学习").1, "我 们在 学习\n");
    server.job.terminate();
}

#[test]
fn a_lexicon_may_be_written_over_and_sighup_reloads() {
    let scratch = Scratch::new();
    scratch.qieci("lexicon build - -o words.lex", "北京\n");
    let mut server = Server::start(&scratch, "--lexicon words.lex");
    server.job.signal(Signal::HUP);
    server.job.logged("reloaded");
    scratch.write("words.lex", b"\x89QCLEX\0\n");
    server.job.logged("the lexicon is damaged");
    let has_word = || server.ask("POST /cut", "服用替加环素").1.contains("替加环素");
    assert!(!has_word());
    scratch.qieci("lexicon build - -o words.lex", "替加环素\n");
    wait_until("the new lexicon", has_word);
}
