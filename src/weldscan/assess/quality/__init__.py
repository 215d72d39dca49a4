"""Quality levels, by the limits in a standard's file."""
