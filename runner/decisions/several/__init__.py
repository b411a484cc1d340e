"""Several hypotheses, with control of the familywise error."""
