"""Draws accuracy against speed."""

from collections.abc import Mapping
from pathlib import Path

# Where a label stands, in points from its dot, if not to the right of it.
BESIDE = {
    "qieci": (0, 9),
    "qieci general": (0, -16),
    "qieci crf": (20, -16),
    "qieci, two threads": (0, 9),
    "qieci, 4.1M lexicon": (-36, 9),
}


def draw(points: Mapping[str, tuple[float, float]], path: Path) -> None:
    import matplotlib
    from matplotlib.figure import Figure

    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "qieci", "font.family": "sans-serif"})
    figure = Figure(figsize=(7, 3.6), layout="tight")
    axes = figure.subplots()
    for name, point in points.items():
        axes.plot(*point, "o", color="#c2410c" if name.startswith("qieci") else "#475569")
        offset, alignment = BESIDE.get(name, (8, -3)), "center" if name in BESIDE else "left"
        axes.annotate(name, point, xytext=offset, textcoords="offset points", ha=alignment, fontsize=9)
    axes.set_xlabel("Speed, in multiples of jieba-rs (one thread unless stated)")
    axes.set_ylabel("Word F1 on the PKU test set")
    axes.margins(0.12)
    axes.set_xlim(left=0)
    axes.set_ylim(top=100)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, metadata={"Date": None, "Creator": None})
