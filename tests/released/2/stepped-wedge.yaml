# yaml-language-server: $schema=../schemas/study.schema.json
# Four sequences of clusters, which start the intervention one after another.
# The numbers are illustrative: put in your own.
version: 2
title: A stepped-wedge trial
outcome: a standardised quality-of-life score
values:
  icc: {value: 0.05, label: ICC within a period, source: illustrative audit}
  cac: {value: 0.8, label: cluster autocorrelation, source: illustrative audit}
model:
  family: normal
  predictor: level[period] + effect*(period > start)
  sd: 1
design:
  groups: # each has its last period of usual care
    first: {start: 1}
    second: {start: 2}
    third: {start: 3}
    fourth: {start: 4}
  visits: {period: [1, 2, 3, 4, 5]}
  cluster: {size: 15, icc: icc, cac: cac, sampling: cross_section}
alternative:
  level: [0, 0, 0, 0, 0]
  effect: {value: 0.2, source: smallest worthwhile gain}
constraints: [effect = 0]
targets:
  - {id: size, title: Size for 80% power, solve: n, power: 80%}
