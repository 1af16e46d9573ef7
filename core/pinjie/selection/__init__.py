"""Selection: the lattice, the trellis of its costs, and their scaling."""

from pinjie.selection.lattice import WHOLE
from pinjie.selection.scaling import probe
from pinjie.selection.stack import stacked_rows, stacked_target

__all__ = ["WHOLE", "probe", "stacked_rows", "stacked_target"]
