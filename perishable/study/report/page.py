"""Markdown tables and text, and the same Markdown as one HTML page that needs no other file."""

import base64
import html
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from urllib.parse import unquote

import mistune

from perishable.study.report import claims, verdicts

# Blue and orange stay apart for colour-blind readers, and the word is always there too.
TONES = {
    verdicts.REPRODUCES: "yes",
    verdicts.SAME_SETTINGS: "yes",
    claims.HOLDS: "yes",
    verdicts.DIFFERS: "no",
    claims.FAILS: "no",
    claims.WEAKER: "partly",
    claims.UNDECIDED: "partly",
    verdicts.OTHER_SETTINGS: "partly",
}
STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff;
       max-width: 76rem; margin: 2rem auto; padding: 0 1rem }
p, li { max-width: 54rem }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #ccd3dc }
h4 { margin-bottom: .3rem }
table { display: block; overflow-x: auto; border-collapse: collapse; margin: .8rem 0;
        font-size: .85rem; font-variant-numeric: tabular-nums }
th, td { padding: .25rem .6rem; border-bottom: 1px solid #e3e7ec; text-align: left }
th { background: #f2f4f7 }
img { max-width: 100% }
.yes, .no, .partly { padding: .05rem .4rem; border-radius: .3rem; white-space: nowrap }
.yes { background: #d4e8f7 } .no { background: #fbd3b4 } .partly { background: #f3eecb }
"""


def plain(text: object) -> str:
    """A user's text on one line, with nothing left in it that Markdown or HTML would act on."""
    return re.sub(r"([\\`*_\[\]<>|&#$~!])", r"\\\1", " ".join(str(text).split()))


def table(headings: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


class _Renderer(mistune.HTMLRenderer):
    def __init__(self, folder: Path) -> None:
        super().__init__(escape=True)
        self.folder = folder

    def image(self, text: str, url: str, title: str | None = None) -> str:
        data = base64.b64encode((self.folder / unquote(url)).read_bytes()).decode("ascii")
        return f'<img alt="{text}" src="data:image/png;base64,{data}">'

    def strong(self, text: str) -> str:
        tone = f' class="{TONES[text]}"' if text in TONES else ""
        return f"<strong{tone}>{text}</strong>"


def to_html(markdown: str, folder: Path) -> str:
    """The page for ``markdown``, whose first line is its title. Images are read from ``folder``."""
    body = mistune.create_markdown(renderer=_Renderer(folder), plugins=["table"])(markdown)
    title = html.escape(markdown.partition("\n")[0].lstrip("# "))
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{title}</title>\n<style>{STYLE}</style>\n</head>\n<body>\n{body}</body>\n</html>\n"
    )
