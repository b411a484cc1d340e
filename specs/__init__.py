"""Example studies, which `studypower init` copies."""
