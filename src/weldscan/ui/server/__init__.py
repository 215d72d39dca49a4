"""The workbench's web server. It keeps files and hands out jobs, and never measures."""
