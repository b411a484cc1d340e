version: 1
title: Assurance of a two-sided test
model: {family: normal, sd: 1}
design: {groups: [control, treated]}
alternative: {control: 0, treated: 0.5}
constraints: [treated = control]
targets:
  - {id: assurance, solve: power, n: 100, prior: {treated: {distribution: normal, mean: 0.5, sd: 0.6}}}
