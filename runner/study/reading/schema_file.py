"""The JSON Schema as text, apart from the reader so that `init` and `schema` need no NumPy."""

from importlib.resources import files

SCHEMA_FILE = "study.schema.json"


def schema_text() -> str:
    return files("studypower.schemas").joinpath(SCHEMA_FILE).read_text("utf-8")
