"""Tables as spreadsheets, instruments and people save them, whatever their columns mean."""

from ora2spice.tables._headings import Heading, is_unit_row, read_headings
from ora2spice.tables._rows import BYTE_ORDER_MARKS, MOST_TITLES, Row, read_sheet
from ora2spice.tables._values import (
    Notation,
    TableError,
    base_unit,
    notation_of,
    plain,
    read_value,
    split_value,
)
