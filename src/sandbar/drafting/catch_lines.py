"""This module writes the lines that say what was caught: the species, and how many or how much."""

from dataclasses import dataclass, field

from sandbar.drafting import links, roles, set_keys, spare_columns, yaml_text
from sandbar.drafting.column_lines import common_unit, mapping_lines, question_line, unit_choices
from sandbar.drafting.samples import NUMBER, Column
from sandbar.drafting.tables import DraftTable, SurveyTables, unnamed_species_columns
from sandbar.survey.loading import UNANSWERED

# A header made of these words alone names an amount, and no species.
AMOUNT_HEADER = (
    r"^((total|tot|all|sum|catch|count|number|no|num|n|of|fish|species|weight|wt|biomass|kg|g|lb|lbs|caught) ?)+$"
)
UNIT_HEADER = r"^((catch|count|weight|wt|quantity) )?(units?|measure|metric|variable|parameter)$|quantity type"
ONE_ANIMAL_ADVICE = "or delete this line, if a row is one animal"


@dataclass
class CatchLines:
    """These are the lines for a table of catches, and what the index needs to know of them."""

    # The lines under `catches.columns`.
    columns: list[str]
    # The index's `cpue.of`: count, weight or a question.
    measure: str
    species_names: list[str]
    # The columns that are, or that the user may choose to be, the catch.
    amounts: list[Column]
    # The columns that measure the animals, such as their lengths.
    measurements: list[Column] = field(default_factory=list)
    # The columns that could raise the catch of a subsample.
    raising_factors: list[Column] = field(default_factory=list)
    # The catches' `attributes` and `formulas`.
    further_keys: list[str] = field(default_factory=list)


def catch_lines(tables: SurveyTables) -> CatchLines:
    catches = tables.catches
    species_columns = catches.candidates("species")
    if species_columns:
        species_lines = mapping_lines("species", species_columns)
    elif species_columns := unnamed_species_columns(catches.sample):
        species_lines = [question_line("species", species_columns)]
    else:
        return _column_for_each_species(tables)

    lines = _row_for_each_species(tables)
    lines.columns = species_lines + lines.columns
    lines.species_names = [name for name, _ in species_columns[0].value_counts.most_common()]
    return lines


def length_lines(tables: SurveyTables, lengths: DraftTable) -> list[str]:
    species_columns = lengths.candidates("species")
    # The species must be written as it is in the catches, and not as a code in one and a name in the other.
    if species_of_catches := tables.catches.likeliest("species"):
        species_columns.sort(key=lambda column: column.value_counts.keys().isdisjoint(species_of_catches.value_counts))
    counts = lengths.candidates("count")
    # Where the lengths are the catches too, any number could be their count.
    if lengths.sample is tables.catches.sample:
        unexplained = [column for column in lengths.columns if spare_columns.is_unexplained(column)]
        unexplained = [column for column in unexplained if _varies_within_sets(column, tables)]
    else:
        unexplained = []
    count_lines = mapping_lines("count", counts)
    if (counts or unexplained) and not _is_plainly_the_count(counts, unexplained, lengths):
        count_lines = [question_line("count", counts + unexplained, _advice_on_count(counts, lengths))]
    return [
        *mapping_lines("species", species_columns),
        *mapping_lines("length", lengths.candidates("length")),
        *count_lines,
        *mapping_lines("sex", lengths.candidates("sex")),
    ]


