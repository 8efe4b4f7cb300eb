"""Compares search tokens with jieba's, alone and in Tantivy, and rewrites the tables of docs/search.md."""

from __future__ import annotations

import statistics
from collections import defaultdict
from pathlib import Path

from common import MEGABYTE, PEERS, QIECI, ROOT, WORK, Command, Data, alternate, build, machine, main, output, table

IN_TANTIVY = ROOT / "benches" / "tantivy"
CUT: Command = [QIECI, "cut", "--standard", "general", "--threads", "1"]
# The plain command, and what it is given for queries.
MODES: dict[str, tuple[Command, list[str]]] = {
    "jieba-rs": ([PEERS / "jieba"], []),
    "qieci, with `--query`": (CUT, ["--query"]),
    "qieci, with plain queries": (CUT, []),
}


def cut(command: Command, lines: list[str]) -> list[list[str]]:
    path = WORK / "lines.txt"
    path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
    return [line.split() for line in output([*command, path]).lower().split("\n")[:-1]]


def retrieval(papers: Path, plain: Command, query_flags: list[str]) -> list[str]:
    """Recall, precision, and index tokens for each plain token."""
    rows = [line.split("\t") for line in papers.read_text(encoding="utf-8").split("\n")[:-1]]
    texts = [row[0] for row in rows]
    queries = [
        (paper, keyword)
        for paper, (text, *keywords) in enumerate(rows)
        for keyword in sorted({keyword.lower() for keyword in keywords if keyword.strip() and keyword in text})
    ]
    indexed, holders = cut([*plain, "--search"], texts), defaultdict(set)
    for paper, terms in enumerate(indexed):
        for term in terms:
            holders[term].add(paper)
    found, right = [], []
    for (paper, keyword), terms in zip(queries, cut([*plain, *query_flags], [keyword for _, keyword in queries])):
        hits = set.intersection(*(holders[term] for term in terms))
        found.append(paper in hits)
        if hits:
            right.append(statistics.mean(keyword in texts[hit].lower() for hit in hits))
    growth = sum(map(len, indexed)) / sum(map(len, cut(plain, texts)))
    return [f"{100 * statistics.mean(found):.1f}", f"{100 * statistics.mean(right):.1f}", f"{growth:.2f}"]


def tokens(data: Data) -> str:
    build(ROOT / "benches" / "peers", "--example", "jieba")
    mix, papers = data.mix(), data.file("keywords/papers.dev.tsv")
    times = alternate({str(plain): [*plain, "--search", mix] for plain, _ in MODES.values()}, data.rounds)
    rows = [
        [name, *retrieval(papers, plain, flags), f"{mix.stat().st_size / MEGABYTE / times.median(str(plain)):.0f}"]
        for name, (plain, flags) in MODES.items()
    ]
    return f"{table(['', 'Recall', 'Precision', 'Tokens for each plain one', 'MB/s'], rows)}\n\nOn {machine()}."


def tantivy(data: Data) -> str:
    build(IN_TANTIVY, "--features", "jieba", "--example", "index")
    program = IN_TANTIVY / "target" / "release" / "examples" / "index"
    commands: dict[str, Command] = {
        "tantivy-jieba": [program, "jieba", data.mix()],
        "qieci": [program, "qieci", data.mix()],
    }
    times = alternate(commands, data.rounds)
    rows = [[name, times.median(name), times.speedup(name, "tantivy-jieba")] for name in commands]
    return table(["Tokenizer", "Seconds", "Speed-up"], rows)


if __name__ == "__main__":
    main(__doc__, "search.md", [tokens, tantivy])
