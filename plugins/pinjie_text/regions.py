"""The standards of reading."""


def check_region(region: str) -> None:
    """Refuse a value of the option `region` that is not known."""
    if region not in ("cn", "tw"):
        raise ValueError(f'region must be cn, for the mainland, or tw, for Taiwan, and not "{region}"')
