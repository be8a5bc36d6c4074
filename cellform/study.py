"""The released import path of `cellform.solving.study`."""

from cellform.engine.jobs import Job as Job
from cellform.solving.study import Study

__all__ = ["Study"]
