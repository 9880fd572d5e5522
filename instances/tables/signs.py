"""The signs of a rule in the cells of a customer's column, whatever its title says and in whatever language."""

import datetime as dt
from collections.abc import Iterator, Sequence

from ...core.questions import Blank, Remedy
from ...sheets.cells import pair_in, pickup_marks
from ...sheets.contents import Contents, are_round, numbers_in, ranges_in, times_in
from ...sheets.grid import text_of
from ...sheets.questions import Column, Finding, Questions
from ...sheets.time_columns import TimePair, time_pairs
from ...sheets.titles import CUSTOMERS, WINDOW_FIELDS, measure_of
from ...sheets.words import cell_words, fold
from .by_contents import spans_a_depots_day
from .loads_and_skills import CAPACITY, LOAD, load_title, name_from
from .pair_columns import A_ROW_EACH, PAIRED
from .setting import Setting, lists_only, names_depots, names_of_depots

_LONGEST_SERVICE = 240  # Minutes.
_MOST_DAYS_OF_ORDERS = 14  # Dates that span more, and seldom repeat, are of birthdays or contracts.
_MOST_LIMITS_OFFERED = 2
_MOSTLY = 0.75
_OF_NO_AMOUNT = {"other", "cost", "date", "name", "route", "kind"}
_OF_A_PLACE = {"lat", "lon", "x", "y", "coordinate"}
_AMOUNTS = (Contents.NUMBERS, Contents.LOADS)


def signs_in_cells(questions: Questions, unread: Sequence[Column], setting: Setting) -> Iterator[Finding]:
    """Yields at most one finding for each column."""
    pairs = time_pairs([one for one in unread if "label" not in one.signs and one.contents is not Contents.LOADS])
    yield from (_window_in_two(questions, pair) for pair in pairs)
    for column in unread:
        if not any(column in pair for pair in pairs):
            finding = _label(questions, column, setting) or _time(questions, column) or _days(questions, column)
            finding = finding or _amount(questions, column, setting)
            yield from [finding] if finding else []


def further_loads(questions: Questions, column: Column, setting: Setting) -> list[Remedy]:
    """Returns the ways to limit a column's amounts: by an unused column of the fleet, or else by one limit for all."""
    if not questions.uses(column, f"{LOAD}any"):
        return []
    name = name_from(load_title(column.title).name or column.title)
    load = {LOAD + name: column}
    spare = [one for one in setting.fleet_columns if one.contents in _AMOUNTS]
    spare.sort(key=lambda one: measure_of(one.title) != measure_of(column.title))
    spare.sort(key=lambda one: fold(one.title) != fold(column.title))
    remedies = [
        questions.using(f"limit it by the fleet's {limit}", load, {CAPACITY + name: limit})
        for limit in spare[:_MOST_LIMITS_OFFERED]
    ]
    remedies = remedies or [questions.using("limit it as a further load", load, limits={name: Blank("AMOUNT")})]
    return list(filter(None, remedies))


def _window_in_two(questions: Questions, pair: TimePair) -> Finding:
    number = questions.next_window()
    effect = "use them as a further window" if number else "use them as the window"
    remedies = [questions.using(effect, {f"start{number}": pair.start, f"end{number}": pair.end})]
    if number:
        remedies.append(questions.using("use them", {"start": pair.start, "end": pair.end}))
    is_certain = not pair.is_bare or spans_a_depots_day(questions, pair)
    doubt = "look like a window, but were not understood" if is_certain else "were not used, but may hold a window"
    cause = f"the columns {pair.start} and {pair.end} {doubt}"
    return Finding(questions.about(pair[:2], cause, *filter(None, remedies)), is_certain)


