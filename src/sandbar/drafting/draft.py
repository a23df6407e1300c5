"""Writes the draft. It fills in only what the files show, and asks for the rest."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from sandbar.drafting import links, roles
from sandbar.drafting.samples import Column, Sample, samples_of
from sandbar.survey.fields import FIELDS, SET_COLUMNS
from sandbar.survey.loading import UNANSWERED

SET_ROLES = ("year", "date", "time", "latitude", "longitude", "depth", "soak", "hooks")
MAX_ATTRIBUTES, MAX_LISTED = 8, 8


@dataclass
class Part:
    """A table of the draft: its files, its key, and the parents whose columns it can use."""

    sample: Sample
    key: list[Column] | None = None
    joins: list[tuple[Sample, list[Column]]] = field(default_factory=list)

    @property
    def columns(self) -> list[Column]:
        joined = [each for parent, _ in self.joins for each in parent.columns if not self.sample.column(each.header)]
        return [each for each in (*self.sample.columns, *joined) if each not in (self.key or [])]

    def find(self, role: str) -> list[Column]:
        return roles.candidates(role, self.columns)


def draft_settings(survey_id: str, files: Sequence[Path]) -> str:
    return "\n".join(_Draft(samples_of(files)).lines(survey_id)) + "\n"


class _Draft:
    def __init__(self, samples: list[Sample]) -> None:
        self.samples, self.mapped = samples, set[str]()
        # A table of species has one row for each, and a table of catches has many.
        of_animals = [each for each in samples if _has_animals(each, samples)]
        measured = [each for each in of_animals if roles.candidates("length", each.columns)]
        # With a column for each species, the catches are still dated or tied to what is. A grid or strata are not.
        dated = [each for each in samples if _times(each)]
        tied = [each for each in samples if each in dated or any(links.link(other, each) for other in dated)]
        unmeasured = [each for each in of_animals if each not in measured]
        caught = max(unmeasured or measured or tied or samples, key=lambda each: each.size)
        self.catches = Part(caught)
        self.sets = self._sets_of(self.catches)
        self.lengths = Part(measured[0]) if measured else None
        if self.lengths:
            found = [self.lengths.sample.column(each.header) for each in self.catches.key or []]
            self.lengths.key = [each for each in found if each] if all(found) else None
        for part in filter(None, (self.sets, self.catches, self.lengths)):
            for other in (each for each in samples if each not in (self.sets.sample, caught, *measured)):
                is_for_it = (part is self.sets) != bool(roles.candidates("species", other.columns))
                if (
                    is_for_it
                    and (link := links.link(other, part.sample))
                    and all(other.column(c.header) for c in link[1])
                ):
                    part.joins.append((other, link[1]))

    def _sets_of(self, catches: Part) -> Part:
        for other in sorted(self.samples, key=lambda each: -each.size):
            is_of_sets = other is not catches.sample and not roles.candidates("species", other.columns)
            link = links.link(other, catches.sample) if is_of_sets else None
            # A stratum or a station recurs over the years, and a set does not.
            if link and links.is_constant(_times(catches.sample)[:1], link[1]):
                catches.key = link[1]
                return Part(other, link[0])
        of_the_set = [column for role in SET_ROLES for column in catches.find(role)[:1]]
        catches.key = links.own_key(catches.sample, of_the_set)
        return Part(catches.sample, catches.key)

    def lines(self, survey_id: str) -> Iterator[str]:
        yield f"# A draft, from the files' headers and values. Check each line, and replace every {UNANSWERED}."
        yield f"name: {survey_id}"
        yield from self._table("sets", self.sets, [*self._when(), *self._where(), *self._effort(self.sets)])
        attributes = dict(self._attributes())
        yield from ["  attributes:  # for rules and factors"] * bool(attributes)
        yield from (f"    {name}: {_text(column.header)}" for name, column in attributes.items())
        amounts, species = list(self._amounts()), self._species()
        hooks = self._effort(self.catches) if self.catches.sample is not self.sets.sample else []
        yield from self._table("catches", self.catches, [*amounts, *hooks])
        for column in (each for each in self.catches.columns if each.numbers and each.says(roles.RAISING)):
            yield f"  # attributes: {{factor: {_text(column.header)}}}  # if the counts are of a subsample"
            yield "  # formulas: {count: count * factor}"
        if self.lengths:
            columns = [self._column(role, self.lengths) for role in ("species", "length", "count", "sex")]
            yield from self._table("lengths", self.lengths, list(filter(None, columns)))
        used = [part.sample for part in (self.sets, self.catches, self.lengths) if part]
        used += [parent for part in (self.sets, self.catches, self.lengths) if part for parent, _ in part.joins]
        for sample in (each for each in self.samples if each not in used):
            yield f"\n# No key was found that ties {_listed(sample.sheets or sample.files)} to the tables above."
        yield "\n# A set that fails a rule is left out.\n# rules:\n#   soak: {column: soak_minutes, min: 40, max: 80}"
        yield f"\nindices:\n  {survey_id[:58]}_index:"
        yield (
            f"    species: {_text(species[0])}"
            if len(species) == 1
            else f"    species: {UNANSWERED}  # such as {_listed(species)}"
        )
        yield f"    cpue: {self._cpue()}"
        yield "    # factors:  # year is always in the model"
        yield from ["    #   depth_m: continuous"] * ("depth" in self.mapped)
        yield from (f"    #   {name}: category" for name, column in attributes.items() if roles.is_category(column))

    def _table(self, name: str, part: Part, columns: list[str]) -> Iterator[str]:
        yield f"\n{name}:"
        yield from (f"  {key}: {value}" for key, value in _place(part.sample).items())
        yield from ["  joins:"] * bool(part.joins)
        for parent, key in part.joins:
            yield f"    - {{{', '.join(f'{k}: {v}' for k, v in _place(parent).items())}, key: {_headers(key)}}}"
        yield "  columns:"
        if part.key:
            yield f"    set_id: {_headers(part.key)}"
        elif (
            part.sample is not self.sets.sample
            or (self.lengths and self.lengths.sample is not part.sample)
            or self._is_long()
        ):
            yield f"    set_id: {UNANSWERED}  # the header, or a list of them, that tells one set from another"
        else:
            yield "    # With no set_id, each row is a set."
        yield from (f"    {line}" for line in columns)

    def _is_long(self) -> bool:
        return any(len(column.counts) > 1 for column in self.catches.find("species")[:1])

    def _column(self, role: str, part: Part, must_choose: bool = False) -> str | None:
        if not (found := part.find(role)):
            return None
        self.mapped.add(role)
        others = [each.header for each in found[1:]]
        if others and must_choose:
            return f"{role}: {UNANSWERED}  # one of {_listed([found[0].header, *others])}"
        value, notes = _text(found[0].header), [f"or {_listed(others)}"] * bool(others)
        if role in roles.UNITS:
            unit = roles.stated_unit(role, found[0])
            value = f"{{column: {value}, unit: {unit or UNANSWERED}}}"
            notes = [f"the unit is one of {', '.join(roles.UNITS[role])}"] * (not unit) + notes
        elif role == "count" and any(number % 1 for number in found[0].numbers):
            value = f"{{column: {value}, type: number}}"
        return f"{role}: {value}" + f"  # {'; '.join(notes)}" * bool(notes)

    def _when(self) -> Iterator[str]:
        yield from filter(None, [self._column("year", self.sets)])
        dates, times = self.sets.find("date"), self.sets.find("time")
        timed = [each for each in dates if each.looks_like(r".*[ t]\d\d?:\d\d.*(?<! 00:00:00)")]
        ends = [
            [each for each in (times if dates and times else timed) if each.says(words)]
            for words in (roles.START, roles.END)
        ]
        if all(ends) and ends[0][0] is not ends[1][0] and not self.sets.find("soak"):
            self.mapped.add("soak")
            for name, (column, *_) in zip(("start", "end"), ends, strict=True):
                yield f"{name}: {_headers([dates[0], column] if times else [column])}"
        elif dates or "year" not in self.mapped:
            yield self._column("date", self.sets) or f"year: {UNANSWERED}  # or map `date` instead"

    def _where(self) -> Iterator[str]:
        for role, limit, letter, side in (("latitude", 90, "s", "south"), ("longitude", 360, "w", "west")):
            found = self.sets.find(role)
            parts = [
                [each for each in found if each.says(words)][:1]
                for words in (r"deg|(lat|lon) ?d$", r"min|(lat|lon) ?m$")
            ]
            keys = {"column": _headers(parts[0] + parts[1]), "format": "degrees_minutes"} if all(parts) else {}
            if found and not keys and max(map(abs, found[0].numbers), default=0) > limit:
                keys = {"column": _text(found[0].header), "format": UNANSWERED}
            if found and found[0].says(rf"\b({letter}|{side})$"):
                keys = {"column": _text(found[0].header), **keys, "hemisphere": side}
            note = "  # ddmm, if 3830.00 is 38 degrees 30 minutes" * (UNANSWERED in keys.values())
            if keys:
                yield f"{role}: {{{', '.join(f'{key}: {value}' for key, value in keys.items())}}}{note}"
            elif line := self._column(role, self.sets):
                yield line
        yield from filter(None, [self._column("depth", self.sets)])

    def _effort(self, part: Part) -> list[str]:
        """Which of several counts of hooks is the effort can move an index, so that is asked."""
        lines = [
            line for role in ("soak", "hooks") if role not in self.mapped and (line := self._column(role, part, True))
        ]
        if part is self.sets and part.find("hooks") and self.catches.sample is not part.sample:
            rivals = [each.header for each in self.catches.find("hooks") if not part.sample.column(each.header)]
            if rivals:
                own = _listed([each.header for each in part.find("hooks")])
                lines[-1] = f"hooks: {UNANSWERED}  # {own}; or move this line to the catches, for {_listed(rivals)}"
        return lines

    def _attributes(self) -> Iterator[tuple[str, Column]]:
        taken, key = {*SET_COLUMNS, *FIELDS["sets"], "cpue", "effort", "residual", ""}, self.sets.key
        free = [each for each in self.sets.columns if not any(test(each) for test in roles.TESTS.values())]
        chosen = [each for each in free if self._may_be_effort(each)][:3]
        chosen += [each for each in free if roles.is_category(each) and each not in chosen][:MAX_ATTRIBUTES]
        for column in chosen:
            name = _name(column)
            if name not in taken and (
                not key or column not in self.sets.sample.columns or links.is_constant([column], key)
            ):
                taken.add(name)
                yield name, column

    @staticmethod
    def _may_be_effort(column: Column) -> bool:
        return bool(column.numbers) and column.says(r"effort|swept|distance|anglers?|\b(nets|traps|rods|drums)\b")

    def _amounts(self) -> Iterator[str]:
        if line := self._column("species", self.catches):
            yield line
            yield from filter(None, (self._column(role, self.catches, True) for role in ("count", "weight")))
            if not self.mapped & {"count", "weight"}:
                yield "# With neither count nor weight, a row is one animal."
            return
        self.mapped.add("count")
        yield "count:  # or `weight`, with its `unit`. Delete the columns that are not species"
        yield "  type: number"
        if any(each.counts.total() < len(each.values) for each in self._species_columns()):
            yield f"  blank: {UNANSWERED}  # zero, or missing if a blank means not counted"
        yield "  by_species:" + f" {UNANSWERED}  # as {{Name: header}}" * (not self._species_columns())
        yield from (f"    {_text(each.header)}: {_text(each.header)}" for each in self._species_columns())

    def _species_columns(self) -> list[Column]:
        own = [each for each in self.catches.columns if not any(roles.TESTS[role](each) for role in SET_ROLES)]
        return list(filter(roles.may_be_a_species, own))

    def _species(self) -> list[str]:
        if found := self.catches.find("species"):
            return [name for name, _ in found[0].counts.most_common()]
        return [each.header for each in self._species_columns()]

    def _cpue(self) -> str:
        of = "of: weight, " * ("weight" in self.mapped and "count" not in self.mapped)
        if "hooks" in self.mapped:
            return f"{{{of}per: 100, effort: {'hook_hours' if 'soak' in self.mapped else 'hooks'}}}"
        others = [name for name, column in self._attributes() if self._may_be_effort(column)]
        plain = "hours" if "soak" in self.mapped else "sets"
        return (
            f"{{{of}effort: {UNANSWERED}}}  # one of {', '.join([*others, plain])}"
            if others
            else f"{{{of}effort: {plain}}}"
        )


def _has_animals(sample: Sample, samples: Sequence[Sample]) -> bool:
    found = roles.candidates("species", sample.columns)
    return bool(found) and (len(samples) == 1 or len(found[0].counts) < sample.size)


def _times(sample: Sample) -> list[Column]:
    return [*roles.candidates("year", sample.columns), *roles.candidates("date", sample.columns)]


def _place(sample: Sample) -> dict[str, str]:
    lists = {"files": sample.files, "sheet": list(dict.fromkeys(sample.sheets))}
    return {key: _one_or_list(names) for key, names in lists.items() if names}


def _name(column: Column) -> str:
    return "vessel" if column.says("vessel") else column.words.replace("#", "n").replace(" ", "_")[:60]


def _text(value: str) -> str:
    """As YAML reads it back."""
    is_plain = re.fullmatch(r"[^\W_]([\w .()/-]*[\w).])?", value) and value.lower() != "null"
    return value if is_plain else json.dumps(value, ensure_ascii=not value.isprintable())


def _one_or_list(names: Sequence[str]) -> str:
    return _text(names[0]) if len(names) == 1 else f"[{', '.join(map(_text, names))}]"


def _headers(columns: Sequence[Column]) -> str:
    return _one_or_list([column.header for column in columns])


def _listed(names: Sequence[str]) -> str:
    return ", ".join(map(_text, names[:MAX_LISTED])) + ", ..." * (len(names) > MAX_LISTED)
