"""The true shape of a simulated weld."""
