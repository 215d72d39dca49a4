"""Height maps: one height for each place on a grid."""
