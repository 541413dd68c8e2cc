"""Uploading to ThingSpeak through a queue on disk."""
