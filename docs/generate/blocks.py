"""Generated blocks in Markdown, between `<!-- generated: NAME -->` and `<!-- end -->`."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(<!-- generated: ([\w-]+) -->\n)(.*?)(<!-- end -->)", re.DOTALL)


def markdown(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    rule = ["---", *["--:"] * (len(headings) - 1)]
    return "".join(f"| {' | '.join(map(str, row))} |\n" for row in (headings, rule, *rows))


def current() -> dict[str, str]:
    texts = (page.read_text("utf-8") for page in PAGES)
    return {found[2]: found[3] for text in texts for found in BLOCK.finditer(text)}


def rewrite(blocks: Mapping[str, str]) -> None:
    for page in PAGES:
        text = page.read_text("utf-8")
        text = BLOCK.sub(lambda found: found[1] + blocks.get(found[2], found[3]) + found[4], text)
        page.write_text(text, "utf-8")
