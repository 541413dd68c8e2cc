"""A Raspberry Pi's camera module, which gives no pictures through plain V4L2."""
