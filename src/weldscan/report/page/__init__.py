"""report.html, and what all pages share."""
