"""A Bluetooth heart-rate strap."""
