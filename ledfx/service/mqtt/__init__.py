"""MQTT, with Home Assistant's discovery: a way in to the controller."""
