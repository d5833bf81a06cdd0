"""One pass over a text file, in constant memory: its encoding, and whether it is in bounds."""

import codecs
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from hci.errors import InputError
from hci.files.limits import MAX_LINE_BYTES, check_size
from hci.files.locating import DataFile
from hci.findings import Finding, note, warning

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
_EVIDENCE_BYTES = 200_000
_SIGN_IN_WORD = re.compile(r"[£¥¯³¹¼¾¿\ufffd](?=[a-zà-ÿ])|(?<=[A-Za-z]{3})[£¥¯³¹¼¾¿\ufffd]")
_HANGUL, _CHINESE = "[\uac00-\ud7a3]", "[\u4e00-\u9fff\uf900-\ufaff]"
_FOREIGN_PHRASE = re.compile(rb"[A-Za-z ]{0,20}[\x80-\xff][^,;|\t\r\n]{0,200}")


STRAY_BYTES = "hci-stray-bytes"


def _as_western(error: Any) -> tuple[str, int]:
    """A row pasted into a UTF-8 file from another program is most often in the Western code page."""
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(STRAY_BYTES, _as_western)


@dataclass(frozen=True)
class Survey:
    encoding: str
    findings: tuple[Finding, ...] = ()


def declared_encoding(name: str, start: bytes, chosen: str | None) -> str | None:
    """The encoding that the user or the file's first bytes name."""
    if chosen:
        try:
            b"a".decode(chosen, errors="replace")
        except (LookupError, ValueError) as error:
            raise InputError(f"--encoding {chosen} is not known. Use a name such as utf-8 or cp1252.") from error
        return codecs.lookup(chosen).name
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", start)) > max(2, len(start) / 50) or start.startswith(b"%PDF"):
        raise InputError(f"{name}: is not a table that hci can read. Save it as CSV, Excel, Parquet or JSON Lines.")
    return None


def survey(file: DataFile, declared: str | None, *, one_line_allowed: bool = False) -> Survey:
    wide = codecs.getincrementaldecoder(declared)("replace") if declared and declared.startswith("utf-") else None
    utf8 = codecs.getincrementaldecoder("utf-8")("replace")
    size = lines = good = bad = 0
    evidence = b""
    with file.open() as stream:
        while chunk := stream.read(MAX_LINE_BYTES):
            size, whole = size + len(chunk), len(chunk) == MAX_LINE_BYTES
            if wide:
                chunk = wide.decode(chunk).encode()
            elif not declared and not chunk.isascii():
                text = utf8.decode(chunk)
                strays = text.count("\ufffd") - chunk.count("\ufffd".encode())
                bad += strays
                good += len(text) - len(text.encode("ascii", "ignore")) - strays
                if strays > 0 and len(evidence) < _EVIDENCE_BYTES:
                    evidence += b"\n".join(_FOREIGN_PHRASE.findall(chunk))
            ends = int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == ord("\n"))) or chunk.count(b"\r")
            if whole and not ends and not one_line_allowed:
                raise InputError(
                    f"{file.name}: has a line longer than the limit of {MAX_LINE_BYTES >> 20} MiB. "
                    "Check that it is a table, with a row to a line."
                )
            lines += ends
            check_size(file.name, rows=lines - 1, unpacked=size)
    if declared or bad <= 0:
        return Survey(declared or "utf-8")
    if good > 2 * bad:
        seen = f"{file.name}: {bad:,} bytes are not UTF-8, and were read as cp1252."
        return Survey("utf-8", (warning("stray-bytes", seen, "If that is wrong, pass --encoding."),))
    page = _code_page(evidence[:_EVIDENCE_BYTES].rpartition(b"\n")[0] or evidence)
    guess = note("encoding", f"{file.name}: read as {page} text.", "If letters look wrong, pass --encoding.")
    return Survey(page, (guess,))


def _code_page(evidence: bytes) -> str:
    from charset_normalizer import from_bytes

    # The wrong page puts signs such as ³ and £ in the middle of words.
    oddities = {page: len(_SIGN_IN_WORD.findall(evidence.decode(page, "replace"))) for page in _CODE_PAGES[:2]}
    mostly_latin = len(re.findall(rb"[A-Za-z]", evidence)) > len(re.findall(rb"[\x80-\xff]", evidence))
    if mostly_latin and oddities["cp1250"] < oddities["cp1252"] / 2:
        return "cp1250"
    # Chinese read as Korean is a mixture of Hangul and Chinese characters, and Korean today has almost none of those.
    hangul, chinese = (len(re.findall(script, evidence.decode("cp949", "replace"))) for script in (_HANGUL, _CHINESE))
    pages = [page for page in _CODE_PAGES if page != "cp949" or chinese <= hangul / 5]
    matches = from_bytes(evidence, cp_isolation=pages)
    best = matches.best()
    if best is None:
        return _CODE_PAGES[0]
    # On a few letters many pages tie, so the commonest wins.
    tied = [m for m in matches if m.chaos <= best.chaos + 0.01 and m.coherence >= best.coherence - 0.1]
    return (
        _CODE_PAGES[0] if any(_CODE_PAGES[0] in match.could_be_from_charset for match in tied) else str(best.encoding)
    )
