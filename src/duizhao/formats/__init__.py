"""What duizhao writes. Each output format is one module here and one row of registry.py."""
