"""The compiler, its cache, threads and small numerics. Nothing here knows of welds, and any step may import it."""
