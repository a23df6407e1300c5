"""A contrast is a linear combination of a design's coefficients.

Contrasts give the least-squares means, the type 3 hypotheses, and the coefficients in the covariates' own units.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from sandbar.stats.blocks import Block
from sandbar.stats.design import ALIAS_TOLERANCE, ESTIMABILITY_TOLERANCE, Design
from sandbar.stats.matrices import row_products
from sandbar.stats.sample import Array, group_rows


class MeanContrasts(NamedTuple):
    """These contrasts give the least-squares mean of each level of a variable."""

    # The codes of the levels that occur.
    levels: Array
    # The shape is (levels, rank).
    contrasts: Array
    is_estimable: Array


def mean_contrasts(design: Design, variable: str, weights: str) -> MeanContrasts:
    """Returns the contrasts of a variable's least-squares means (Searle, Speed and Milliken 1980).

    Each covariate column is at its mean. The levels of the other categories have "equal" or "observed" `weights`.
    """
    # Removing no row of the first pattern leaves the whole sample.
    (rows,) = _mean_rows(design, variable, weights, patterns=np.zeros(1, dtype=int), n_removed=np.zeros(1))
    contrasts = rows[:, design.kept]
    # A row is estimable if its entries in the dropped columns follow from those in the kept ones, as the data's do.
    discrepancy = np.abs(rows - contrasts @ design.aliases) / design.column_scales
    is_estimable = discrepancy.max(axis=1) < ESTIMABILITY_TOLERANCE
    levels = np.unique(design.patterns.codes[variable])
    return MeanContrasts(levels, contrasts, is_estimable)


def mean_contrasts_without(design: Design, variable: str, weights: str, patterns: Array, n_removed: Array) -> Array:
    """Returns the contrasts of the means as they would be if each pattern in turn lost `n_removed` of its rows.

    The jackknife needs them. The shape is (patterns, levels, rank).
    """
    rows = _mean_rows(design, variable, weights, patterns, n_removed)
    return rows[:, :, design.kept]


def _mean_rows(design: Design, variable: str, weights: str, patterns: Array, n_removed: Array) -> Array:
    """Returns the rows of the least-squares means in the shape (patterns, levels, every fixed column)."""
    levels = np.unique(design.patterns.codes[variable])
    rows_by_block = []
    for block in design.fixed:
        averages = _column_averages(design, block, variable, weights, patterns, n_removed)
        # Of a term that has the variable, a level's mean takes only the cells at that level.
        if variable in block.codes:
            takes_cell = levels[:, None] == block.codes[variable]
        else:
            takes_cell = np.ones((len(levels), block.n_cells), dtype=bool)
        takes_column = np.repeat(takes_cell, block.columns_per_cell, axis=1)
        rows_by_block.append(np.where(takes_column, averages[:, None, :], 0.0))
    return np.concatenate(rows_by_block, axis=2)


def _column_averages(
    design: Design, block: Block, variable: str, weights: str, patterns: Array, n_removed: Array
) -> Array:
    """Averages a block's columns over all but one variable, and gives the shape (patterns, columns of the block)."""
    removed = n_removed[:, None]
    n_remaining = design.sample.n - removed
    other_categories = [codes for name, codes in block.codes.items() if name != variable]

    if weights == "equal":
        n_combinations = np.prod([len(np.unique(codes)) for codes in other_categories])
        averages = np.full((len(patterns), block.n_cells), 1 / n_combinations)
    else:
        # A cell's weight is the share of the rows that have its combination of the other categories.
        combination_of_cell = group_rows(other_categories, block.n_cells).group_of_row
        combination_of_pattern = combination_of_cell[block.cell_of_pattern]
        n_with_combination = np.bincount(combination_of_pattern, design.n_rows)[combination_of_cell]
        loses_rows = combination_of_cell == combination_of_pattern[patterns, None]
        averages = (n_with_combination - np.where(loses_rows, removed, 0)) / n_remaining

    for columns in block.covariates.values():
        column_sums = design.n_rows @ columns.values - removed * columns.values[patterns]
        averages = row_products(averages, column_sums / n_remaining)
    return averages


