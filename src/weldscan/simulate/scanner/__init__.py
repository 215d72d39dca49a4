"""Sample a specimen as a scanner would."""
