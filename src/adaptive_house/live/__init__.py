"""The on-site service: MQTT devices, safety, a store, a dashboard and a virtual building."""

import logging

logging.getLogger(__name__).addHandler(logging.NullHandler())  # silent unless a program asks
