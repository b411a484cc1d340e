"""The versions of the software and of its file formats."""

VERSION = "1.0.0"
FORMAT_VERSION = 1
LOCK_VERSION = 1
