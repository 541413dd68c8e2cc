"""Makes the beat finder's weights. See README.md in this folder."""
