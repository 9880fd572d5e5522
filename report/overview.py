"""The top of the report: the main figures, what they mean, and the audit's verdict."""

import math
from collections.abc import Iterator
from html import escape
from typing import NamedTuple

from ..core.errors import counted, listed
from ..core.plan import other_roads
from ..core.roads import CREDIT, STRAIGHT_LINES
from ..core.travel import is_on_straight_lines
from ..core.wording import Words, words_for
from ..planning.results import Sweep
from ..reopt.results import ENOUGH_DAYS, Z95, Simulation
from ..validation.findings import Audit
from .day_tables import cheapest_policy, what_varies
from .margins import chance_text, share_margin
from .recommendation import saving_of, sweep_answer
from .risk import chance_of_running_short
from .tables import assumptions, verdict_line

_CREDIT_LINK = f'<a href="https://www.openstreetmap.org/copyright" rel="noreferrer">{CREDIT}</a>'
_NOISE_NOT_COUNTED = "Times are uncertain, but these figures take them as planned. A simulation would show the risk."
_WORTH_SAYING = 0.01  # By which reloading in time must lower the chance of running short.


class _Tile(NamedTuple):
    title: str
    figure: str
    detail: str = ""


def overview(checked: Audit, days: Simulation | None, sweep: Sweep | None) -> Iterator[str]:
    overload = chance_of_running_short(checked)
    yield f'<p class="note">{escape(assumptions(checked.instance))}.</p>'
    if is_on_straight_lines(checked.instance.travel):
        yield f'<p class="note">{STRAIGHT_LINES[0].upper()}{STRAIGHT_LINES[1:]}.</p>'
    elif checked.instance.travel.map:
        yield f'<p class="note">Road data {_CREDIT_LINK}. Driving times are those of an empty road.</p>'
    if note := other_roads(checked.instance, checked.plan):
        yield f'<p class="fail">Note that {escape(note)}.</p>'
    if reading := checked.instance.reading:
        yield f'<p class="note">Read as: {escape("; ".join(reading.lines()))}.</p>'
    yield f"<dl>{''.join(map(_tile_html, _tiles(checked, days, sweep, overload)))}</dl>"
    if sweep:
        yield f"<p>{escape(' '.join(sweep_answer(checked.instance, sweep)))}</p>"
    elif days:
        yield f"<p>{escape(_explanation(days, overload, words_for(checked.instance)))}</p>"
    if checked.plan.unconfirmed and not (sweep and sweep.promise):
        customers = f"{counted(len(checked.plan.unconfirmed), 'customer')}: {listed(checked.plan.unconfirmed)}"
        yield f'<p class="fail">The limit on lateness is not confirmed for {escape(customers)}.</p>'
    is_counted = days or sweep or not checked.instance.noise
    yield f"<p>{escape(what_varies(checked.instance) if is_counted else _NOISE_NOT_COUNTED)}</p>"
    yield _verdict(checked)


def _tiles(checked: Audit, days: Simulation | None, sweep: Sweep | None, overload: float) -> Iterator[_Tile]:
    words = words_for(checked.instance)
    title = f"Chance that a vehicle {words.runs_short}"
    if days:
        _, outcome = cheapest_policy(days)
        yield _chance_tile(title, outcome.failure_probability, days.scenarios)
        if checked.instance.noise:
            yield _chance_tile("Worst chance of being late", outcome.worst_late_probability, days.scenarios)
    else:
        yield _Tile(title, chance_text(overload), f"if none {words.reload}s early")
    yield _Tile("Vehicles", f"{len(checked.routes):,}")
    yield _Tile("Planned distance", f"{sum(route.distance for route in checked.routes):,.0f} km")
    yield _Tile("Planned cost", f"{checked.cost:,.2f}")
    if days:
        expected = sweep.expected_cost if sweep else outcome.mean_cost
        yield _Tile("Expected cost", f"{expected:,.2f}", f"± {Z95 * outcome.standard_error:,.2f}")
    elif sweep:
        yield _Tile("Expected cost", f"{sweep.expected_cost:,.0f}", "estimated")
    if sweep and (saving := saving_of(sweep)):
        yield _Tile("Saved against playing safe", f"{saving.share:.0%}", f"{saving.amount_text} a day")


def _chance_tile(title: str, share: float, days: int) -> _Tile:
    return _Tile(title, f"{share:.1%}", f"± {max(0.1, 100 * share_margin(share, days)):.1f} points")


def _tile_html(tile: _Tile) -> str:
    return f"<div><dt>{escape(tile.title)}</dt><dd>{tile.figure}<small>{escape(tile.detail)}</small></dd></div>"


def _explanation(days: Simulation, overload: float, words: Words) -> str:
    policy, outcome = cheapest_policy(days)
    text = f"These figures are from {counted(days.scenarios, 'simulated day')} under the policy {policy}."
    if days.scenarios < ENOUGH_DAYS:
        return f"{text} That is too few to judge the plan by."
    margin = max(_WORTH_SAYING, share_margin(outcome.failure_probability, days.scenarios))
    if overload - outcome.failure_probability > margin:
        often = "almost every day" if math.isclose(overload, 1, abs_tol=0.01) else f"{overload:.0%} of days"
        text += (
            f" On {often} some route's orders are more than one load. A vehicle {words.runs_short} less often than "
            f"that, since it goes back to {words.reload} in time: all together make {outcome.mean_reloads:.1f} "
            f"{words.reloads} a day. "
            "The expected cost includes them, and each driver's sheet says where to expect one."
        )
    if outcome.mean_uncollected:
        text += f" Returns of {outcome.mean_uncollected:.2f} a day do not fit, and stay with their customers."
    return text


def _verdict(checked: Audit) -> str:
    if not checked.ok:
        items = "".join(f"<li>{escape(str(violation))}</li>" for violation in checked.violations)
        return f'<div class="fail"><b>{escape(verdict_line(checked))}</b><ul>{items}</ul></div>'
    who = f"each customer but the {len(checked.unserved):,} left out" if checked.unserved else "each customer"
    loads = f"each load fits with a credibility of at least α = {checked.instance.alpha:g}"
    return f'<p class="pass">Audit passed: {who} is served once, in a window, and {loads}.</p>'
