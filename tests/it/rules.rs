//! Protection and repair.

use qieci::{Rule, Segmenter, TokenKind, TokenKind::*};

use crate::support::{Scratch, cut_by};

/// Each token stands in braces in its sentence.
const PROTECTED: &[(Rule, TokenKind, &str)] = &[
    (Rule::Url, Url, "说明在{https://docs.example.org/a_(b)?q=1&r=%E5#s}，请看"),
    (Rule::Url, Url, "去({www.example.net})看看"),
    (Rule::Url, Url, "转发{http://t.example/aB3}//@小王:好"),
    (Rule::Url, Url, "打开{example.com/help}."),
    (Rule::Email, Email, "写信给{wang.fang+x@post.example.cn}。"),
    (Rule::Mention, Mention, "回复{@爱吃鱼的猫_88}:谢谢"),
    (Rule::EmoticonCode, Emoticon, "又下雨了{[摊手]}[泪]"),
    (Rule::Emoticon, Emoticon, "谢谢你{:-)}再见"),
    (Rule::Emoticon, Emoticon, "没办法{╮(╯▽╰)╭}算了"),
    (Rule::Grapheme, Emoji, "全家{👨‍👩‍👧}出门"),
    (Rule::Grapheme, Emoji, "🇫🇷{🇨🇳}🇯🇵"),
    (Rule::Grapheme, Emoji, "按{3️⃣}继续"),
    (Rule::Punctuation, Punctuation, "真的吗{？！？！}太好了"),
    (Rule::Number, Number, "共有{1,234,567.89}元"),
    (Rule::Datetime, Date, "于{2025-11-30T23:59:01.250+08:00}开始"),
    (Rule::Datetime, Time, "在{07:05:59,120}结束"),
    (Rule::Ip, Ip, "来自{172.16.254.3}:8080"),
    (Rule::Ip, Ip, "地址{2001:db8::ff00:42}不通"),
    (Rule::Version, Version, "升到{v2.10.0-rc.1}了"),
    (Rule::Uuid, Uuid, "请求{3f2b8c1e-9d4a-4e7b-a1c0-5b6d7e8f9a0b}失败"),
    (Rule::Identifier, Identifier, "字段{order_id_2}为空"),
    (Rule::Identifier, Word, "一杯{café}就好"),
    (Rule::Mimetic, Word, "好{嘤嘤嘤嘤嘤}我不行了"),
    (Rule::Kaomoji, Emoticon, "开心{ヽ(✿ﾟ▽ﾟ)ノ}放假"),
];

fn has_token(segmenter: &Segmenter, marked: &str, kind: TokenKind) -> bool {
    let (text, span) =
        (marked.replace(['{', '}'], ""), marked.find('{').unwrap()..marked.find('}').unwrap() - 1);
    segmenter.cut(&text).iter().any(|token| token.range() == span && token.kind() == kind)
}

#[test]
fn each_rule_keeps_its_tokens_whole_and_names_them() {
    let segmenter = Segmenter::builder().build().unwrap();
    let missed: Vec<_> =
        PROTECTED.iter().filter(|(_, kind, text)| !has_token(&segmenter, text, *kind)).collect();
    assert!(missed.is_empty(), "{missed:?}");
}

#[test]
fn each_rule_can_be_switched_off_alone() {
    for &(rule, ..) in PROTECTED {
        let segmenter = Segmenter::builder().disable_rule(rule).build().unwrap();
        let lost = PROTECTED.iter().filter(|(_, kind, text)| !has_token(&segmenter, text, *kind));
        let mut lost: Vec<_> = lost.map(|case| case.0).collect();
        lost.dedup();
        // A face is joined from pieces that the punctuation rule has parted from the words around them.
        lost.retain(|&other| (rule, other) != (Rule::Punctuation, Rule::Kaomoji));
        assert_eq!(lost, [rule]);
    }
}

#[test]
fn what_only_looks_like_a_protected_token_is_left_alone() {
    for (text, expected) in [
        ("#北京天气#不错", "#|北京|天气|#|不错"),
        ("[ERROR]连接失败", "[|ERROR|]|连接|失败"),
        ("注:(1)见下", "注|:|(|1|)|见|下"),
        ("<b>id=5|a", "<|b|>|id|=|5|||a"),
        ("root@db上", "root|@|db|上"),
        ("他说：“好。”", "他|说|：|“|好|。|”"),
    ] {
        assert_eq!(cut_by(Segmenter::builder(), text), expected);
    }
}

#[test]
fn numerals_are_split_from_quantifiers_as_the_corpus_does() {
    assert_eq!(cut_by(Segmenter::builder(), "两个人买了三张票"), "两|个|人|买|了|三|张|票");
    assert_eq!(cut_by(Segmenter::builder(), "2001年有一个人十分高兴"), "2001年|有|一个|人|十分|高兴");
}

#[test]
fn users_add_regexes_and_emoticons_and_switch_rules_off() {
    let scratch = Scratch::new();
    scratch.write("faces.txt", "<(好)>\n");
    assert_eq!(
        scratch.qieci(r"cut --protect 工单\d+号 --emoticons faces.txt", "见工单42号<(好)>"),
        "见 工单42号 <(好)>\n"
    );
    assert_eq!(scratch.qieci("cut --disable-rule mention,url", "@我们的"), "@ 我们 的\n");
    assert_eq!(scratch.qieci("cut --no-rules", "[我们]"), "[ 我们 ]\n");
    scratch.refuses("cut --protect (", "", 2, &["unclosed group"]);
    scratch.refuses("cut --disable-rule links", "", 2, &["choose from url"]);
}
