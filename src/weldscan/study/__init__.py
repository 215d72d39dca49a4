"""Batches of scans, and factorial analysis of their results."""

from weldscan.study._batch import BatchResult, batch
from weldscan.study._doe import DoeResult, doe

__all__ = ["BatchResult", "DoeResult", "batch", "doe"]