def _time(questions: Questions, column: Column) -> Finding | None:
    """Looks for windows, times to keep and service times."""
    fields = questions.positions
    concepts = column.concepts
    has_windows = any(field.startswith(WINDOW_FIELDS) for field in fields)
    meaning = CUSTOMERS.meaning_of(column.title)
    is_replaced = meaning is not None and any(field.startswith(meaning.field) for field in fields)
    windows = f"windows{questions.next_window()} windows" if has_windows else "windows"
    match column.contents:
        case Contents.WINDOWS:
            return questions.finding(column, "time windows", windows, not is_replaced)
        case Contents.RANGES if not concepts & {"number", "name", "amount"} and "label" not in column.signs:
            ends = [end for cell in column.cells for _, end in ranges_in(cell) or () if end.kind != "open"]
            are_hours = all(end.value <= 24 for end in ends)
            return questions.finding(column, "time windows", windows, are_hours and not has_windows)
        case Contents.WORDED_WINDOWS | Contents.WORDED_TIMES:
            rewrite = Remedy("write its cells like 09:00-11:00 under the title windows")
            is_certain = column.contents is Contents.WORDED_WINDOWS and not is_replaced
            return questions.finding(column, "time windows", windows, is_certain, rewrite)
        case Contents.TIMES | Contents.DATED_TIMES if "other" not in concepts and not _is_of_ordering(column):
            return _time_to_keep(questions, column, has_windows)
        case Contents.DURATIONS if not concepts & {"other", "start", "end"} and "label" not in column.signs:
            return questions.finding(column, "a service time", "service", "service" not in fields)
    return None


def _is_of_ordering(column: Column) -> bool:
    return "ordering" in column.signs or column.concepts - {"time", "date"} == {"order"}


def _time_to_keep(questions: Questions, column: Column, has_windows: bool) -> Finding | None:
    times = times_in(column.cells)
    fields = questions.positions
    is_dated = column.contents is Contents.DATED_TIMES
    lacking = [edge for edge, other in (("end", "start"), ("start", "end")) if other in fields and edge not in fields]
    if not are_round(times) and (is_dated or has_windows or any(time.value % 1 for time in times)):
        return None  # A clock has recorded them.
    is_certain = are_round(times) and (bool(lacking) or not (has_windows or is_dated))
    edges = "start end" if column.concepts & {"start", "opening"} else "end start"
    rule = "a time window" if column.concepts & {"start", "end", "opening", "window"} else "a time to keep"
    return questions.finding(column, rule, " ".join(lacking) or edges, is_certain)


def _days(questions: Questions, column: Column) -> Finding | None:
    """Looks for orders of several days, which would all be planned for one."""
    if _is_of_ordering(column):
        return None
    if column.contents is Contents.DAYS and len(column.texts) > 1:
        cause = f"the column {column} has several days, but all rows are planned for the same day"
        return Finding(questions.about([column], cause, Remedy("keep only the rows of the day to plan")), False)
    if column.contents is not Contents.DATES or len(column.texts) < 2:
        return None
    do_repeat = 2 * len(column.texts) <= len(column.grid.rows)
    if not do_repeat and _least_span(column) > _MOST_DAYS_OF_ORDERS:
        return None
    cause = f"the column {column} has several dates, but all rows are planned for the same day"
    remedies = [questions.using("plan one of them", {"date": column}, date=Blank("YYYY-MM-DD"))]
    return Finding(questions.about([column], cause, *filter(None, remedies)), False)


def _least_span(column: Column) -> int:
    """Returns the days from the first date to the last, with the month or the day first, whichever gives fewer."""
    dates = [time.date for time in times_in(column.cells) if time.date]
    spans = []
    for order in (dates, [(year, second, first) for year, first, second in dates]):
        try:
            days = [dt.date(*date) for date in order]
        except ValueError:
            continue
        spans.append((max(days) - min(days)).days)
    return min(spans, default=0)


def _label(questions: Questions, column: Column, setting: Setting) -> Finding | None:
    """Looks for marks of pickups, and for what the fleet and the depots are called."""
    if column.contents is Contents.FLAGS:
        needs = setting.needs_in(questions, column) if len(setting.vehicles) > 1 else []
        return questions.finding(column, "a need for particular vehicles", "", False, *needs) if needs else None
    if "task" not in questions.positions and column.has_few_words and (finding := _pickups(questions, column)):
        return finding
    if column.contents not in (Contents.TEXT, Contents.CODES, Contents.NUMBERS) or len(setting.vehicles) < 2:
        return None
    are_words = not all(text.isdigit() for text in column.texts)
    if are_words and setting.depots_differ and names_depots(column, names_of_depots(setting.depots)):
        return Finding(questions.not_applied(column, "a particular depot"), not _are_details(column, setting))
    if (are_words or column.contents is Contents.CODES) and lists_only(column, setting.vehicle_names):
        # Drivers may only be the usual ones.
        are_drivers = lists_only(column, {fold(vehicle.driver) for vehicle in setting.vehicles})
        return questions.finding(column, "a need for particular vehicles", "vehicles", not are_drivers)
    if are_words and lists_only(column, set(map(fold, setting.skills))):
        return questions.finding(column, "a need for particular vehicles", "needs", True)
    for other in (one for one in setting.fleet_columns if are_words and one.contents is Contents.TEXT):
        if other.can_be_a_rule and lists_only(column, other.texts) and len(set(other.grid.cells(other.position))) > 1:
            remedy = questions.using(f"set it against the fleet's {other}", {"needs": column}, {"skills": other})
            return questions.finding(column, "a need for particular vehicles", "", False, *filter(None, [remedy]))
    return None


