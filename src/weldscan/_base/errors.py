"""The errors users see. Each message names the file or option, the cause and the remedy."""


class WeldscanError(Exception):
    """Base of every error that weldscan raises on purpose."""


class ReadError(WeldscanError):
    """A file or object is missing, damaged, ambiguous or too large."""


class OptionError(WeldscanError, ValueError):
    """An option has an impossible value, or does not suit this input."""


class NoWeldError(WeldscanError):
    """The scan was read, but shows no weld."""
