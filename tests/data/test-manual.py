"""The manual's links lead somewhere, and nothing in docs/ is out of its reach."""

import re
from pathlib import Path

import tap

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def prose(page):
    return re.sub(r"(?s)```.*?```", "", page.read_text("utf-8"))


def links():
    """Yields each page, a file that it links to, and the heading there or ""."""
    for page in PAGES:
        for target in re.findall(r"\]\((?!https?:)(.*?)\)", re.sub("`.*?`", "", prose(page))):
            name, _, heading = target.partition("#")
            yield page, (page.parent / name).resolve() if name else page, heading


def headings(page):
    titles = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


def test_links_lead_somewhere():
    broken = [f"{page.name}: {path.name}#{heading}" for page, path, heading in links()
              if not path.exists() or (heading and heading not in headings(path))]
    assert not broken, broken


def test_every_page_and_picture_is_linked():
    files = {path for path in (ROOT / "docs").rglob("*") if path.is_file()}
    unlinked = files - {path for _, path, _ in links()}
    assert files and not unlinked, unlinked


tap.main(globals())
