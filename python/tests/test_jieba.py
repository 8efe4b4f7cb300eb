import importlib
import io
import pickle

import pytest
import qieci.jieba as jieba


def test_white_space_is_kept_as_tokens():
    text, expected = " 学习历史  好\r\n", [" ", "学习", "历史", " ", " ", "好", "\r\n"]
    assert next(jieba.cut(text)) == " "
    assert list(jieba.cut(sentence=text, cut_all=False, HMM=False)) == expected
    assert jieba.lcut(text) == jieba.lcut(text.encode()) == jieba.lcut(text.encode("gbk")) == expected
    assert jieba.lcut("") == []
    assert list(jieba.tokenize("𠮷 历史")) == [("𠮷", 0, 1), (" ", 1, 2), ("历史", 2, 4)]


def test_search_mode_gives_the_parts_before_the_word():
    assert jieba.lcut_for_search("去 图书馆") == list(jieba.cut_for_search("去 图书馆"))
    assert jieba.lcut_for_search("去 图书馆") == ["去", " ", "图书", "图书馆"]
    assert list(jieba.tokenize("自然科学", mode="search")) == [("自然", 0, 2), ("科学", 2, 4), ("自然科学", 0, 4)]


def test_full_mode_gives_overlapping_words():
    assert jieba.lcut("我研究生命", cut_all=True) == ["我", "研究", "研究生", "生命"]


def test_words_are_added_and_deleted_in_one_tokenizer_alone():
    own = jieba.Tokenizer()
    own.add_word("们在", freq=3, tag="n")
    assert own.lcut("我们在") == pickle.loads(pickle.dumps(own)).lcut("我们在") == ["我", "们在"]
    assert jieba.lcut("我们在") == ["我们", "在"]
    own.del_word("们在")
    own.del_word("大学生")
    own.suggest_freq(("图书", "馆"), tune=True)
    assert own.lcut("我们在大学生和图书馆") == ["我们", "在", "大", "学生", "和", "图书", "馆"]


def test_a_user_dictionary_is_a_path_or_an_open_file(word_files):
    for source in [word_files[0], str(word_files[0]), io.StringIO("们在\n\n"), io.BytesIO("\ufeff们在 3\r\n".encode())]:
        own = jieba.Tokenizer()
        own.load_userdict(source)
        assert own.lcut("我们在") == ["我", "们在"]
    with pytest.raises(ValueError, match="line 2"):
        own.load_userdict(io.StringIO("好\n" + "长" * 300))


def test_what_is_not_offered_says_so():
    for attempt in [lambda: jieba.posseg, lambda: importlib.import_module("qieci.jieba.posseg")]:
        with pytest.raises(ImportError, match="no part-of-speech tags"):
            attempt()
    with pytest.raises(ImportError, match="no keyword extraction"):
        from qieci.jieba import analyse  # noqa: F401
