"""Publishing to an MQTT broker, in a form that Home Assistant finds by itself."""
