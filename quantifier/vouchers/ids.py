"""What makes two voucher ids the same."""

import unicodedata

DASHES = "".join(map(chr, (*range(0x2010, 0x2016), 0x2043, 0x2212)))


def voucher_key(voucher_id: str) -> str:
    """The form in which ids are compared. Excel turns 007 into 7, which must not make a new voucher."""
    key = unicodedata.normalize("NFC", voucher_id).casefold().replace(" ", "")
    return key.lstrip("0") or "0" if key.isdigit() else key


def lookalike_key(key: str) -> str:
    """One form for keys that a person cannot tell apart, such as with a hyphen and with a dash."""
    if key.isascii():
        return key
    seen = (char for char in unicodedata.normalize("NFKC", key) if unicodedata.category(char) != "Cf")
    return voucher_key("".join("-" if char in DASHES else char for char in seen))
