"""record.pdf: the inspection record, to be signed and filed."""
