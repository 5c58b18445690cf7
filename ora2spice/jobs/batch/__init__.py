"""Files to netlists: where each output goes, and conversions here, in workers or on a cluster."""

from ora2spice.jobs.batch._conversion import Conversion, Recipe, Status, check_recipe, convert
from ora2spice.jobs.batch._dask import convert_on_cluster
from ora2spice.jobs.batch._documents import against_target, bias_document, verification_document
from ora2spice.jobs.batch._earlier import is_done, replacement
from ora2spice.jobs.batch._library import library_files, write_library
from ora2spice.jobs.batch._outputs import check_outputs, make_folder
from ora2spice.jobs.batch._plan import Job, has_edits, plan_jobs, prepare_outputs
from ora2spice.jobs.batch._sources import find_data, is_many, label_of
from ora2spice.jobs.batch._workers import convert_in_processes, deliver
