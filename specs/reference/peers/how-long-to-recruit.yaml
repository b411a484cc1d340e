version: 2
title: How long to recruit
values: {months: 24}
model: {family: exponential, accrual: months, follow_up: 12}
design: {groups: [control, treated]}
alternative: {control: hazard_from_median(12), treated: 0.7 * control}
constraints: [treated >= control]
test: {alpha: 0.025, method: schoenfeld}
targets: [{id: entry, solve: months, n: 30 * months, power: 0.9}]

# source: R rpact 3.3.4
# R: getSampleSizeSurvival(beta = 0.1, hazardRatio = 0.7, lambda2 = log(2) / 12, accrualTime = 0, accrualIntensity = 30, followUpTime = 12)
# expect entry[0].values.months = 17.666525 +- 1e-04
