"""Close a surface into a body, and solve its stress."""
