"""The strength checks of `weldscan check`."""
