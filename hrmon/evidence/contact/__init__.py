"""A fingertip, a clip or a sensor: the beats that a trained network finds, and from them a likelihood over the rate."""
