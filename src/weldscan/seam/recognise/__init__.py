"""Propose readings of one plane of the sketch as a weld. Whether it is one is for `judge` to say."""