def type3_contrast(design: Design, position: int) -> Array:
    """Returns SAS's type 3 hypothesis for the fixed term at a position, in the shape (degrees of freedom, rank).

    The hypothesis is also defined when cells are empty. It is made of the estimable functions that involve only the
    term and the terms that contain it, and that are orthogonal to those which involve only the containing terms
    (SAS/STAT User's Guide, "The Four Types of Estimable Functions").
    """
    tested = design.fixed[position]
    block_contains_term = np.array([block.contains(tested) for block in design.fixed])
    is_containing_column = block_contains_term[design.block_of_column]
    is_tested_column = design.block_of_column == position

    of_term_and_containing = _estimable_functions(design, is_tested_column | is_containing_column)
    of_containing = _estimable_functions(design, is_containing_column)
    if len(of_containing) == 0:
        return of_term_and_containing
    inner_products = (of_containing @ design.aliases) @ (of_term_and_containing @ design.aliases).T
    orthogonal_combinations = linalg.null_space(inner_products, rcond=ALIAS_TOLERANCE).T
    return orthogonal_combinations @ of_term_and_containing


def _estimable_functions(design: Design, is_allowed_column: Array) -> Array:
    """Returns a basis of the estimable functions that are zero in all other columns, in the shape (functions, rank)."""
    other_columns = design.aliases[:, ~is_allowed_column]
    return linalg.null_space(other_columns.T, rcond=ALIAS_TOLERANCE).T


def to_original_units(design: Design) -> Array:
    """Returns the matrix that turns coefficients of centred and scaled covariates into those of the covariates.

    Its shape is (rank, rank). Undoing the centring moves a constant to the term's margin, which is the term without
    that covariate. Where the model lacks the margin, the term stays a slope about the mean.
    """
    covariates: set[str] = set()
    for block in design.fixed:
        covariates.update(block.covariates)
    if not covariates:
        return np.eye(design.rank)

    # The matrix has a row for every fixed column, and takes one covariate at a time back to its own unit.
    transform = np.eye(len(design.block_of_column))[:, design.kept]
    for covariate in sorted(covariates):
        before = transform.copy()
        for position, block in enumerate(design.fixed):
            if covariate in block.covariates:
                _undo_standardizing(design, position, covariate, before, transform)
    return design.aliases @ transform


def _undo_standardizing(design: Design, position: int, covariate: str, before: Array, after: Array) -> None:
    """Adds to `after` the change that comes from putting one covariate of one term into its own unit."""
    block = design.fixed[position]
    is_block_row = design.block_of_column == position

    # The block's rows are given an axis for the cells and one for each covariate, and the recipe is applied to one.
    columns_by_covariate = [len(columns.labels) for columns in block.covariates.values()]
    coefficients = before[is_block_row].reshape([block.n_cells, *columns_by_covariate, -1])
    axis = 1 + list(block.covariates).index(covariate)
    raw_coefficients = np.tensordot(block.covariates[covariate].recipe, coefficients, (1, axis))
    constants = raw_coefficients[0]
    slopes = np.moveaxis(raw_coefficients[1:], 0, axis).reshape(block.width, -1)

    # A term with more covariates may already have added its constants here, so the change is added and not assigned.
    after[is_block_row] += slopes - before[is_block_row]

    other_covariates = set(block.covariates) - {covariate}
    for margin_position, margin in enumerate(design.fixed):
        if set(margin.codes) == set(block.codes) and set(margin.covariates) == other_covariates:
            # The two terms have the same cells, but need not number them alike.
            cell_in_block = np.empty(block.n_cells, dtype=int)
            cell_in_block[margin.cell_of_pattern] = block.cell_of_pattern
            after[design.block_of_column == margin_position] += constants[cell_in_block].reshape(margin.width, -1)


def log_determinant_of_scaling(design: Design) -> float:
    """Returns the log determinant of `to_original_units`, which puts a restricted likelihood into the user's units."""
    # Each recipe is triangular, so the determinant is the product of the factors that scale the columns.
    log_factors_by_block = []
    for block in design.fixed:
        log_factors = np.zeros(block.n_cells)
        for columns in block.covariates.values():
            log_factors = np.add.outer(log_factors, np.log(np.diag(columns.recipe[1:])))
        log_factors_by_block.append(log_factors.ravel())
    return float(np.concatenate(log_factors_by_block)[design.kept].sum())
