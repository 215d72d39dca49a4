"""Files and objects -> Scan."""

from weldscan.scan._read import SUFFIXES, read_scan
from weldscan.scan._scan import Scan

__all__ = ["SUFFIXES", "Scan", "read_scan"]
