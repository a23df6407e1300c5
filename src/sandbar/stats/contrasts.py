"""Linear combinations of a design's coefficients: least-squares means, type 3 hypotheses and own units."""

from functools import reduce

import numpy as np
from scipy import linalg

from sandbar.stats.design import Block, Design, row_products
from sandbar.stats.sample import Array, group_ids


def mean_contrasts(design: Design, variable: str, weights: str) -> tuple[Array, Array, Array]:
    """The levels of a variable, the rows that give their least-squares means, and which are estimable."""
    (rows,) = _mean_rows(design, variable, weights, np.zeros(1, dtype=int), np.zeros(1))
    gap = np.abs(rows - rows[:, design.kept] @ design.aliases) / np.sqrt(design.sizes / design.sample.n)
    return np.unique(design.patterns.codes[variable]), rows[:, design.kept], gap.max(axis=1) < 1e-6


def mean_contrasts_without(design: Design, variable: str, weights: str, patterns: Array, n_removed: Array) -> Array:
    """For each of these patterns, the contrasts as they would be with so many of its rows removed."""
    return _mean_rows(design, variable, weights, patterns, n_removed)[:, :, design.kept]


def _mean_rows(design: Design, variable: str, weights: str, patterns: Array, n_removed: Array) -> Array:
    levels, removed = np.unique(design.patterns.codes[variable]), n_removed[:, None]
    n_left, parts = design.sample.n - removed, []
    for block in design.fixed:
        averaged = [codes for name, codes in block.codes.items() if name != variable]
        if weights == "equal":
            shares = np.full((len(patterns), block.n_cells), 1 / np.prod([len(np.unique(each)) for each in averaged]))
        else:
            cells, _ = group_ids(averaged, block.n_cells)
            of_pattern = cells[block.cell_of_pattern]
            totals = np.bincount(of_pattern, design.n_rows)[cells]
            shares = (totals - removed * (cells == of_pattern[patterns, None])) / n_left
        for columns in block.covariates.values():
            means = (design.n_rows @ columns.values - removed * columns.values[patterns]) / n_left
            shares = row_products(shares, means)
        is_own = np.ones((len(levels), block.n_cells), dtype=bool)
        if variable in block.codes:
            is_own = levels[:, None] == block.codes[variable]
        parts.append(shares[:, None, :] * np.repeat(is_own, block.width // block.n_cells, axis=1))
    return np.concatenate(parts, axis=2)


def type3_contrast(design: Design, position: int) -> Array:
    """SAS's type 3 hypothesis for a fixed term, which is also defined when cells are empty."""
    own, aliases = design.owner == position, design.aliases
    above = np.array([block.contains(design.fixed[position]) for block in design.fixed])[design.owner]
    free_of_others = linalg.null_space(aliases[:, ~(own | above)].T, rcond=1e-9).T
    of_containing = linalg.null_space(aliases[:, ~above].T, rcond=1e-9).T
    if not len(of_containing):
        return free_of_others
    overlap = (of_containing @ aliases) @ (free_of_others @ aliases).T
    return linalg.null_space(overlap, rcond=1e-9).T @ free_of_others


def to_own_units(design: Design) -> Array:
    """The matrix that turns the coefficients of centred and scaled covariates into those of the covariates.

    A term whose margin is not in the model has nowhere to put its centre, and stays a slope about the mean.
    """
    names = {name for block in design.fixed for name in block.covariates}
    if not names:
        return np.eye(design.rank)
    matrix = np.eye(len(design.owner))[:, design.kept]
    for name in sorted(names):
        before = matrix.copy()
        for position, block in enumerate(design.fixed):
            if name in block.covariates:
                _uncentre(design, position, name, before, matrix)
    return design.aliases @ matrix


def log_scale(design: Design) -> float:
    """The log determinant of `to_own_units`, which the restricted likelihood needs to be that of the user's units."""

    def of_block(block: Block) -> Array:
        logs = (np.log(np.diag(columns.recipe[1:])) for columns in block.covariates.values())
        return reduce(np.add.outer, logs, np.zeros(block.n_cells)).ravel()

    return float(np.concatenate([of_block(block) for block in design.fixed])[design.kept].sum())


def _uncentre(design: Design, position: int, name: str, before: Array, after: Array) -> None:
    block, rows = design.fixed[position], design.owner == position
    shape = [block.n_cells, *(len(columns.labels) for columns in block.covariates.values()), -1]
    axis = 1 + list(block.covariates).index(name)
    expanded = np.tensordot(block.covariates[name].recipe, before[rows].reshape(shape), (1, axis))
    # A term above this one may already have added its share, so the change is added and not assigned.
    after[rows] += np.moveaxis(expanded[1:], 0, axis).reshape(block.width, -1) - before[rows]
    for at, margin in enumerate(design.fixed):
        if set(margin.codes) == set(block.codes) and set(margin.covariates) == set(block.covariates) - {name}:
            cells = np.empty(block.n_cells, dtype=int)
            cells[margin.cell_of_pattern] = block.cell_of_pattern
            after[design.owner == at] += expanded[0][cells].reshape(margin.width, -1)
