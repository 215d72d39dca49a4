"""Which welding parameters move a response."""