def _are_details(column: Column, setting: Setting) -> bool:
    """Tells whether the cells are no depots' ids, but what describes them, as the name of a town may."""
    return not column.texts <= {fold(str(depot.id)) for depot in setting.depots}


def _pickups(questions: Questions, column: Column) -> Finding | None:
    texts = column.texts - {"depot"}
    marks = pickup_marks(texts)
    are_tasks = texts - marks <= cell_words("delivery") or pair_in(texts, "delivery_or_pickup")
    tasks = marks | cell_words("delivery") | {"d"}
    are_mostly_tasks = sum(fold(text_of(cell)) in tasks for cell in column.cells) >= _MOSTLY * len(column.cells)
    if not marks or not (are_tasks or are_mostly_tasks or len(texts) <= 2):
        return None
    is_certain = bool(are_tasks) and (texts == {"d", "p"} or all(len(mark) > 1 for mark in marks))
    return questions.finding(column, "marks of pickups among the deliveries", "task", is_certain)


def _amount(questions: Questions, column: Column, setting: Setting) -> Finding | None:
    """Looks at numbers, which may be a service time or a second amount."""
    concepts = column.concepts
    is_about_amounts = bool(concepts & {"amount", "demand", "volume"})
    has_spare_limit = bool(setting.further_capacities) or any(one.contents in _AMOUNTS for one in setting.fleet_columns)
    could_be_limited = has_spare_limit and column.has_numbers and column.may_count and "unknown" in concepts
    has_amounts = column.contents in _AMOUNTS or could_be_limited
    if not (has_amounts or (column.has_numbers and is_about_amounts and "number" not in concepts)):
        return None
    if concepts & _OF_A_PLACE and concepts & {"other", "start"} and len(column.texts) > 1:  # Such as "origin_lat".
        return questions.finding(column, PAIRED, "", False, A_ROW_EACH)
    is_a_label = "unknown" not in concepts and concepts & {"number", "customer"} and not is_about_amounts
    if is_a_label or concepts & _OF_NO_AMOUNT or column.signs & {"label", "priority", "equipment"}:
        return None
    if concepts & _OF_A_PLACE:
        return questions.finding(column, "a second place", "", False) if "unknown" in concepts else None
    if concepts & {"start", "end"} and not is_about_amounts:
        return questions.finding(column, "a time to keep", "start" if "start" in concepts else "end", False)
    loads = further_loads(questions, column, setting)
    demand = _guessed_demand(questions)
    as_an_amount = [*loads, *(questions.uses(column, "demand") if demand is not None else ())]
    if is_about_amounts or column.contents is Contents.LOADS:
        others = (None, "mass", setting.capacity_measure)
        if setting.is_complete and demand and measure_of(column.title) == "mass" and measure_of(demand) not in others:
            return Finding(questions.tie("demand", [questions.positions["demand"], column.position], "", *loads), True)
    elif "service" in concepts:
        return questions.finding(column, "a service time", "service", "service" not in questions.positions)
    elif "service" not in questions.positions and max(numbers_in(column.cells), default=0) <= _LONGEST_SERVICE:
        return questions.finding(column, "a service time or a second amount", "service", False, *as_an_amount)
    return questions.finding(column, "a second amount", "", False, *as_an_amount)


def _guessed_demand(questions: Questions) -> str | None:
    """Returns the title that was taken for the demand as that of some amount, or "" if there is no demand at all."""
    if "demand" not in questions.positions:
        return None if "demand_low" in questions.positions else ""
    title = text_of(questions.grid.titles[questions.positions["demand"]])
    is_settled = "demand" in questions.chosen or "demand" in CUSTOMERS.concepts_of(title)
    return None if is_settled else title
