"""Every place on the map that an address may mean, each with a penalty for what must be assumed.

The penalties are on one scale with those of `Agreement`. They put the right street without the house before a
street with a typo, and that before the right street and house in the wrong town.
"""

from collections.abc import Iterable, Iterator
from functools import cache
from operator import attrgetter
from typing import NamedTuple

from .gazetteer import Gazetteer, House
from .parsing import Parse, parses_of
from .spelling import exact_key, is_generic, loose_keys, word_keys, words_in
from .streets import Namesakes
from .towns import Agreement, Towns, Whereabouts
from .typos import Typos

EXACT = 0.0
LOOSE = 1.0
TYPO = 4.0
"""Penalties for the street's name. Each further typo adds one."""

_SOME_WORDS = 5.5  # The map's name has more words.
_STRAY_WORDS = 6.0  # The address has more.
_NO_HOUSE = 3.0
_NO_NUMBER = 0.25
_UNLIKELIER_NUMBER = 0.01  # For each step down the list of what a number such as 5/7 may mean.
_SUGGESTED_STREETS = 10
_rank = attrgetter("rank")


class Option(NamedTuple):
    """A house or, if `has_house` is false, the `houses` of a street that fit best. `spelling` is its name's penalty."""

    penalty: float
    namesakes: Namesakes
    houses: list[House]
    has_house: bool
    spelling: float
    agreement: Agreement
    parse: Parse
    given: Whereabouts

    @property
    def rank(self) -> tuple[float, int, int]:
        """At one penalty, that is first which explains more: "12 N Main St" is not number 12n of Main Street."""
        return self.penalty, -len(self.parse.street), -len(self.parse.number)

    @property
    def street(self) -> tuple[str, int]:
        """What tells its street from all others."""
        return self.namesakes.name, self.houses[0].street


class Search:
    """Looks up addresses in one gazetteer."""

    def __init__(self, gazetteer: Gazetteer) -> None:
        self.localities = gazetteer.localities
        self.towns = Towns(gazetteer)
        self._gazetteer = gazetteer
        self._typos = Typos(gazetteer.for_typos)
        self._namesakes = cache(lambda index: Namesakes(gazetteer.streets[index], gazetteer.houses_of(index)))

    def options(self, address: str) -> list[Option]:
        """Returns the options, the best first. Typos are looked for only if one could be the best."""
        parses = parses_of(address)
        options = [option for parse in parses for option in self._options(parse, self._spelled_alike(parse))]
        if all(option.penalty >= TYPO for option in options):
            whole = self._without_stray_words(parses)
            options += [option for parse in whole for option in self._options(parse, self._spelled_nearly(parse))]
        return sorted(options, key=_rank)

    def suggestions(self, address: str) -> list[Option]:
        """Returns the best option on each of the streets whose names are most like that in the address.

        Of two that are about as alike, one in the right town comes first.
        """
        alike = [
            (likeness, parse, street)
            for parse in self._without_stray_words(parses_of(address))
            for streets, likeness in self._typos.most_like(_words_of(parse), _SUGGESTED_STREETS)
            for street in streets
        ]
        alike.sort(key=lambda found: -found[0])
        scored = []
        for likeness, parse, street in alike[:_SUGGESTED_STREETS]:
            option = min(self._options(parse, {street: TYPO}), key=_rank)
            scored.append((likeness - option.agreement.value, option))
        return [option for _, option in sorted(scored, key=lambda pair: -pair[0])]

    def _without_stray_words(self, parses: Iterable[Parse]) -> list[Parse]:
        """Returns the cuts that leave nothing unexplained, but none that takes a town for the street."""
        numbered = (parse for parse in parses if not self.towns.drops_a_number(parse))
        return [one for one in numbered if not (self.towns.whereabouts(one).stray or self.towns.is_town(one.street))]

    def _spelled_alike(self, parse: Parse) -> dict[int, float]:
        words = _words_of(parse)
        loose = {street: LOOSE for key in loose_keys(words) for street in self._gazetteer.loose.get(key, ())}
        return loose | dict.fromkeys(self._gazetteer.exact.get(exact_key(words), ()), EXACT)

    def _spelled_nearly(self, parse: Parse) -> dict[int, float]:
        words = _words_of(parse)
        penalties = dict.fromkeys(self._with_all_of(words), _SOME_WORDS)
        for streets, typos in reversed(self._typos.meant_by(words)):
            penalties |= dict.fromkeys(streets, TYPO + typos - 1)
        alike = self._spelled_alike(parse)
        return {street: penalty for street, penalty in penalties.items() if street not in alike}

    def _with_all_of(self, words: list[str]) -> list[int]:
        """Returns the streets with these words and more, such as Via Giuseppe Verdi for "Via G. Verdi"."""
        spelled_out = [word for word in words if len(word) > 1 or word.isdigit()]
        if all(map(is_generic, spelled_out)):
            return []
        streets = [set(self._gazetteer.by_word.get(key, ())) for key in word_keys(spelled_out)]
        return sorted(set.intersection(*streets))

    def _options(self, parse: Parse, spellings: dict[int, float]) -> Iterator[Option]:
        if not spellings or self.towns.drops_a_number(parse):
            return
        given = self.towns.whereabouts(parse)
        if given.stray and self.towns.is_town(parse.street):  # As in "Unknown Road 5, Hamlet".
            return
        for index, spelling in spellings.items():
            penalty = spelling + _STRAY_WORDS * bool(given.stray)
            yield from self._options_on(self._namesakes(index), penalty, parse, given)

    def _options_on(self, name: Namesakes, spelling: float, parse: Parse, given: Whereabouts) -> Iterator[Option]:
        agreement_of = cache(lambda locality: self.towns.agreement(given, self.localities[locality]))

        def option(houses: list[House], has_house: bool, agreement: Agreement, extra: float) -> Option:
            penalty = spelling + agreement.value + extra
            return Option(penalty, name, houses, has_house, spelling, agreement, parse, given)

        for step, houses in enumerate(name.houses_with(parse.number, parse.number_leads)):
            for house in houses:
                yield option([house], True, agreement_of(house.locality), step * _UNLIKELIER_NUMBER)
        for street in name.streets.values():
            best = min(map(agreement_of, street), key=lambda agreement: agreement.value)
            worst = max(best.value, Agreement.LIKELY.value)
            houses = [house for index, own in street.items() if agreement_of(index).value <= worst for house in own]
            yield option(houses, False, best, _NO_HOUSE + _NO_NUMBER * (not parse.number))


def _words_of(parse: Parse) -> list[str]:
    return words_in(" ".join(parse.street))
