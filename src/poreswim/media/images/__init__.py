"""Scans and designs as people have them: one module a format, and the checks on what was read."""

from poreswim.media.images.sample import Sample, read_sample
from poreswim.media.images.values import describe_values

__all__ = ["Sample", "describe_values", "read_sample"]
