"""What an earlier run left where a job's outputs go, and which data it came from."""

import re
from pathlib import Path

from ora2spice._files import DIGEST, head_of, is_ours
from ora2spice.jobs.batch._plan import Job

_SOURCE = re.compile(r'Source: +(.+)|"source": "([^"]+)"')


def is_done(job: Job) -> bool:
    """Tell whether all of a job's outputs are there, and were made from its very data."""
    if not all(path.is_file() for path in job.outputs.values()):
        return False
    recorded = {_recorded(path) for path in job.outputs.values()} - {""}
    return recorded == {job.digest}


def replacement(job: Job, digest: str) -> str | None:
    """Return a warning if the job is about to replace the model of other data than `digest`'s."""
    for path in filter(None, (job.netlist, job.model)):
        earlier, head = _recorded(path), head_of(path)
        if earlier and earlier != digest:
            named = _SOURCE.search(head)
            origin = f"{named[1] or named[2]}, {earlier}" if named else earlier
            return (
                f"{path} held the model of other data ({origin}), and now holds that of "
                f"{job.label}. To keep both, convert them in one command, or give each its -o."
            )
        if digest and not earlier and is_ours(path):
            return (
                f"{path} was replaced by the model of {job.label}. It did not record its data, "
                "and may have been another part's."
            )
    return None


def _recorded(path: Path) -> str:
    found = DIGEST.search(head_of(path))
    return found[0] if found else ""
