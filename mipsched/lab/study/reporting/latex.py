"""Tables as LaTeX, for `\\input` inside a table environment, and a document that shows them all."""

import textwrap
from collections.abc import Iterable

from .formats import UNPROVED, Table

_LINE_CHARACTERS, _SMALL_LINE_CHARACTERS = 78, 95
"""What fits the text width of an article in normal type, and in small."""
_ROWS_A_PAGE = 48
_WRAPPED_FROM = 45
"""A column with a longer cell becomes a paragraph."""
_SPECIAL = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {character: f"{{{character}}}" for character in "[*"}  # either would be an argument of the \\ before it
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        UNPROVED: r"$^\dagger$",
    }
)


def escaped(text: str) -> str:
    """Return a user's text so that LaTeX prints it as it is."""
    return " ".join(text.split()).translate(_SPECIAL).replace("--", "-{}-")


def _stacked(title: str, side: str) -> str:
    wrapped = textwrap.wrap(title, 8, break_long_words=False, break_on_hyphens=False)
    lines = title.split(", ") if ", " in title else wrapped
    return (
        rf"\shortstack[{side}]{{" + r"\\".join(map(escaped, lines)) + "}"
        if len(lines) > 1
        else escaped(title)
    )


def tabular(table: Table, setting: str = "") -> str:
    """A wide table gets small type and stacked titles.

    A long one becomes several, between which pages can break. `setting` goes below, after the legend.
    """
    widths = [max(len(row[k]) for row in table.rows or [table.header]) for k in range(len(table.header))]
    sides = ["l" if k in table.text_columns else "r" for k in range(len(widths))]
    wide = sum(max(pair) + 3 for pair in zip(widths, map(len, table.header), strict=True)) > _LINE_CHARACTERS
    wrapped = r"p{0.4\linewidth}"
    columns = "".join(
        wrapped if width > _WRAPPED_FROM else side for width, side in zip(widths, sides, strict=True)
    )
    titles = map(_stacked, table.header, sides) if wide else map(escaped, table.header)
    head = [rf"\begin{{tabular}}{{{columns}}}", r"\toprule", " & ".join(titles) + r" \\", r"\midrule"]
    lines = []
    for first in range(0, len(table.rows), _ROWS_A_PAGE):
        body = [" & ".join(map(escaped, row)) + r" \\" for row in table.rows[first : first + _ROWS_A_PAGE]]
        lines += [*[r"\par\medskip"] * bool(first), *head, *body, r"\bottomrule", r"\end{tabular}"]
    if wide:
        padding = 2 if sum(max(width, 6) + 3 for width in widths) > _SMALL_LINE_CHARACTERS else 5
        lines = [rf"{{\footnotesize\setlength{{\tabcolsep}}{{{padding}pt}}%", *lines[:-1], lines[-1] + "}"]
    if below := " ".join([*table.legend, setting]).strip():
        lines.append(rf"\par\smallskip{{\footnotesize {escaped(below)}\par}}")
    return "\n".join([f"% {escaped(table.caption)}", *lines]) + "\n"


def document(title: str, tables: Iterable[Table], figures: Iterable[str]) -> str:
    """Return an article that inputs every table and figure, to be compiled in the study's folder."""
    lines = [
        r"\documentclass{article}",
        r"\usepackage[margin=2cm]{geometry}",
        r"\usepackage{booktabs,graphicx}",
        r"\setlength{\parindent}{0pt}",
        r"\begin{document}",
        rf"\section*{{{escaped(title)}}}",
    ]
    for table in tables:
        heading = rf"\subsection*{{{table.name}}}{escaped(table.caption)}\par\nopagebreak\medskip"
        lines += [heading, rf"\input{{tables/{table.name}}}", ""]
    lines += [rf"\par\bigskip\includegraphics[width=0.9\linewidth]{{figures/{name}}}" for name in figures]
    return "\n".join([*lines, r"\end{document}", ""])
