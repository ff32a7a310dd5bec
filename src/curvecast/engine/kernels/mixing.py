"""The exchange between the cells of a model with strata, within a step."""

import math

from curvecast.core.arrays import Floats
from curvecast.engine.compiler.memory_layout import ERROR
from curvecast.engine.kernels.arguments import ContactMixing
from curvecast.engine.kernels.jit import helper


@helper
def exchange(rows: int, mixing: ContactMixing, sheet: Floats, spare: Floats) -> None:
    """Give every cell the largest error of all, and the infectious counts that it meets.

    Mixing one stratum at a time costs the sum of their sizes for each cell, and not the product.
    """
    lanes, cells = sheet.shape[1], len(sheet) // rows
    for lane in range(lanes):
        worst = 0.0
        for cell in range(cells):
            error = sheet[cell * rows + ERROR, lane]
            worst = error if error > worst or math.isnan(error) else worst
        for cell in range(cells):
            sheet[cell * rows + ERROR, lane] = worst
    for entry in range(len(mixing.rows)):
        row, met, stride = mixing.rows[entry, 0], mixing.rows[entry, 1], cells
        for stratum in range(len(mixing.groups)):
            for cell in range(cells):
                for lane in range(lanes):
                    spare[cell * rows + met, lane] = sheet[cell * rows + row, lane]
            row, stride = met, stride // mixing.groups[stratum]
            _mix(rows, mixing, sheet, spare, met, mixing.rows[entry, 2], stratum, stride)


@helper
def _mix(
    rows: int,
    mixing: ContactMixing,
    sheet: Floats,
    spare: Floats,
    row: int,
    layer: int,
    stratum: int,
    stride: int,
) -> None:
    """Average `row` of `spare` into `sheet` over a stratum whose groups lie `stride` cells apart."""
    groups = mixing.groups[stratum]
    for cell in range(len(sheet) // rows):
        group = cell // stride % groups
        nearest = (cell - group * stride) * rows + row
        for lane in range(sheet.shape[1]):
            met = 0.0
            for other in range(groups):
                weight = mixing.weights[layer, stratum, group, other]
                met += weight * spare[nearest + other * stride * rows, lane]
            sheet[cell * rows + row, lane] = met
