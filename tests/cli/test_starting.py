import json

import pytest
import yaml
from jsonschema import Draft202012Validator

from support import SPECS, save

EXAMPLES = sorted(path.stem for path in SPECS.glob("*.yaml"))


def test_init_lists_every_example(cli):
    assert sorted(line.split()[0] for line in cli("init").out.splitlines()[:-2]) == EXAMPLES


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_starter_is_valid_for_us_and_for_an_editor(name, cli, folder):
    assert cli("init", name).status == cli("validate", f"{name}.yaml").status == 0
    text = (folder / f"{name}.yaml").read_text("utf-8")
    schema = folder / text.splitlines()[0].removeprefix("# yaml-language-server: $schema=")
    assert not list(
        Draft202012Validator(json.loads(schema.read_bytes())).iter_errors(yaml.safe_load(text))
    )


def test_init_never_overwrites(cli):
    path = save("two-means.yaml", "mine")
    assert (cli("init", "two-means").status, path.read_text()) == (2, "mine")


def test_init_suggests_the_nearest_example(cli):
    assert "did you mean 'two-means'" in cli("init", "two-mean").err


def test_the_schema_describes_every_key(cli):
    schema = json.loads(cli("schema").out)
    Draft202012Validator.check_schema(schema)

    def undescribed(rule):
        for child in rule.values() if isinstance(rule, dict) else rule:
            yield from undescribed(child) if isinstance(child, dict | list) else ()
        if isinstance(rule, dict):
            yield from (k for k, v in rule.get("properties", {}).items() if "description" not in v)

    assert not list(undescribed(schema))
