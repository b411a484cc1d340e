version: 1
title: Answers by simulation
model: {family: binomial, predictor: a + b*treated + c*x}
design: {groups: [control, treated], covariates: {x: {distribution: normal, mean: 0, sd: 1}}}
alternative: {a: -0.8, b: 0.9, c: 0.4}
constraints: [b = 0]
test: {kind: wald, method: simulation}
targets:
  - {id: power, solve: power, n: 200, verify: {runs: 2000}}
  - {id: size, solve: n, power: 80%, verify: {runs: 2000, seed: 7}}
  - {id: effect, solve: b, n: 200, power: 80%, verify: {runs: 1000}}