def _row_for_each_species(tables: SurveyTables) -> CatchLines:
    """Maps the count and the weight. It takes a row for one animal only if no column could be their number."""
    catches = tables.catches
    own_columns = [column for column in catches.columns if column in catches.sample.columns]
    counts = roles.candidates("count", own_columns)
    weights = roles.candidates("weight", own_columns)
    unexplained = [column for column in own_columns if spare_columns.is_unexplained(column)]
    unexplained += [column for column in own_columns if _is_amount_with_text(column)]
    if counts or weights:
        unexplained = [column for column in unexplained if _varies_within_sets(column, tables)]
    # Beside a length and no count, a weight is that of one animal, and is often left blank.
    if catches.candidates("length") and not counts:
        weights = []

    lines = CatchLines(columns=[], measure="count", species_names=[], amounts=[*counts, *weights])
    if _is_plainly_the_count(counts, unexplained, catches):
        lines.columns += mapping_lines("count", counts)
    elif counts or (unexplained and not weights):
        advice = "or delete this line, for an index of weight" if weights else _advice_on_count(counts, catches)
        lines.columns.append(question_line("count", [*counts, *unexplained], advice))
        lines.amounts += unexplained
        if weights:
            lines.measure = UNANSWERED
    elif weights:
        lines.measure = "weight"
    else:
        lines.columns.append("# With neither count nor weight, a row is one animal.")

    if len(weights) == 1 and not roles.is_part_of_a_total(weights[0]) and not _mixed_units(catches):
        lines.columns += mapping_lines("weight", weights)
    elif weights and lines.measure == "count":
        lines.columns.append(
            f"# For an index of weight, map `weight` to one of {yaml_text.headers_for_comment(weights)}."
        )
    elif weights:
        lines.columns.append(question_line("weight", weights))
    if mixed_units := _mixed_units(catches):
        lines.columns.append(
            f"# The rows are not all in one unit ({yaml_text.headers_for_comment(mixed_units)}). "
            "Leave some out with `skip_rows`, or convert them with a formula."
        )
    lines.measurements = roles.candidates("length", own_columns)
    lines.raising_factors = [column for column in catches.columns if spare_columns.may_be_raising_factor(column)]
    lines.further_keys = _correction_lines(catches, lines)
    return lines


def _is_plainly_the_count(counts: list[Column], rivals: list[Column], table: DraftTable) -> bool:
    """Tells whether just one column is headed like a count, and is neither a part of one nor a serial number."""
    if len(counts) != 1 or _mixed_units(table):
        return False
    [count] = counts
    if roles.is_part_of_a_total(count) or roles.is_serial_number(count) or _repeats_a_total(count, table):
        return False
    if _has_unexplained_repeats(count, table):
        return False
    says_count = count.header_has(r"count\b|caught|individuals|total|^(number|num)$")
    # `Catch` could be a weight, and `No` a label.
    return says_count or not (rivals or count.has_fractions or count.header_has("quantity"))


def _is_amount_with_text(column: Column) -> bool:
    """Tells whether a column would be an amount but for its text. Once it is mapped, `check` lists that text."""
    if not column.is_partly_numbers:
        return False
    numbers_alone = Column(column.header, [value for value in column.values if NUMBER.fullmatch(value)])
    is_mostly_numbers = 2 * len(numbers_alone.values) > column.value_counts.total()
    is_unexplained = is_mostly_numbers and spare_columns.is_unexplained(numbers_alone)
    return is_unexplained or roles.fits_any_role(numbers_alone, ["count", "weight"])


def _mixed_units(table: DraftTable) -> list[Column]:
    """Returns the columns that give some rows' amounts another unit or meaning than the others'."""
    return [
        column
        for column in table.sample.columns
        if column.header_has(UNIT_HEADER) and len(set(column.codes) - {""}) > 1
    ]


def _repeats_a_total(count: Column, table: DraftTable) -> bool:
    """Tells whether each length of a set and species has the same count, which is then that of them all."""
    species = table.likeliest("species")
    if not species or not table.candidates("length") or not table.set_key.columns or max(count.numbers) <= 1:
        return False
    catch_key = [*table.set_key.columns, species]
    return not links.tell_rows_apart(catch_key) and links.are_constant_within([count], catch_key)


def _has_unexplained_repeats(count: Column, table: DraftTable) -> bool:
    """Tells whether a set has several counts of a species, and no sex or size to part them. They may be recounts."""
    key = table.set_key
    if not key.is_certain or not key.columns or table.candidates("length") or max(count.numbers) <= 1:
        return False
    species = table.likeliest("species")
    return species is not None and not set_keys.has_one_row_per_catch(table.sample, key.columns, species)


def _advice_on_count(counts: list[Column], table: DraftTable) -> str:
    totals = [count for count in counts if _repeats_a_total(count, table)]
    if any(_has_unexplained_repeats(count, table) for count in counts):
        return f"{ONE_ANIMAL_ADVICE}. Some sets have several rows for one species, and those are added up"
    if not totals:
        return ONE_ANIMAL_ADVICE
    headers = yaml_text.headers_for_comment(totals)
    return f"{ONE_ANIMAL_ADVICE}. Rows are added up, so beware of {headers}, which repeats a total beside each length"


