version: 1
title: A vaccine trial
model: {family: exponential, follow_up: 1}
design: {groups: [control, treated]}
alternative: {control: 0.003, treated: 0.0009}
constraints: [treated / control >= 0.7]
test: {alpha: 2.5%}
targets:
  - {id: size, solve: n, power: 80%}
  - {id: small, solve: power, n: 2400, given: {control: 0.03, treated: 0.009}}
