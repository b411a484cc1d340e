"""True power: run the real test on every outcome, or on simulated studies."""
