"""English for messages: plurals and lists."""

from collections.abc import Iterable


def plural(noun: str, count: float) -> str:
    """The noun as it is written after that count: `set` after 1, and `sets` after any other."""
    if count == 1:
        return noun
    return f"{noun}s"


def count_of(count: int, noun: str) -> str:
    """A count with its noun, such as `1 set` or `1,200 sets`."""
    return f"{count:,} {plural(noun, count)}"


def listed(items: Iterable[object], conjunction: str = "and") -> str:
    """The items as a sentence lists them, such as `year, region and depth`."""
    names = [str(item) for item in items]
    if len(names) < 2:
        return "".join(names)
    all_but_last = ", ".join(names[:-1])
    # Without a last comma, an `and` inside an item would read as the end of the list.
    if len(names) > 2 and any(" and " in name for name in names):
        all_but_last += ","
    return f"{all_but_last} {conjunction} {names[-1]}"


def year_ranges(years: Iterable[int], among: Iterable[int] = ()) -> str:
    """Some years as `2001-2004 and 2009`. A range may pass over a year that is not `among` those of the series."""
    chosen = sorted({int(year) for year in years})
    if not chosen:
        return ""
    series_years = {int(year) for year in among} or set(range(chosen[0], chosen[-1] + 1))
    runs = [[chosen[0]]]
    for year in chosen[1:]:
        years_between = range(runs[-1][-1] + 1, year)
        if series_years.isdisjoint(years_between):
            runs[-1].append(year)
        else:
            runs.append([year])
    return listed(f"{run[0]}-{run[-1]}" if len(run) > 1 else run[0] for run in runs)
