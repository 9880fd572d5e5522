"""Times as people read them."""

import math

from .places import Window

DAY, HALF_DAY = 1440, 720


def clock_text(minutes: float) -> str:
    """09:30, or 09:30+1 on the next day, to the nearest minute."""
    if not math.isfinite(minutes):
        return ""
    day, minute = divmod(round(minutes), DAY)
    return f"{minute // 60:02}:{minute % 60:02}" + (f"+{day}" if day else "")


def span_text(window: Window) -> str:
    start, end = map(clock_text, window)
    return f"{start}-{end}" if end else f"from {start}" if window[0] else "any time"
