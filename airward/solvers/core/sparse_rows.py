"""Building sparse matrices, and taking them apart for the compiled kernels."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from airward.arrays import FloatArray, IntArray


def incidence(
    rows: ArrayLike, columns: ArrayLike, shape: tuple[int, int], values: ArrayLike = 1.0
) -> Any:
    """A sparse matrix with these entries, less the zeros."""
    rows, columns = np.asarray(rows, np.int64), np.asarray(columns, np.int64)
    matrix = sparse.csr_array((np.full(len(rows), values, float), (rows, columns)), shape=shape)
    matrix.eliminate_zeros()
    return matrix


def csr_arrays(matrix: Any) -> tuple[IntArray, IntArray, FloatArray]:
    """A matrix as (starts, columns, values), in the types that the kernels are compiled for.

    Row r has its entries at the positions `starts[r]:starts[r + 1]` of the other two arrays.
    """
    rows = sparse.csr_array(matrix)
    return rows.indptr.astype(np.int64), rows.indices.astype(np.int64), rows.data.astype(float)


def csr_pattern(matrix: Any) -> tuple[IntArray, IntArray]:
    """`csr_arrays` without the values."""
    return csr_arrays(matrix)[:2]


def columns_of(matrix: Any, columns: IntArray) -> Any:
    """These columns, which must be in rising order. Taking all of them costs nothing."""
    return matrix if len(columns) == matrix.shape[1] else matrix[:, columns]
