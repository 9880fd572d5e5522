"""What one request may ask for, and how the server says no."""

from ..core import InputError

MOST_BYTES = 10 * 2**20
"""Of a request, with all its files."""

MOST_CUSTOMERS = 5000
MOST_SECONDS = 600
MOST_WAITING = 20
"""Searches in the queue."""

MOST_ADDITIONS = 20
"""Tables of late orders on one plan."""


class Refusal(InputError):
    """It is answered with this HTTP `status`. Any other `InputError` gets 400."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status
