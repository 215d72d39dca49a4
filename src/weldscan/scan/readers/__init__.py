"""One reader for each format. All return a `Content`."""
