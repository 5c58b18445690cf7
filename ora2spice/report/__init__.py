"""Results put into words and plots: the summary of a fit, and the page behind `--report`."""

from ora2spice.report._chart import extremes, thinned
from ora2spice.report._link import write_link_report
from ora2spice.report._page import write_report
from ora2spice.report._part import part_result_rows, write_part_report
from ora2spice.report._summary import Row, fit_rows, verification_rows
from ora2spice.report._target import Margin, Target, margin_row, target_margin
