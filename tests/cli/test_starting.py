import json

import pytest
import yaml
from jsonschema import Draft202012Validator

from studypower.cli.casebook import reference_cases
from support import ROOT, SPECS, TEXT, fenced, save

EXAMPLES = sorted(path.stem for path in SPECS.glob("*.yaml"))


def test_init_lists_every_example(cli):
    lines = cli("init").out.splitlines()
    assert sorted(line.split()[0] for line in lines if line.startswith("  ")) == EXAMPLES
    assert lines[lines.index("Precision") + 1].split()[0] == "survey"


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


@pytest.mark.parametrize(
    ("word", "name"),
    [
        ("Wilcoxon", "rank-test"),
        ("mann whitney", "rank-test"),
        ("sensitivty", "diagnostic-accuracy"),
        ("CMH", "stratified-proportions"),
        ("Cochran–Armitage", "trend"),
        ("margin of error", "survey"),
        ("anova", "one-way-anova"),
        ("paired t", "paired-t"),
    ],
)
def test_init_finds_a_procedure_by_the_name_that_people_use(word, name, cli, folder):
    assert f"did you mean '{name}'" in cli("init", word).err
    assert not list(folder.iterdir())


def test_every_study_in_the_repository_passes_a_plain_validator():
    validator = Draft202012Validator(json.loads((ROOT / "schemas/study.schema.json").read_bytes()))
    sound = [case.path for case in reference_cases() if case.status != 2]
    paths = [*SPECS.glob("*.yaml"), *sound, *ROOT.glob("tests/released/*/*.yaml")]
    texts = [path.read_text("utf-8") for path in paths]
    for page in (ROOT / "README.md", ROOT / "docs/recipes.md", ROOT / "docs/first-study.md"):
        texts += fenced(page.read_text("utf-8"), "yaml")
    pilot = "{pilot: p.csv, statistic: mean_difference, outcome: y, group: g, levels: [0, 1]}"
    texts.append(TEXT.replace("spread: 2", f"spread: {pilot}"))
    for text in texts:
        assert not [e.message for e in validator.iter_errors(yaml.safe_load(text))], text


def test_the_schema_describes_every_key(cli):
    schema = json.loads(cli("schema").out)
    Draft202012Validator.check_schema(schema)

    def undescribed(rule):
        for child in rule.values() if isinstance(rule, dict) else rule:
            yield from undescribed(child) if isinstance(child, dict | list) else ()
        if isinstance(rule, dict):
            yield from (k for k, v in rule.get("properties", {}).items() if "description" not in v)

    assert not list(undescribed(schema))
