"""Decides whether a chunk goes through a compiled loop. It goes by the data alone, never by a clock."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from annexa.arrays.block import Plan
from annexa.base.diagnostics import AnnexaError, refusal
from annexa.base.language import tr
from annexa.batch.blocks import Blocks
from annexa.batch.inputs import Loaded
from annexa.compiled.kernel import RowKernel
from annexa.compiled.rows import needed_for
from annexa.core import nodes as core
from annexa.graph.program import Program

# About where compiling starts to pay for monthly results, even in a single call.
FEWEST_ROWS = 250_000
# LLVM's time grows faster than the size of the formulas.
_MOST_NODES = 3000
_SAMPLE_ROWS = 256
_MOST_UNUSUAL = _SAMPLE_ROWS // 4


@lru_cache(maxsize=16)
def _compiled(
    program: Program, names: tuple[str, ...], converted: frozenset[tuple[str, float]]
) -> RowKernel:
    try:
        return RowKernel(Plan(program), names, dict(converted))
    except OSError as error:
        message = tr("this system does not let llvmlite run: {error}", error=error)
        raise refusal("missing-extra", message, hint=tr("leave `compiled=True` out")) from None


def kernel_for(blocks: Blocks, loaded: Loaded, wanted: bool | None) -> RowKernel | None:
    """With `wanted` None, there is one if it pays, and if it agrees with the arrays on a sample."""
    program, exactness = blocks.plan.program, blocks.inputs.exactness
    converted = frozenset(
        (name, how.offset) for name, how in exactness.items() if not how.is_faithful
    )
    if wanted is not None:
        return _compiled(program, tuple(blocks.names), converted) if wanted else None
    if loaded.rows < FEWEST_ROWS or not _is_suited(blocks):
        return None
    # Not evenly spaced, since a register may repeat itself in steps.
    sample = loaded.taken(np.random.default_rng(0).integers(loaded.rows, size=_SAMPLE_ROWS))
    expected, has_remark = blocks.by_arrays(sample), np.zeros(_SAMPLE_ROWS, bool)
    for remark in expected.remarks:
        has_remark[remark.rows] = True
    if has_remark.sum() > _MOST_UNUSUAL:
        return None
    try:
        kernel = _compiled(program, tuple(blocks.names), converted)
    except AnnexaError:
        return None  # llvmlite is not installed, or this system does not let it run
    found, flagged = blocks.ordinary(sample, kernel)
    rows = np.setdiff1d(np.arange(_SAMPLE_ROWS), flagged)
    agrees = not has_remark[rows].any() and all(
        np.allclose(values[..., rows], expected.values[name][..., rows], 1e-10, 0, equal_nan=True)
        for name, values in found.values.items()
    )
    return kernel if agrees and len(flagged) <= _MOST_UNUSUAL else None


def _is_suited(blocks: Blocks) -> bool:
    """The loop solves no equation, and the time for those would outweigh what it saves."""
    program = blocks.plan.program
    formulas = [program.formulas[name].expression for name in needed_for(program, blocks.names)]
    nodes = [node for formula in formulas if formula for node in core.walk(formula)]
    # The values of a table stay data.
    nodes = [node for node in nodes if not isinstance(node, core.Constant)]
    return len(nodes) <= _MOST_NODES and not any(isinstance(node, core.Root) for node in nodes)
