"""The on-site service: MQTT devices, safety, a store, a dashboard and a virtual building."""
