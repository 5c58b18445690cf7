"""MDIF: `_blocks` divides a file, and `_columns` makes a network of a block."""

from ora2spice.readers.mdif._blocks import read_mdif
