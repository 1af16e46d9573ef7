"""Selection: the lattice, the trellis of its costs, and their scaling."""

from pinjie.selection.lattice import WHOLE
from pinjie.selection.scaling import probe
from pinjie.selection.stack import stacked_rows, stacked_target
from pinjie.selection.targets import initial_shares, lattice_of

__all__ = ["WHOLE", "initial_shares", "lattice_of", "probe", "stacked_rows", "stacked_target"]
