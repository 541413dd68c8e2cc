"""From observations to readings: each person's history, and each estimator's lane past the gate."""
