"""Explain a traced toe as eased arcs under the scanner's blur and noise, and read its radius and angle."""
