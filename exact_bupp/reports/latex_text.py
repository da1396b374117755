"""Users' text in LaTeX. It stays text, and compiles with every engine."""

import re
import unicodedata
from itertools import groupby

from exact_bupp.model.display import printable

NON_LATIN = r"""% Some names are not Latin. To print them, use xelatex or lualatex, and a font with
% their letters: \usepackage{fontspec}\setmainfont{...}. Otherwise they print as code points.
\providecommand{\nonlatin}[3]{\ifnum0\ifdefined\Umathchar\iffontchar\font"#2 1\fi\fi>0
  #1\else[U+#2#3]\fi}"""

_ESCAPES = {c: f"\\{c}" for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    "`": r"\textasciigrave{}",
}
# The default encoding of pdfLaTeX lacks these.
_T1_COMMANDS = {c: rf"\k{{{base}}}" for c, base in zip("ąęįųĄĘĮŲ", "aeiuAEIU", strict=True)}
_T1_COMMANDS |= {"ð": r"\dh", "Ð": r"\DH", "þ": r"\th", "Þ": r"\TH"}
_T1_COMMANDS |= {"đ": r"\dj", "Đ": r"\DJ", "ŋ": r"\ng", "Ŋ": r"\NG"}
_T1_COMMANDS |= {"«": r"\guillemotleft", "»": r"\guillemotright"}
_T1_COMMANDS |= {"„": r"\quotedblbase", '"': r"\textquotedbl"}
_ESCAPES |= {
    c: rf"{{\fontencoding{{T1}}\selectfont{command}}}" for c, command in _T1_COMMANDS.items()
}
_LATIN = re.compile("(?![ĦħĸĿŀŉŦŧſ])[ -\u017f\u2013\u2014\u2018\u2019\u201c\u201d„…€]")
_LONG_WORD = re.compile(r"\S{21,}")
_CUT_EVERY = 10


def _script(character: str) -> str:
    """The first word of its name in Unicode; nothing for what every engine can print."""
    return "" if _LATIN.match(character) else unicodedata.name(character, "?").split()[0]


def _pieces(text: str) -> list[str]:
    """The text, cut where a word is too long for a narrow column."""
    whole = unicodedata.normalize("NFC", printable(text))

    def cut(word: re.Match[str]) -> str:
        return "\n".join(word[0][k : k + _CUT_EVERY] for k in range(0, len(word[0]), _CUT_EVERY))

    return _LONG_WORD.sub(cut, whole).split("\n")


def escaped(text: str) -> str:
    """LaTeX that prints the text. It needs `NON_LATIN` if it has the command defined there."""

    def run(script: str, letters: str) -> str:
        if script:
            first, *rest = (f"{ord(c):04X}" for c in letters)
            return rf"\nonlatin{{{letters}}}{{{first}}}{{{''.join(f' {code}' for code in rest)}}}"
        safe = "".join(_ESCAPES.get(c, c) for c in letters)
        return re.sub(r"([-',])(?=\1)", r"\1{\\kern0pt}", safe)  # or two would make one sign

    return r"\allowbreak{}".join(
        "".join(run(script, "".join(letters)) for script, letters in groupby(piece, _script))
        for piece in _pieces(text)
    )


def word_widths(text: str) -> list[float]:
    """Roughly, in points of a 10-point font. What is not Latin counts as its code point."""

    def width(c: str) -> float:
        if c in " .,:;'!il[]jf":
            return 3.2
        return 10 if c in "mMW@%\u2014" else 7.7 if c.isupper() or c in "w+=<>#&" else 5.1

    widths: list[float] = []
    for piece in _pieces(text):
        for word in re.findall(r"\S+ *| +", piece):
            for script, group in groupby(word, _script):
                letters = list(group)
                widths += [48, *[30] * len(letters[1:])] if script else [sum(map(width, letters))]
    return widths
