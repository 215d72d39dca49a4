"""Errors, options, tables, text and safe files. Nothing here knows of welds, and any step may import its modules."""
