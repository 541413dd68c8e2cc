"""A face, or one colour mean of skin: witnesses, nuisances, and from them a likelihood over the rate."""
