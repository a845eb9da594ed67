"""Bundled tables, parameters and the files that readers bring."""
