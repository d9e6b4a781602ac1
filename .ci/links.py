"""Checks that each link in the Markdown pages leads to a file, and to a heading there. Run it from the root."""

import re
import sys
from pathlib import Path


def prose(page: Path) -> str:
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL | re.MULTILINE)


def anchors(page: Path) -> set[str]:
    headings = re.findall(r"^#+ (.*)", prose(page), flags=re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(page: Path, link: str) -> bool:
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors(target))


def main() -> int:
    pages = [Path("README.md"), *Path("docs").rglob("*.md"), *Path("results").rglob("*.md")]
    broken = [
        f"{page}: {link} leads nowhere"
        for page in pages
        for link in re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page)))
        if "://" not in link and not leads_somewhere(page, link)
    ]
    print("\n".join(broken) or f"the links of {len(pages)} pages are fine")
    return int(bool(broken))


if __name__ == "__main__":
    sys.exit(main())
