version: 2
title: Stratified log rank
model: {family: exponential, predictor: a + s*advanced + b*treated, accrual: 24, follow_up: 12}
design:
  groups: [control, treated]
  points: {advanced: [1, 0], weight: [0.4, 0.6]}
alternative: {a: -3.6, s: 1.5, b: log(0.68)}
constraints: [b = 0]
test: {kind: logrank, strata: [advanced]}
targets: [{id: power, solve: power, n: 400}]

