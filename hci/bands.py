"""What a range of numbers is called, in classes, groups and sets alike."""


def band_name(low: str | None, high: str | None) -> str:
    """
    >>> band_name(None, "0.5"), band_name("0.5", "2"), band_name("2", None), band_name(None, None)
    ('under 0.5', '0.5 to under 2', '2 and over', 'every item')
    """
    if low is None:
        return "every item" if high is None else f"under {high}"
    return f"{low} and over" if high is None else f"{low} to under {high}"
