"""Validating records against their project's SHACL shapes."""
