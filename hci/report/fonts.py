"""Letters that a PDF cannot show. Typst tries every font on the machine, and then draws an empty box in silence."""

import warnings

import typst

_PROBE = b"#set document(date: datetime(year: 2000, month: 1, day: 1))\n#sys.inputs.letters"


class MissingFontWarning(UserWarning):
    """No font on this machine has some of a PDF's letters."""


def warn_of_missing_fonts(text: str) -> None:
    letters, fonts = sorted({sign for sign in text if sign.isalpha() and not sign.isascii()}), typst.Fonts()
    if not letters or _can_show(" ".join(letters), fonts):
        return
    example = next((letter for letter in reversed(letters) if not _can_show(letter, fonts)), letters[-1])
    warnings.warn(
        f"No font on this machine has letters such as {example} (U+{ord(example):04X}), so the PDF shows them as empty "
        "boxes. Install a font that has them, and write the report again. For Chinese, Japanese and Korean, that is "
        "Noto Sans CJK: `apt install fonts-noto-cjk` on Debian or Ubuntu, or `dnf install google-noto-sans-cjk-fonts` "
        "on Fedora. An HTML report uses the reader's own fonts.",
        MissingFontWarning,
        stacklevel=2,
    )


def _can_show(letters: str, fonts: typst.Fonts) -> bool:
    """PDF/A forbids the empty box, so there Typst refuses."""
    try:
        typst.compile(_PROBE, font_paths=fonts, sys_inputs={"letters": letters}, pdf_standards="a-2b")
    except typst.TypstError:
        return False
    return True
