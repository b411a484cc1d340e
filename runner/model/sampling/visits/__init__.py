"""Subjects, or clusters, that are measured at several visits."""