def _varies_within_sets(column: Column, tables: SurveyTables) -> bool:
    key = tables.catches.set_key.columns
    if tables.has_separate_catches or not key or links.tell_rows_apart(key):
        return True
    return not links.are_constant_within([column], key)


def _correction_lines(catches: DraftTable, lines: CatchLines) -> list[str]:
    """Returns a formula for the catch, if some rows record an absence or could be of a subsample."""
    amount = "weight_kg" if lines.measure == "weight" else "count"
    attributes = {}
    formula = amount
    comment = "a species that was absent has a catch of zero"

    status = catches.likeliest("presence")
    absent_words = sorted(roles.ABSENT_WORDS.intersection(status.codes)) if status else []
    if status and absent_words:
        attributes["status"] = yaml_text.scalar(status.header)
        if_present = amount if lines.amounts else "1"
        words = ", ".join(f"'{word}'" for word in absent_words)
        formula = f"if(lower(status) in ({words}), 0, {if_present})"
    value = yaml_text.scalar(formula)

    if lines.raising_factors:
        factor = lines.raising_factors[0]
        attributes["factor"] = yaml_text.scalar(factor.header)
        if max(factor.numbers) <= 1:
            raised = f"{formula} / factor"
        elif factor.header_has("percent") or "%" in factor.header:
            raised = f"{formula} * 100 / factor"
        else:
            raised = f"{formula} * factor"
        value = UNANSWERED
        comment = f"`{raised}` if the catch is that of a subsample, or `{formula}` if it has been raised already"
    if not attributes:
        return []
    return [f"attributes: {yaml_text.mapping(attributes)}", "formulas:", f"  {amount}: {value}  # {comment}"]


def _column_for_each_species(tables: SurveyTables) -> CatchLines:
    """Maps the columns that could each be the catch of one species, as counts or as weights."""
    amounts = _columns_of_single_species(tables.catches)
    weights = roles.candidates("weight", amounts)
    if len(weights) < len(amounts):
        amounts = [column for column in amounts if column not in weights]

    advice = "Delete the columns that are not species"
    if amounts and set(amounts) == set(weights):
        measure = "weight"
        unit = common_unit("weight", weights)
        unit_line = f"  unit: {unit}" if unit else f"  unit: {UNANSWERED}  # {unit_choices('weight')}"
        lines = [f"weight:  # {advice}", unit_line]
    elif any(column.has_fractions and not roles.fits_any_role(column, ["count"]) for column in amounts):
        measure = UNANSWERED
        lines = [f"{UNANSWERED}:  # count, or weight (in kg, unless you add a `unit`). {advice}", "  type: number"]
    else:
        measure = "count"
        lines = [f"count:  # {advice}", "  type: number"]

    if any(column.has_missing_values for column in amounts):
        lines.append(f"  blank: {UNANSWERED}  # zero, or missing if a blank means not counted")
    if amounts:
        lines.append("  by_species:")
    else:
        lines.append(f"  by_species: {UNANSWERED}  # as {{Name: header}}")
    for column in amounts:
        header = yaml_text.scalar(column.header)
        lines.append(f"    {header}: {header}")
    return CatchLines(lines, measure, [column.header for column in amounts], amounts)


def _columns_of_single_species(catches: DraftTable) -> list[Column]:
    amounts = []
    for column in catches.columns:
        is_an_amount = spare_columns.is_unexplained(column) or roles.fits_any_role(column, ["count", "weight"])
        is_an_amount = is_an_amount or _is_amount_with_text(column)
        if is_an_amount and column in catches.sample.columns and not spare_columns.may_be_effort(column):
            amounts.append(column)
    # Beside the species, a column such as `biomass` is their total. Where no other has a zero, it may be the catch.
    named_amounts = [column for column in amounts if not column.header_has(AMOUNT_HEADER)]
    if any(0 in column.numbers or column.has_missing_values for column in named_amounts):
        return named_amounts
    return amounts
