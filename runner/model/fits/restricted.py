"""The restricted likelihood of a linear model with visits, and Kenward and Roger's adjustments.

Dropout is monotone, so one Cholesky factor whitens every subject, however many visits it has.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...numerics.arrays import Array, Index, take
from ...numerics.linear import inverse_root


@dataclass(frozen=True)
class Block:
    """Records with one covariance. A record may stand for many units that share its design."""

    # (sets, visits, records, terms + 1), with the outcome last; and (sets, visits, records).
    table: Array
    root_weight: Array
    # Records without a mean, whose squares are a sum of squares: both as (sets, visits, records).
    errors: Array
    error_root_weight: Array
    # (sets, visits): the units that are seen.
    seen: Array

    def take(self, index: Index) -> "Block":
        return Block(*(take(array, index) for array in vars(self).values()))

    def condensed(self) -> "Block":
        """With fewer records that have the same sums of squares, for each last visit."""
        sets, visits, records, width = self.table.shape
        ends = -np.diff(self.root_weight**2, axis=1, append=0)
        last = np.flatnonzero(ends.any(axis=(0, 2)))
        if records <= 1.5 * len(last) * visits * width:
            return self
        wide = _flat(np.nan_to_num(self.table).swapaxes(1, 2), 2)
        squares = np.stack([(wide * ends[:, k, :, None]).mT @ wide for k in last], axis=1)
        ridge = 1e-12 * np.einsum("...ii->...", squares)[..., None, None] + 1e-100
        roots = np.linalg.cholesky(squares + ridge * np.eye(visits * width))
        table = roots.reshape(sets, len(last), visits, width, -1).transpose(0, 2, 1, 4, 3)
        seen = np.repeat(np.arange(visits)[:, None] <= last, visits * width, axis=1)
        return replace(
            self, table=table.reshape(sets, visits, -1, width), root_weight=1.0 * seen[None]
        )


def _flat(array: Array, axes: int) -> Array:
    """With all axes from the given one on as one."""
    return array.reshape(*array.shape[:axes], -1)


class Restricted:
    """At one value of the covariance parameters. Terms must have about unit information."""

    def __init__(self, blocks: Sequence[Block], covariances: Array, slopes: Array) -> None:
        self.blocks, self.roots = blocks, inverse_root(covariances).swapaxes(0, 1)
        self.slopes = slopes.swapaxes(0, 1)
        self.tables, self.errors = [], []
        for block, root in zip(blocks, self.roots, strict=True):
            table = root @ _flat(block.table, 2)
            table = table.reshape(len(table), *block.table.shape[1:])
            self.tables.append(table * block.root_weight[..., None])
            self.errors.append(root @ block.errors * block.error_root_weight)
        long = [table.reshape(len(table), -1, table.shape[3]) for table in self.tables]
        gram = np.asarray(sum(table.mT @ table for table in long))
        # A term that nobody informs on gets a huge variance, which is its limit.
        self.information = gram[:, :-1, :-1] + 1e-10 * np.eye(gram.shape[1] - 1)
        self.whitener = inverse_root(self.information)
        fitted = self.whitener @ gram[:, :-1, -1:]
        self.estimates = (self.whitener.mT @ fitted)[:, :, 0]
        self.squares = gram[:, -1, -1] - (fitted**2).sum(axis=(1, 2))

    @property
    def value(self) -> Array:
        total = np.log(np.einsum("rii->ri", self.whitener)).sum(axis=1) - self.squares / 2
        for block, root, errors in zip(self.blocks, self.roots, self.errors, strict=True):
            total = total + (block.seen * np.log(np.einsum("rii->ri", root))).sum(axis=1)
            total = total - np.vecdot(_flat(errors, 1), _flat(errors, 1)) / 2
        return np.asarray(total)

    @cached_property
    def _whitened_slopes(self) -> list[Array]:
        """(sets, parameters, visits, visits) for each block."""
        found = []
        for root, slopes in zip(self.roots, self.slopes, strict=True):
            shape, turned = (len(root), -1, root.shape[1]), np.ascontiguousarray(root.mT)
            half = (slopes.reshape(len(slopes), *shape[1:]) @ turned).reshape(
                len(root), *slopes.shape[1:]
            )
            found.append((half.mT.reshape(shape) @ turned).reshape(half.shape))
        return found

    @property
    def score(self) -> Array:
        count, size = self.estimates.shape
        mix = np.zeros((count, size + 1, size + 1))
        mix[:, :-1, :-1], mix[:, :-1, -1], mix[:, -1, -1] = self.whitener.mT, -self.estimates, 1
        total = np.zeros(())
        parts = zip(self.blocks, self.tables, self.errors, self._whitened_slopes, strict=True)
        for block, table, errors, slopes in parts:
            # The residuals, and what fitting has taken from them.
            both = (table.reshape(count, -1, size + 1) @ mix).reshape(count, table.shape[1], -1)
            excess = (
                both @ both.mT + errors @ errors.mT - block.seen[:, None] * np.eye(len(both[0]))
            )
            total = total + np.vecdot(_flat(slopes, 2), _flat(excess, 1)[:, None]) / 2
        return total

    @property
    def plain_information(self) -> Array:
        """On the covariance parameters, were the means known."""
        total = np.zeros(())
        for block, slopes in zip(self.blocks, self._whitened_slopes, strict=True):
            both = np.minimum(block.seen[:, :, None], block.seen[:, None])
            total = total + _flat(slopes * both[:, None], 2) @ _flat(slopes, 2).mT / 2
        # Parameters that the others already give must not make it singular.
        return np.asarray(total * (1 + 1e-9 * np.eye(len(total[0]))))

    @cached_property
    def _terms(self) -> list[Array]:
        """(sets, visits, records, terms), turned so that the estimates have unit variance."""
        return [
            (t[..., :-1].reshape(len(t), -1, t.shape[3] - 1) @ self.whitener.mT).reshape(
                *t.shape[:3], t.shape[3] - 1
            )
            for t in self.tables
        ]

    @cached_property
    def _moves(self) -> tuple[Array, Array]:
        """The slopes of the estimates' variance, and `lost_information`."""
        moves, lost = np.zeros(()), np.zeros(())
        for block, terms, slopes in zip(
            self.blocks, self._terms, self._whitened_slopes, strict=True
        ):
            count, visits, records, size = terms.shape
            if not records:
                continue
            wide = terms.swapaxes(1, 2)
            products = _flat(wide, 2).mT @ _flat(wide, 2)
            products = products.reshape(count, visits, size, visits, size).swapaxes(2, 3)
            moves = moves + _flat(slopes, 2) @ products.reshape(count, visits**2, size**2)
            leverages = (block.root_weight > 0).astype(float) @ _flat(wide @ wide.mT, 2)
            leverages = leverages.reshape(count, visits, visits, visits)
            lost = (
                lost
                + _flat((slopes.swapaxes(1, 2) @ leverages).swapaxes(1, 2), 2) @ _flat(slopes, 2).mT
            )
        size = self.estimates.shape[1]
        return moves.reshape(*moves.shape[:2], size, size), lost - moves @ moves.mT / 2

    @property
    def lost_information(self) -> Array:
        """What estimating the means takes from `plain_information`."""
        return self._moves[1]

    def contrast_moves(self, gradients: Array) -> Array:
        """The slopes of some effects' variance, relative to it: (sets, parameters, df, df)."""
        directions = self.whitener @ gradients.mT
        directions = (directions @ inverse_root(directions.mT @ directions).mT)[:, None]
        return np.asarray(directions.mT @ self._moves[0] @ directions)

    def bias(self, gradients: Array, doubt: Array) -> Array:
        """What estimating the covariance, with the variance `doubt`, adds to the effects'."""
        directions, df = self.whitener @ gradients.mT, gradients.shape[1]

        def weighted(each: Array) -> Array:
            """The sum over pairs of parameters, of (sets, parameters, any, df)."""
            mixed = (doubt @ _flat(each, 2)).reshape(len(doubt), -1, df)
            return np.asarray(each.reshape(len(doubt), -1, df).mT @ mixed)

        total = -weighted(self._moves[0] @ directions[:, None])
        for block, terms, slopes in zip(
            self.blocks, self._terms, self._whitened_slopes, strict=True
        ):
            if terms.shape[2]:
                along = terms @ directions[:, None]
                moved = (slopes @ _flat(along, 2)[:, None]).reshape(
                    *slopes.shape[:2], *along.shape[1:]
                )
                total = total + weighted(moved * (block.root_weight > 0)[:, None, ..., None])
        return total


def kenward_roger(traces: Array, squares: Array, df: int) -> tuple[Array, Array]:
    """The error df of the F statistic, and its scale, from their sums A1 and A2."""
    plain = 2 * df / squares
    if df == 1:
        return plain, np.ones(1)
    # At 2 error df their formula is 0 / 0, and a step aside gives its limit.
    aside = np.where(np.abs(1 - squares / df) < 1e-4, 0.9998, 1)
    traces, squares = traces * aside, squares * aside
    b, g = (traces + 6 * squares) / (2 * df), ((df + 1) * traces / squares - df - 4) / (df + 2)
    c1, c2, c3 = (c / (3 * df + 2 * (1 - g)) for c in (g, df - g, df + 2 - g))
    mean, rest = 1 - squares / df, (1 - c2 * b) ** 2 * (1 - c3 * b)
    error_df = 4 + (df + 2) * rest / (mean**2 * (1 + c1 * b) - rest)
    scale = error_df * mean / (error_df - 2)
    # Their moments do not exist in the smallest studies, where Satterthwaite's df must do.
    sound = (error_df > plain / 2.01) & (error_df < plain * (df + 1)) & (scale > 0)
    sound &= plain < 1e7
    return np.where(sound, error_df, plain), np.where(sound, scale, 1)
