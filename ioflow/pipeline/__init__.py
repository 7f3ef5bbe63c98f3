"""The stage graph, its cache, and where it runs."""
