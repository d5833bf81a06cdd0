"""MLflow's errors can run to pages of SQL or HTML."""


def first_line(error: BaseException) -> str:
    """
    >>> first_line(ValueError("no such table\\n[SQL: ...]")), first_line(TimeoutError())
    ('no such table', 'TimeoutError')
    """
    return (str(error).strip() or type(error).__name__).splitlines()[0][:300]
