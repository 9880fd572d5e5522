"""Takes one of the options for each address, and says what is doubtful about it."""

from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np

from .gazetteer import House
from .matches import Candidate, Doubt, Match
from .search import LOOSE, Option, Search
from .streets import distances_to, estimated_place
from .towns import Agreement

_SAME_PLACE = 0.05  # Kilometres within which two houses of one address are one site.
_BESIDE = 0.15  # Kilometres within which a house is on a street, whose points lie up to 0.2 apart.
_SAME_STREET = 1.0  # Kilometres within which a street of the same name may be the same, with a gap in the map.
_MOST_CANDIDATES = 3
_MOST_RIVALS = 10
_DECIMALS = 6
_DISAGREEMENTS = {
    Agreement.OTHER_POSTCODE: "it has another postcode on the map",
    Agreement.NO_TOWN: "the map does not show its town",
    Agreement.UNCONFIRMED: "the map does not show that it has that town or postcode",
    Agreement.PARTLY: "it has another town or postcode on the map",
    Agreement.ELSEWHERE: "the map has no such street in that town, only near it",
}


def best_matches(search: Search, addresses: Sequence[str]) -> dict[str, Match]:
    options = {address: search.options(address) for address in addresses}
    centre = _centre_of(options.values())
    matches = {}
    for address, found in options.items():
        ranked = found if centre is None else _with_ties_broken(found, centre)
        best = next((option for option in ranked if _is_usable(search, option)), None)
        matches[address] = _match(search, address, best, ranked) if best else _refusal(search, address, ranked)
    return matches


def _centre_of(all_options: Iterable[Sequence[Option]]) -> tuple[float, float] | None:
    """Returns the median place of the addresses that have one best option."""
    leaders = (options[:2] for options in all_options if options)
    settled = [first.houses[0] for first, *others in leaders if all(other.rank > first.rank for other in others)]
    if not settled:
        return None
    lon, lat = np.median([(house.lon, house.lat) for house in settled], axis=0)
    return lon, lat


def _with_ties_broken(options: Sequence[Option], centre: tuple[float, float]) -> list[Option]:
    """Returns the options by rank, and those of one rank by their distance from the centre."""
    if not options:
        return []
    distances = distances_to([option.houses[0] for option in options], *centre).tolist()
    order = sorted(range(len(options)), key=lambda index: (options[index].rank, distances[index]))
    return [options[index] for index in order]


def _is_usable(search: Search, option: Option) -> bool:
    """Another town will do only if it is next to the one that is given, and all else in the address fits."""
    if option.agreement is not Agreement.ELSEWHERE:
        return True
    locality = search.localities[option.houses[0].locality]
    if option.given.postcode and (locality.postcodes or locality.likely_postcodes):
        return False
    return option.spelling <= LOOSE and search.towns.is_next_to(option.given, option.houses[0])


def _match(search: Search, address: str, best: Option, options: Sequence[Option]) -> Match:
    house, how = _place_of(best)
    others = [option for option in options if option is not best]
    rivals = list(islice((option for option in others if _is_rival(option, best, house)), _MOST_RIVALS))
    causes = _causes(best, how, rivals)
    place = _candidate(search, best)
    if not causes:
        return Match(place)
    # Where the house is missing, the same address in another town is worth a look.
    elsewhere = [option for option in others if option.has_house and not best.has_house]
    candidates = _candidates(search, [*rivals, *elsewhere], place)
    message = f"{address!r} was placed at {place}: {'; '.join(causes.values())}"
    if candidates:
        message += f". It may also be {_either(candidates)}"
    return Match(place, tuple(causes), candidates, message)


def _causes(best: Option, how: str, rivals: Sequence[Option]) -> dict[Doubt, str]:
    causes: dict[Doubt, str] = {}
    if best.given.stray:
        causes["spelling"] = f"{best.given.stray!r} was passed over"
    elif best.spelling > LOOSE:
        causes["spelling"] = "the street's name differs"
    if best.agreement in _DISAGREEMENTS:
        causes["town"] = _DISAGREEMENTS[best.agreement]
    elif best.given.is_misspelt:
        causes["town"] = "the town's name differs"
    elif best.given.passed_over and not best.given.stray:
        causes["town"] = f"no town is given, unless {best.given.passed_over!r} is one that the map lacks"
    if not best.has_house:
        lack = f"the map has no number {best.parse.number} there" if best.parse.number else "it has no house number"
        causes["street"] = f"{lack}, so it was put {how}"
    if rivals:
        has_twin = any(rival.has_house == best.has_house for rival in rivals)
        causes["ambiguous"] = "it fits several places" if has_twin else "the map has such a street elsewhere too"
    return causes


def _is_rival(option: Option, best: Option, place: House) -> bool:
    """Tells whether the option is another place that fits what is written as well as the best does.

    A street needs no such house for that, since few maps have all houses.
    """
    may_lack_accents = option.has_house and option.spelling <= LOOSE and best.namesakes.name.isascii()
    is_spelled_as_well = option.spelling <= best.spelling or may_lack_accents
    if not is_spelled_as_well or option.agreement.value > best.agreement.value:
        return False
    if option.street == best.street and not (option.has_house and option.penalty == best.penalty):
        return False
    if option.parse != best.parse and not option.has_house:
        return False
    apart = distances_to(option.houses, place.lon, place.lat).min()
    if option.has_house:
        return apart > _SAME_PLACE
    return apart > (_SAME_STREET if option.namesakes is best.namesakes else _BESIDE)


def _refusal(search: Search, address: str, elsewhere: Sequence[Option]) -> Match:
    spelled_right = [option for option in elsewhere if option.spelling <= LOOSE]
    if not spelled_right:
        cause = "the map has no such street"
    elif spelled_right[0].given.unknown_town:
        cause = f"the map has no town {spelled_right[0].given.unknown_town!r}"
    else:
        cause = "the map has no such street in that town"
    candidates = _candidates(search, [*elsewhere, *search.suggestions(address)], None)
    message = f"{address!r} was not found: {cause}"
    if candidates:
        message += f". The nearest {'is' if len(candidates) == 1 else 'are'} {_either(candidates)}"
    return Match(None, (), candidates, message)


def _place_of(option: Option) -> tuple[House, str]:
    return (option.houses[0], "") if option.has_house else estimated_place(option.houses, option.parse.number)


def _candidate(search: Search, option: Option) -> Candidate:
    house = _place_of(option)[0]
    locality = search.localities[house.locality]
    name = option.namesakes.name
    street = f"{name} {house.number}" if option.has_house else name
    town = f"{locality.postcode} {locality.town}".strip()
    return Candidate(f"{street}, {town}" if town else street, round(house.lat, _DECIMALS), round(house.lon, _DECIMALS))


def _candidates(search: Search, options: Iterable[Option], taken: Candidate | None) -> tuple[Candidate, ...]:
    """Returns the first few places. A street is left out once one of its houses is there."""
    candidates: list[Candidate] = []
    streets = set()
    for option in options:
        if option.has_house or option.street not in streets:
            candidate = _candidate(search, option)
            if candidate != taken and candidate not in candidates:
                candidates.append(candidate)
        streets.add(option.street)
        if len(candidates) == _MOST_CANDIDATES:
            break
    return tuple(candidates)


def _either(candidates: Sequence[Candidate]) -> str:
    return " or ".join(map(str, candidates))
