"""Folders of labelled performances."""
