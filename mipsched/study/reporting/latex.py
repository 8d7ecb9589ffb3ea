"""Tables as LaTeX, for `\\input` inside a table environment."""

import textwrap

from .tables import Table

_WIDE_FROM_COLUMNS = 9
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
    }
)


def escaped(text: str) -> str:
    return " ".join(text.split()).translate(_SPECIAL).replace("--", "-{}-")


def _stacked(title: str) -> str:
    lines = textwrap.wrap(title, 7, break_long_words=False, break_on_hyphens=False)
    return r"\shortstack[r]{" + r"\\".join(map(escaped, lines)) + "}" if len(lines) > 1 else escaped(title)


def tabular(table: Table) -> str:
    """A wide table gets small type and stacked titles, to fit a page."""
    wide = len(table.header) >= _WIDE_FROM_COLUMNS
    columns = "".join("l" if index in table.text_columns else "r" for index in range(len(table.header)))
    lines = [
        rf"\begin{{tabular}}{{{columns}}}",
        r"\toprule",
        " & ".join(map(_stacked if wide else escaped, table.header)) + r" \\",
        r"\midrule",
        *(" & ".join(map(escaped, row)) + r" \\" for row in table.rows),
        r"\bottomrule",
        r"\end{tabular}",
    ]
    if wide:
        lines = [r"{\footnotesize\setlength{\tabcolsep}{2pt}%", *lines[:-1], lines[-1] + "}"]
    return "\n".join([f"% {escaped(table.caption)}", *lines]) + "\n"
