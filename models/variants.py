"""Write src/text/variants.txt, the traditional-to-simplified character table, from OpenCC's tables.

Stored models and lexicons hold folded text, so a changed table needs new format versions for both.
"""

from pathlib import Path

from sources import OPENCC

TARGET = Path(__file__).resolve().parent.parent / "src" / "text" / "variants.txt"


def table(name: str) -> dict[str, list[str]]:
    rows = (line.split() for line in OPENCC.read(f"opencc/dictionary/{name}.txt").splitlines())
    return {row[0]: row[1:] for row in rows}


def main() -> None:
    fold = {old: new[0] for old, new in table("TSCharacters").items() if old != new[0]}
    simplified = set(table("STCharacters"))
    for region in ("TWVariants", "HKVariants"):
        for standard, regional in table(region).items():
            for variant in regional:
                if variant not in fold and variant not in simplified and fold.get(standard) != variant:
                    fold[variant] = standard
    # Taiwan writes the particle 着 as 著, which the tables leave alone since 著名 keeps it.
    fold["著"] = "着"

    def final(char: str) -> str:
        seen = set()
        while char in fold and char not in seen:
            seen.add(char)
            char = fold[char]
        return min(seen) if char in seen else char

    # Look-up codes are 16 bits wide, so only pairs inside the Basic Multilingual Plane fold.
    pairs = sorted(old + final(old) for old in fold if old != final(old) and max(old, final(old)) <= "\uffff")
    rows = (" ".join(pairs[at : at + 20]) for at in range(0, len(pairs), 20))
    header = "# Variant and simplified character pairs, from OpenCC (Apache-2.0). Made by models/variants.py."
    TARGET.write_text("\n".join([header, *rows]) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
