"""Doing a study's runs on all cores, within its budget."""
