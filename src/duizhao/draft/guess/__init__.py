"""Guessing from headers and values what each column of a sample is for."""
